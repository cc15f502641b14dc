"""The column that holds an open lesson."""

from html import escape

from dash import html

from layouts.lessons.lesson import Lesson, Question
from layouts.lessons.markdown.compiler import direction
from layouts.lessons.rendering import Renderer
from layouts.page import ids
from layouts.page.widgets import attributes, button

MOST_WARNINGS = 4  # above a step's text


def lesson_pane() -> html.Aside:
    close = button("✕", "lesson", name="Close the lesson", className="icon")
    return html.Aside(
        [close, html.Div(id=ids.LESSON_BODY, disable_n_clicks=True)],
        id=ids.LESSON,
        className="lesson",
        hidden=True,
        disable_n_clicks=True,
        **attributes(aria_label="Lesson"),
    )


def lesson_step(lesson: Lesson, number: int, offline: bool = False) -> str:
    """The HTML of step `number`, counted from 1. Nothing that its author wrote becomes markup."""
    if lesson.problem:
        problem = f'<p class="message error">{escape(lesson.problem)}</p>'
        return f"<h2>{escape(lesson.title)}</h2>{problem}"
    count = len(lesson.steps)
    number = max(1, min(number, count))
    step, renderer = lesson.steps[number - 1], Renderer(lesson.folder, offline)
    title = renderer.html(lesson.title_tokens)
    title = f"<bdi>{title}</bdi>" if direction(lesson.title_tokens) == "rtl" else title
    right_to_left = ' dir="rtl"' * (direction(step.title_tokens) == "rtl")
    parts = [
        f'<p class="caption">{title} · step {number} of {count}</p>',
        f"<h2{right_to_left}>{renderer.html(step.title_tokens)}</h2>",
        *(f'<p class="flaw">{escape(warning)}</p>' for warning in _shortened(step.warnings)),
        f'<div class="prose">{renderer.html(step.text_tokens)}</div>',
    ]
    if step.scenario:
        parts.append(_button("Set this up", "set-up", number, 'class="primary"'))
    parts += (_question(question, renderer) for question in step.questions)
    back = _button("← Back", "step", number - 1, "disabled" * (number == 1))
    onward = _button("Next →", "step", number + 1, "disabled" * (number == count))
    return "".join([*parts, f'<div class="moves">{back}{onward}</div>'])


def _shortened(warnings: tuple[str, ...]) -> tuple[str, ...]:
    if len(warnings) <= MOST_WARNINGS:
        return warnings
    shown = warnings[: MOST_WARNINGS - 1]
    return (*shown, f"hjb-explorer check lists {len(warnings) - len(shown)} more in this step.")


def _question(question: Question, renderer: Renderer) -> str:
    parts = ""
    if question.text_tokens:
        text = f'<div class="prose">{renderer.html(question.text_tokens)}</div>'
        parts += f'<h3 dir="auto">{escape(question.heading)}</h3>{text}'
    if question.answer_tokens:
        answer = f'<div class="prose">{renderer.html(question.answer_tokens)}</div>'
        parts += f"<details><summary>Show the answer</summary>{answer}</details>"
    return f'<div class="question">{parts}</div>'


def _button(label: str, action: str, step: int, more: str) -> str:
    data = f'data-action="{action}" data-value="{step}"'
    return f'<button type="button" {data} {more}>{label}</button>'
