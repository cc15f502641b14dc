"""The main area: the stability indicator, the tabs, and the tools and panels of every view."""

from typing import Any

from dash import html

from layouts.inputs.view_options import WORDS, View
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
from layouts.views import VIEWS
from layouts.views.base.spec import Panel
from solver.model.catalogue import PARAMETERS

MOST_FRAME_SLIDERS = 3
MOST_REFUSAL_FIXES = 3
_NO_WEBGL = (
    "This browser has no WebGL, so surfaces are drawn as heat maps. "
    "Turn on hardware acceleration in its settings to see them in 3D."
)


def main_area() -> html.Main:
    views = [
        html.Div(
            [_panel(panel) for panel in view.panels],
            className="panels",
            hidden=name != "surfaces",
            **attributes(data_views=name),
        )
        for name, view in VIEWS.items()
    ]
    no_webgl = html.P(_NO_WEBGL, id="no-webgl", className="message", hidden=True)
    tabs = segments("view", "View", WORDS["view"], className="tabs")
    parts = [indicator_row(), html.Div([tabs, _tools()], className="tab-row"), _headline()]
    return html.Main([*parts, *views, no_webgl], id="main", tabIndex=-1, disable_n_clicks=True)


def _headline() -> html.Div:
    refusal_fixes = [
        button("", "refusal-fix", str(index), className="primary", hidden=True)
        for index in range(MOST_REFUSAL_FIXES)
    ]
    parts = [
        html.Div(html.P(slot("answer"), tabIndex=0), className="expandable"),
        button("", "view-fix", id="view-fix", className="primary", hidden=True),
        html.Div([slot("status", role="status"), *refusal_fixes], className="status"),
        slot(
            "progress-bar", html.Progress, max="1", hidden=True, **attributes(aria_label="Progress")
        ),
        button("Cancel", "cancel", id="cancel", hidden=True),
        button("Retry", "retry", id="retry", className="primary", hidden=True),
    ]
    return html.Div(parts, className="headline")


def _tools() -> html.Div:
    views_using: dict[str, list[str]] = {}
    for view in VIEWS.values():
        for name in (*view.tools, *view.more_tools):
            views_using.setdefault(name, []).append(view.name)
    # An option has one control, which goes under "More" if any view lists it in `more_tools`.
    rare = {name for view in VIEWS.values() for name in view.more_tools}
    options = {
        name: _option(name, **attributes(data_views=" ".join(views)))
        for name, views in views_using.items()
    }
    frame_sliders = map(_frame_slider, range(MOST_FRAME_SLIDERS))
    more = [
        *(option for name, option in options.items() if name in rare),
        button("Turn together", "link-cameras", id="link-cameras", title="One camera for all"),
        button("Pin run", "pin", id="pin", title="Keep this run to compare others with."),
    ]
    refit = button("Refit", "refit", name="Refit axes", id="refit")
    leave = button("Leave", "present", "off", id="leave", title="Escape does the same.")
    in_row = [options[name] for name in sorted(options, key=_place_in_row) if name not in rare]
    parts = [*in_row, *frame_sliders, refit, menu("More", more, "menu-more"), leave]
    return html.Div(parts, className="tools")


def _place_in_row(name: str) -> int:
    """Its latest place among any view's tools, so that a choice of page comes first."""
    return max((view.tools.index(name) for view in VIEWS.values() if name in view.tools), default=0)


def _frame_slider(index: int) -> html.Div:
    """A slider above the plots. Each reply says what it sets, such as the time shown."""
    name = f"frame{index or ''}"
    parts = [play_button(name, ""), slider(name), slot(f"{name}-label", className="frame-label")]
    return html.Div(parts, className="frame-slider", hidden=index > 0)


def _option(name: str, **more: Any) -> html.Div:
    if name in PARAMETERS:
        return _parameter_tool(name, **more)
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


def _parameter_tool(name: str, **more: Any) -> html.Div:
    """A second row of buttons for a choice that the sidebar also has."""
    parameter = PARAMETERS[name]
    if not parameter.choices:
        raise TypeError(f"{name!r} cannot be a view's tool: only a parameter with choices can.")
    words = {choice: choice.capitalize() for choice in parameter.choices}
    parts = [
        html.Span(f"{parameter.label}:", title=parameter.help),
        segments(name, parameter.label, words),
    ]
    data = attributes(data_parameter=name)
    return html.Div(parts, className="option", hidden=True, **data, **more)


def _panel(panel: Panel) -> html.Section:
    name = panel.id
    saving = [button("PNG", "png", name, f"Save {panel.title} as PNG")]
    if panel.download:
        saving.append(button(panel.download.label, "export", f"panel/{name}"))
    about = [
        slot(f"caption-{name}", html.P, **attributes(data_default=panel.caption)),
        html.Div([*([_option(panel.option)] if panel.option else []), *saving], className="row"),
    ]
    remark = menu(slot(f"note-{name}"), [slot(f"detail-{name}", html.P)], f"remark-{name}")
    head = [
        slot(f"title-{name}", html.H2, **attributes(data_default=panel.title)),
        html.Div(remark, className="remark"),
        menu("⋯", about, f"menu-{name}", f"About {panel.title}, and its options"),
        button("⤢", "focus", name, f"Enlarge {panel.title}", className="icon"),
    ]
    canvas = [
        slot(f"plot-{name}", html.Div, className="plot"),
        slot(f"labels-{name}", html.Div, className="labels", **attributes(aria_hidden="true")),
        slot(f"table-{name}", html.Div, className="table", tabIndex=0),
        slot(f"empty-{name}", html.P, className="empty"),
    ]
    return html.Section(
        [html.Div(head, className="panel-header"), html.Div(canvas, className="canvas")],
        className="panel large" if panel.large else "panel",
        **attributes(data_panel=name, data_content="none"),
    )
