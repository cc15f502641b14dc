"""The sidebar: one control for each declared parameter."""

from typing import Any

from dash import html

from layouts.inputs.curve_plots import AVERSION_CURVE, COST_CURVE, CURVE_LISTS
from layouts.inputs.form import COST_CHOICE
from layouts.page.widgets import attributes, button, play_button, segments, slider, slot, typed_box
from solver.model.catalogue import PARAMETERS, PATHS

_GROUPS = {
    "Market": "model",
    "Cost": "model.cost",
    "Utility": "model.utility",
    "Grid": "grid",
    "Scheme": "scheme",
}
IN_THE_INDICATOR = "dt"  # this control is in the stability indicator instead
# The nodes come before the window, so that they fit on a laptop's first screen.
_FIRST_IN_GRID = ("horizon", "nx", "nr")


def sidebar() -> html.Aside:
    sections = {name: path.rpartition(".")[0] for name, path in PATHS.items()}
    sections["offset"] = _GROUPS["Utility"]  # B must be at least the utility's supremum
    in_curves = [name for lists in CURVE_LISTS.values() for name in lists]
    order = [name for name in PARAMETERS if name not in (IN_THE_INDICATOR, *in_curves)]
    order.insert(order.index("kind") + 1, AVERSION_CURVE)
    order.insert(order.index("impact"), COST_CURVE)
    order.sort(key=lambda name: (name == "offset", name not in _FIRST_IN_GRID))
    groups = [
        _group(title, [name for name in order if sections[name] == section])
        for title, section in _GROUPS.items()
    ]
    featured = slot("featured", html.Section)  # filled by assets/js/ui/controls.js
    done = button("Show the plots", "drawer", className="drawer-close primary")
    more = button("Parameters", "drawer", className="drawer-open")
    parts = [featured, *groups, more, done]
    return html.Aside(parts, className="controls", **attributes(aria_label="Parameters"))


def _group(title: str, names: list[str]) -> html.Section:
    heading = [html.H2(title), *_beside_heading(title)]
    common = [control(name) for name in names if not PARAMETERS[name].rare]
    parts: list[Any] = [html.Div(heading, className="heading"), *common]
    if rare := [name for name in names if PARAMETERS[name].rare]:
        summary = html.Summary(disable_n_clicks=True)  # the scripts name the controls that apply
        parts.append(html.Details([summary, *map(control, rare)], className="rare"))
    return html.Section(parts)


def _beside_heading(title: str) -> list[Any]:
    if title == "Market":
        return [button("Explain", "explain", id="explain", title="Say what each control does")]
    if title == "Cost":
        return [segments(COST_CHOICE, "Cost", {"power": "Power", "curve": "Curve"})]
    return []


def control(name: str) -> html.Div:
    if name in CURVE_LISTS:
        return _curve_control(name)
    return html.Div(_parts(name), className="control", **attributes(data_control=name))


def _curve_control(name: str) -> html.Div:
    """A small plot, and the tools that edit its points. assets/js/ui/curve_plot.js fills it."""
    tools = [
        html.Span(className="point-readout", disable_n_clicks=True),
        _point_button("Add", "add-point", "Add a point"),
        _point_button("Remove", "remove-point", "Remove the selected point"),
    ]
    instructions = "Drag a point, or click to add one. Keys: arrows, Enter to add, Delete."
    boxes = [html.Div(_parts(each), className="list") for each in CURVE_LISTS[name]]
    editing = [
        html.Div(tools, className="point-tools"),
        html.P(instructions, className="instructions", id=f"instructions-{name}"),
        html.Details([html.Summary("Type the points"), *boxes]),
    ]
    plot_id = "cost-plot" if name == COST_CURVE else "aversion-plot"
    parts = [
        slot(plot_id, html.Div, className="curve-plot", role="group"),
        html.Div(editing, className="curve-editing", hidden=True, disable_n_clicks=True),
    ]
    data = attributes(data_control=name, data_curve=name)
    return html.Div(parts, className="control", hidden=name == COST_CURVE, **data)


def _point_button(label: str, class_name: str, spoken: str) -> html.Button:
    name = attributes(aria_label=spoken)
    return html.Button(label, type="button", className=class_name, disable_n_clicks=True, **name)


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
