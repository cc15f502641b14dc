"""The column that holds an open lesson."""

from html import escape

from dash import html

from layouts.lessons.lesson import Lesson, Question
from layouts.lessons.prose import Prose
from layouts.page import ids
from layouts.page.widgets import attributes, button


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
    step, prose = lesson.steps[number - 1], Prose(lesson, offline)
    for earlier in lesson.steps[: number - 1]:
        prose.learn_commands(earlier.text)
    parts = [
        f'<p class="caption">{prose.title(lesson.title)} · step {number} of {count}</p>',
        f"<h2>{prose.title(step.title)}</h2>",
        *(f'<p class="flaw">{escape(warning)}</p>' for warning in lesson.warnings),
        f'<div class="prose">{prose.html(step.text)}</div>',
    ]
    if step.scenario:
        parts.append(_button("Set this up", "set-up", number, 'class="primary"'))
    parts += (_question(question, prose) for question in step.questions)
    back = _button("← Back", "step", number - 1, "disabled" * (number == 1))
    onward = _button("Next →", "step", number + 1, "disabled" * (number == count))
    return "".join([*parts, f'<div class="moves">{back}{onward}</div>'])


def _question(question: Question, prose: Prose) -> str:
    parts = ""
    if question.text:
        parts += f'<h3>Question</h3><div class="prose">{prose.html(question.text)}</div>'
    if question.answer:
        answer = f'<div class="prose">{prose.html(question.answer)}</div>'
        parts += f"<details><summary>Show the answer</summary>{answer}</details>"
    return f'<div class="question">{parts}</div>'


def _button(label: str, action: str, step: int, more: str) -> str:
    data = f'data-action="{action}" data-value="{step}"'
    return f'<button type="button" {data} {more}>{label}</button>'
