"""The dialogs: the gallery of the paper's figures, and the QR code by which a class joins."""

from typing import Any

from dash import html

from layouts.page.widgets import attributes, button, slot
from layouts.views.paper.gallery import FIGURES, PaperFigure


def dialogs() -> list[Any]:
    join = [slot("join-code", html.Div), slot("join-link", html.P), slot("join-note", html.P)]
    figures = html.Div([_figure(figure) for figure in FIGURES], className="figures")
    return [
        dialog("gallery", "The paper's figures", [figures]),
        dialog("join", "Join on your own device", join),
    ]


def _figure(figure: PaperFigure) -> html.Button:
    parts = [
        html.Strong(f"{figure.number}. {figure.title}"),
        html.Span([html.B("The paper: "), figure.claim]),
        html.Span([html.B("We measure: "), figure.measurement]),
        html.Small(f"Our guess: {figure.guess}.", hidden=not figure.guess),
    ]
    return button(parts, "figure", figure.query)


def dialog(name: str, title: str, parts: list[Any]) -> html.Dialog:
    close = button("✕", "close", name, "Close", className="icon")
    return html.Dialog(
        [close, html.H2(title), *parts],
        id=name,
        disable_n_clicks=True,
        **attributes(aria_label=title),
    )
