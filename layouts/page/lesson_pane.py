"""The column that holds an open lesson."""

from typing import Any

from dash import dcc, html

from layouts import ids
from layouts.lessons import Lesson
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


def lesson_step(lesson: Lesson, number: int) -> list[Any]:
    """Step `number`, counted from 1. Markdown shows any HTML in the lesson as text."""
    if lesson.problem:
        return [html.H2(lesson.title), html.P(lesson.problem, className="message error")]
    number = min(number, len(lesson.steps))
    step = lesson.steps[number - 1]
    parts: list[Any] = [
        html.P(f"{lesson.title} · step {number} of {len(lesson.steps)}", className="caption"),
        html.H2(step.title),
        _prose(step.text),
    ]
    if step.scenario:
        parts.append(button("Set this up", "set-up", str(number), className="primary"))
    if step.question:
        answer = [html.Summary("Show the answer"), _prose(step.answer)]
        question = [html.H3("Question"), _prose(step.question)]
        # The key closes the answer again at each new step.
        reveal = html.Details(answer, key=f"{lesson.title}-{number}")
        parts.append(html.Div([*question, reveal], className="question"))
    moves = [
        button("← Back", "step", str(number - 1), disabled=number == 1),
        button("Next →", "step", str(number + 1), disabled=number == len(lesson.steps)),
    ]
    return [*parts, html.Div(moves, className="moves")]


def _prose(text: str) -> html.Div:
    """Keyed by its text: a Markdown that is reused keeps the formulas that it typeset first."""
    return html.Div(dcc.Markdown(text, mathjax=True), key=text, disable_n_clicks=True)
