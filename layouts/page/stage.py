"""The main area: indicator, tabs, status and the panels of every view."""

from typing import Any

from dash import html

from layouts import ids
from layouts.indicator import GAUGES
from layouts.page.widgets import attributes, button, graph, segments, slider, slot, typed_box
from layouts.view import View
from layouts.views import VIEWS
from layouts.views.picture import Panel

# The view's choices and typed boxes: the views that each belongs to, and its buttons' words.
_CHOICES = {
    "axes": ("surfaces", {"xr": "x, r", "tx": "t, x", "tr": "t, r"}),
    "direction": ("concavity", {"joint": "Jointly", "x": "In x", "r": "In r"}),
    "refine": ("convergence", {"all": "Refine all", "x": "Δx", "r": "Δr", "t": "Δt"}),
    "plots": ("surfaces concavity convergence strategy", {"3d": "3D", "map": "Map"}),
}
VIEW_BOXES = {
    "x": "concavity compare",
    "r": "concavity compare",
    "trust": "boundaries",
    "shares": "strategy",
    "revenue": "strategy",
    "seed": "strategy",
}
_NO_WEBGL = (
    "This browser has no WebGL, so surfaces are drawn as heat maps. "
    "Turn on hardware acceleration in its settings to see them in 3D."
)
_PANEL_CHOICES = {
    "log": {"value": "log(−V)", "loss": "log(sup u − V)"},
    "error": {"signed": "Signed", "absolute": "Absolute", "relative": "Relative"},
}


def stage() -> html.Main:
    views = [
        html.Div(
            [_panel(panel, mounted=panel.id == "w") for panel in view.PANELS],
            className="panels",
            hidden=name != "surfaces",
            **attributes(data_views=name),
        )
        for name, view in VIEWS.items()
    ]
    answer = html.P([slot("question", html.Strong), " ", slot("answer")], className="answer")
    no_webgl = html.P(_NO_WEBGL, id="no-webgl", className="message", hidden=True)
    parts = [_indicator(), _tabs(), _tools(), no_webgl, answer, *views]
    return html.Main(parts, id="main", tabIndex=-1, disable_n_clicks=True)


def _indicator() -> html.Section:
    verdict = html.Div(
        [
            slot("verdict", html.Strong, role="status"),
            button("", "remedy", id="remedy", className="primary", hidden=True),
            slot("reason", html.P),
        ],
        className="verdict",
    )
    gauges = [
        html.Div(
            [
                html.Span(["K", html.Sub("O")] if name == "k_o" else label, className="label"),
                slot(f"gauge-{name}", html.Strong),
                slot(f"gauge-{name}-status", html.Small),
                slot(f"gauge-{name}-spark", className="spark"),
            ],
            className="gauge",
            title=meaning,
        )
        for name, (label, meaning) in GAUGES.items()
    ]
    meanings = [html.Li([html.Strong(f"{label}. "), text]) for label, text in GAUGES.values()]
    plots = [slot(f"plot-{name}", html.Div, className="plot") for name in ("history", "slopes")]
    details = html.Div(
        [*plots, html.Ul(meanings)],
        className="history",
        id="history",
        hidden=True,
        disable_n_clicks=True,
    )
    more = button("History", "history", **attributes(aria_expanded="false"))
    return html.Section(
        [verdict, html.Div(gauges, className="gauges"), more, details],
        id="indicator",
        className="indicator",
        disable_n_clicks=True,
        **attributes(aria_label="Stability"),
    )


def _tabs() -> html.Div:
    titles = {name: view.TITLE for name, view in VIEWS.items()}
    status = [
        slot("status", role="status"),
        slot(
            "progress-bar", html.Progress, max="1", hidden=True, **attributes(aria_label="Progress")
        ),
        button("Cancel", "cancel", id="cancel", hidden=True),
        button("Retry", "retry", id="retry", className="primary", hidden=True),
    ]
    return html.Div(
        [segments("view", "View", titles, className="tabs"), html.Div(status, className="status")],
        className="tab-row",
    )


def _tools() -> html.Div:
    parameters = View.parameters()
    choices = [
        segments(name, parameters[name].label, options, **attributes(data_views=views))
        for name, (views, options) in _CHOICES.items()
    ]
    boxes = [
        html.Div(
            [
                html.Label(parameters[name].label, htmlFor=ids.box(name)),
                typed_box(name, parameters[name]),
                slot(f"message-{name}", className="message", role="status"),
            ],
            className="option",
            title=parameters[name].help,
            hidden=True,
            **attributes(data_views=views),
        )
        for name, views in VIEW_BOXES.items()
    ]
    scrubber = [
        button("▶", "play", name="Play", id="play", className="icon"),
        slider("frame", 1),
        slot("frame-label"),
    ]
    pin = button("Pin run", "pin", id="pin", title="Keep this run to compare others with.")
    return html.Div(
        [*choices, *boxes, html.Div(scrubber, className="scrubber"), pin], className="tools"
    )


def _panel(panel: Panel, mounted: bool) -> html.Section:
    """One graph is there from the start, so that Plotly loads. The others wait until drawn."""
    words: list[Any] = [html.H2(panel.title), html.P(panel.caption, className="caption")]
    if options := _PANEL_CHOICES.get(panel.id):
        words.append(segments(panel.id, View.parameters()[panel.id].label, options))
    words.append(slot(f"note-{panel.id}", html.P, className="note"))
    actions = [
        button("PNG", "png", panel.id, f"Save {panel.title} as PNG", className="icon"),
        button("⤢", "focus", panel.id, f"Enlarge {panel.title}", className="icon"),
    ]
    plot = html.Div(
        graph(panel.id) if mounted else None,
        id=f"plot-{panel.id}",
        className="plot",
        disable_n_clicks=True,
    )
    return html.Section(
        [
            html.Div(words, className="words"),
            html.Div(
                [plot, slot(f"empty-{panel.id}", html.P, className="empty")], className="canvas"
            ),
            html.Div(actions, className="actions"),
        ],
        className="panel",
        **attributes(data_panel=panel.id, data_empty="true"),
    )
