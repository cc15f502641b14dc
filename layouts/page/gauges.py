"""The stability indicator's frame, with the two controls that decide it."""

from dash import html

from layouts.indicator import GAUGES
from layouts.page.controls import BY_THE_INDICATOR, control
from layouts.page.widgets import attributes, button, slot


def indicator_frame() -> html.Section:
    verdict = [
        slot("verdict", html.Strong, role="status"),
        button("", "remedy", id="remedy", className="primary", hidden=True),
        slot("reason", html.P),
    ]
    gauges = [
        button(
            [
                html.Span(["K", html.Sub("O")] if name == "k_o" else label, className="label"),
                slot(f"gauge-{name}", html.Strong),
                slot(f"gauge-{name}-status", html.Small),
                slot(f"gauge-{name}-spark", className="spark"),
            ],
            "explain",
            name,
            className="gauge",
            title="Click for what this means",
            **attributes(aria_expanded="false"),
        )
        for name, (label, _) in GAUGES.items()
    ]
    meanings = [
        html.P([html.Strong(f"{label}. "), text], hidden=True, **attributes(data_meaning=name))
        for name, (label, text) in GAUGES.items()
    ]
    history = button("History", "history", **attributes(aria_expanded="false"))
    plots = [slot(f"plot-{name}", html.Div, className="plot") for name in ("history", "slopes")]
    return slot(
        "indicator",
        html.Section,
        children=[
            html.Div(verdict, className="verdict"),
            html.Div([control(name) for name in BY_THE_INDICATOR], className="stepping"),
            html.Div([*gauges, history], className="gauges"),
            html.Div(meanings, className="meanings"),
            slot("history", html.Div, children=plots, className="history", hidden=True),
        ],
        className="indicator",
        **attributes(aria_label="Stability"),
    )
