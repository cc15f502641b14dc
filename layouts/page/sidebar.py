"""The side bar: one control for each declared parameter."""

from typing import Any

from dash import html

from layouts.inputs.form import AVERSION_PLOT
from layouts.page.widgets import attributes, button, play_button, segments, slider, slot, typed_box
from solver.model.catalogue import PARAMETERS, PATHS
from solver.model.utility import Curve

_GROUPS = {
    "Market": "model",
    "Cost": "model.cost",
    "Utility": "model.utility",
    "Grid": "grid",
    "Scheme": "scheme",
}
BY_THE_INDICATOR = "dt"
# The nodes come before the window, so that they fit on a laptop's first screen.
_FIRST_IN_GRID = ("horizon", "nx", "nr")
_CURVE = list(Curve.parameters())


def controls() -> html.Aside:
    sections = {name: path.rpartition(".")[0] for name, path in PATHS.items()}
    sections["offset"] = _GROUPS["Utility"]  # it must clear sup u, so it sits with the utility
    order = [name for name in PARAMETERS if name not in (BY_THE_INDICATOR, *_CURVE)]
    order.insert(order.index("kind") + 1, AVERSION_PLOT)
    order.sort(key=lambda name: (name == "offset", name not in _FIRST_IN_GRID))
    groups = [
        _group(title, [name for name in order if sections[name] == section])
        for title, section in _GROUPS.items()
    ]
    in_play = slot("in-play", html.Section)  # the scripts move here the controls being shown off
    done = button("Show the plots", "drawer", className="drawer-close primary")
    more = button("Parameters", "drawer", className="drawer-open")
    parts = [in_play, *groups, more, done]
    return html.Aside(parts, className="controls", **attributes(aria_label="Parameters"))


def _group(title: str, names: list[str]) -> html.Section:
    heading: list[Any] = [html.H2(title)]
    if title == "Market":
        heading.append(
            button("Explain", "explain", id="explain", title="Say what each control does")
        )
    common = [control(name) for name in names if not PARAMETERS[name].rare]
    parts: list[Any] = [html.Div(heading, className="heading"), *common]
    if rare := [name for name in names if PARAMETERS[name].rare]:
        summary = html.Summary(", ".join(PARAMETERS[name].label for name in rare))
        parts.append(html.Details([summary, *map(control, rare)], className="rare"))
    return html.Section(parts)


def control(name: str) -> html.Div:
    parts = _aversion_plot() if name == AVERSION_PLOT else _parts(name)
    return html.Div(parts, className="control", **attributes(data_control=name))


def _aversion_plot() -> list[Any]:
    """assets/js/ui/aversion.js draws it. Only a curve shows what lies below it."""
    tools = [
        slot("point-readout"),
        html.Button("Add", id="add-point", **_about_a_point("Add a point")),
        html.Button("Remove", id="remove-point", **_about_a_point("Remove the marked point")),
    ]
    how = "Drag a point, or click to add one. Keys: arrows, Enter to add, Delete."
    boxes = [html.Div(_parts(name), className="list") for name in _CURVE]
    editing = [
        html.Div(tools, className="point-tools"),
        html.P(how, className="caption", id="help-points"),
        html.Details([html.Summary("Type the points"), *boxes]),
    ]
    plot = slot("aversion-plot", html.Div, role="group")
    return [plot, html.Div(editing, id="curve-editing", hidden=True, disable_n_clicks=True)]


def _about_a_point(name: str) -> dict[str, Any]:
    return {"type": "button", "disable_n_clicks": True, **attributes(aria_label=name)}


def _parts(name: str) -> list[Any]:
    parameter = PARAMETERS[name]
    options = {choice: choice.capitalize() for choice in parameter.choices}
    if name == "assets":
        options = {"1": "One", "2": "Two"}
    if options:
        inputs = [
            html.Span(
                parameter.label, className="label", hidden=name == "kind", title=parameter.help
            ),
            segments(name, parameter.label, options, **attributes(aria_describedby=f"help-{name}")),
        ]
    else:
        symbol = html.Span(parameter.symbol, className="symbol")
        inputs = [
            html.Label(
                [parameter.label, " ", symbol],
                htmlFor=f"box-{name}",
                className="label",
                title=parameter.help,
            ),
            typed_box(name),
        ]
        if parameter.stops:
            inputs += [slider(name), play_button(name, parameter.label.lower())]
    help_line = html.P(parameter.help, className="help", id=f"help-{name}", disable_n_clicks=True)
    message = slot(f"message-{name}", html.P, className="message", role="status")
    return [*inputs, help_line, message]
