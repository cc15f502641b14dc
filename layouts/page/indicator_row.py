"""The stability indicator: one row, and the details that open below it."""

from typing import Any

from dash import html

from layouts.page.sidebar import IN_THE_INDICATOR, control
from layouts.page.widgets import attributes, button, slot
from layouts.stability.gauges import GAUGES

_IN_THE_ROW: dict[str, Any] = {
    "courant": "Courant",
    "cfl": "Paper's CFL",
    "k_o": ["K", html.Sub("O")],
}


def indicator_row() -> html.Section:
    verdict = [
        slot("verdict", html.Strong, role="status"),
        button("", "stability-fix", id="stability-fix", className="primary", hidden=True),
    ]
    opens = attributes(aria_expanded="false", aria_controls="details")
    return slot(
        "indicator",
        html.Section,
        children=[
            html.Div(verdict, className="verdict"),
            html.Div([_gauge(name) for name in _IN_THE_ROW], className="gauges"),
            html.Div(control(IN_THE_INDICATOR), className="time-step"),
            button("Why?", "details", title="The reason, more gauges and the history", **opens),
            _details(),
        ],
        className="indicator",
        **attributes(aria_label="Stability"),
    )


def _gauge(name: str) -> html.Button:
    parts = [html.Span(_IN_THE_ROW[name], className="label"), *_reading(name)]
    if name == "courant":
        parts.append(slot("courant-bar", children="limit 1", className="bar"))
    # Tab skips the gauges, because "Why?" opens the same details.
    return button(parts, "details", name, className="gauge", title="What this means", tabIndex=-1)


def _reading(name: str) -> list[Any]:
    return [slot(f"gauge-{name}", html.Strong), slot(f"gauge-{name}-status", html.Small)]


def _meaning(name: str) -> html.Div:
    label, text = GAUGES[name]
    reading = [slot(f"gauge-{name}-exact", html.Strong)] if name in _IN_THE_ROW else _reading(name)
    parts = [html.H3([label, " ", *reading]), html.P(text)]
    return html.Div(parts, **attributes(data_meaning=name))


def _details() -> html.Div:
    meanings = [_meaning(name) for name in GAUGES]
    plots = [slot(f"plot-{name}", html.Div, className="plot") for name in ("history", "slopes")]
    parts = [
        slot("reason", html.P),
        slot("summary", html.P, className="caption"),
        html.Div(meanings, className="meanings"),
        html.Div(plots, className="charts"),
    ]
    return slot("details", html.Div, children=parts, className="details", hidden=True, tabIndex=0)
