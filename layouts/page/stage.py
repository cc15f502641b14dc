"""The main area: indicator, tabs, tools and the panels of every view, all from the declarations."""

from typing import Any

from dash import html

from layouts.page.indicator_row import indicator_row
from layouts.page.widgets import (
    attributes,
    button,
    menu,
    play_button,
    segments,
    slider,
    slot,
    typed_box,
)
from layouts.view import WORDS, View
from layouts.views import VIEWS
from layouts.views.declaration import Panel

MOST_SLIDERS = 3
_NO_WEBGL = (
    "This browser has no WebGL, so surfaces are drawn as heat maps. "
    "Turn on hardware acceleration in its settings to see them in 3D."
)


def stage() -> html.Main:
    views = [
        html.Div(
            [_panel(panel) for panel in view.panels],
            className="panels",
            hidden=name != "surfaces",
            **attributes(data_views=name),
        )
        for name, view in VIEWS.items()
    ]
    offer = button("", "offer", id="offer", className="primary", hidden=True)
    words = [slot("question", html.Strong), " ", slot("answer"), " ", offer]
    no_webgl = html.P(_NO_WEBGL, id="no-webgl", className="message", hidden=True)
    parts = [indicator_row(), _tabs(), _tools(), no_webgl, html.P(words, className="answer")]
    return html.Main([*parts, *views], id="main", tabIndex=-1, disable_n_clicks=True)


def _tabs() -> html.Div:
    status = [
        slot("status", role="status"),
        slot(
            "progress-bar", html.Progress, max="1", hidden=True, **attributes(aria_label="Progress")
        ),
        button("Cancel", "cancel", id="cancel", hidden=True),
        button("Retry", "retry", id="retry", className="primary", hidden=True),
    ]
    tabs = segments("view", "View", WORDS["view"], className="tabs")
    return html.Div([tabs, html.Div(status, className="status")], className="tab-row")


def _tools() -> html.Div:
    def tools(kind: str) -> list[Any]:
        """An option that several views show has one control."""
        users: dict[str, list[str]] = {}
        for view in VIEWS.values():
            for name in getattr(view, kind):
                users.setdefault(name, []).append(view.name)
        return [_option(n, **attributes(data_views=" ".join(v))) for n, v in users.items()]

    scrubbers = [
        html.Div(
            [
                play_button(f"frame{index or ''}", ""),
                slider(f"frame{index or ''}"),
                slot(f"frame{index or ''}-label", className="place"),
            ],
            className="scrubber",
            hidden=index > 0,
        )
        for index in range(MOST_SLIDERS)
    ]
    more = [
        *tools("more_tools"),
        button("Turn together", "link-cameras", id="link-cameras", title="One camera for all"),
        button("Pin run", "pin", id="pin", title="Keep this run to compare others with."),
    ]
    refit = button("Refit axes", "refit", id="refit", title="Fit the axes to the present data.")
    leave = button("Leave", "present", "off", id="leave", title="Escape does the same.")
    parts = [*tools("tools"), *scrubbers, refit, menu("More", more, "menu-more"), leave]
    return html.Div(parts, className="tools")


def _option(name: str, **more: Any) -> html.Div:
    parameter = View.parameters()[name]
    if name in WORDS:
        parts: list[Any] = [segments(name, parameter.label, WORDS[name])]
    else:
        parts = [
            html.Label(parameter.label, htmlFor=f"box-{name}", title=parameter.help),
            typed_box(name),
            slot(f"message-{name}", className="message", role="status"),
        ]
    return html.Div(parts, className="option", hidden=True, **attributes(data_option=name), **more)


def _panel(panel: Panel) -> html.Section:
    name = panel.id
    words = [
        slot(f"title-{name}", html.H2, **attributes(data_declared=panel.title)),
        slot(
            f"caption-{name}",
            html.P,
            className="caption",
            **attributes(data_declared=panel.caption),
        ),
        *([_option(panel.option)] if panel.option else []),
        slot(f"note-{name}", html.P, className="note"),
    ]
    actions = [
        button("PNG", "png", name, f"Save {panel.title} as PNG", className="icon"),
        button("⤢", "focus", name, f"Enlarge {panel.title}", className="icon"),
    ]
    if panel.download:
        actions.insert(0, button(panel.download.label, "export", f"panel/{name}"))
    canvas = [
        slot(f"plot-{name}", html.Div, className="plot"),
        slot(f"table-{name}", html.Div, className="table", tabIndex=0),
        slot(f"empty-{name}", html.P, className="empty"),
    ]
    return html.Section(
        [
            html.Div(words, className="words"),
            html.Div(canvas, className="canvas"),
            html.Div(actions, className="actions"),
        ],
        className="panel large" if panel.large else "panel",
        **attributes(data_panel=name, data_content="none"),
    )
