"""The side bar: one control for each declared parameter."""

from typing import Any

from dash import html

from layouts.page.widgets import attributes, button, play_button, segments, slider, slot, typed_box
from solver.model.catalogue import PARAMETERS, PATHS

_GROUPS = {
    "Market": "model",
    "Cost": "model.cost",
    "Utility": "model.utility",
    "Grid": "grid",
    "Scheme": "scheme",
}
BY_THE_INDICATOR = "dt"


def controls() -> html.Aside:
    sections = {name: path.rpartition(".")[0] for name, path in PATHS.items()}
    sections["offset"] = _GROUPS["Utility"]  # it must clear sup u, so it sits with the utility
    order = sorted(
        (name for name in PARAMETERS if name != BY_THE_INDICATOR),
        key=lambda name: name == "offset",
    )
    groups = [
        _group(title, [name for name in order if sections[name] == section])
        for title, section in _GROUPS.items()
    ]
    in_play = slot("in-play", html.Section)  # the scripts move here the controls being shown off
    done = button("Show the plots", "drawer", className="drawer-close primary")
    more = button("Parameters", "drawer", className="drawer-open")
    return html.Aside(
        [in_play, *groups, more, done], className="controls", **attributes(aria_label="Parameters")
    )


def _group(title: str, names: list[str]) -> html.Section:
    parts: list[Any] = [html.H2(title), *(control(n) for n in names if not PARAMETERS[n].rare)]
    if rare := [name for name in names if PARAMETERS[name].rare]:
        summary = html.Summary(", ".join(PARAMETERS[name].label for name in rare))
        parts.append(html.Details([summary, *map(control, rare)], className="rare"))
    return html.Section(parts)


def control(name: str) -> html.Div:
    parameter = PARAMETERS[name]
    options = {choice: choice.capitalize() for choice in parameter.choices}
    if name == "assets":
        options = {"1": "One", "2": "Two"}
    if options:
        inputs = [
            html.Span(parameter.label, className="label", hidden=name == "kind"),
            segments(name, parameter.label, options),
        ]
    else:
        symbol = html.Span(parameter.symbol, className="symbol")
        inputs = [
            html.Label([parameter.label, " ", symbol], htmlFor=f"box-{name}", className="label"),
            typed_box(name),
        ]
        if parameter.stops:
            inputs += [slider(name), play_button(name, parameter.label.lower())]
    help_line = html.P(parameter.help, className="help", id=f"help-{name}", disable_n_clicks=True)
    message = slot(f"message-{name}", html.P, className="message", role="status")
    return html.Div(
        [*inputs, help_line, message], className="control", **attributes(data_control=name)
    )
