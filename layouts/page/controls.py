"""The side bar: one control for each declared parameter."""

from typing import Any

from dash import html

from layouts import ids
from layouts.form import slider_stops
from layouts.page.widgets import attributes, button, segments, slider, slot, typed_box
from solver.model.scenario import PARAMETERS, PATHS

_GROUPS = {
    "Market": "model",
    "Cost": "model.cost",
    "Utility": "model.utility",
    "Grid": "grid",
    "Scheme": "scheme",
}


def controls() -> html.Aside:
    sections = {name: path.rpartition(".")[0] for name, path in PATHS.items()}
    sections["offset"] = _GROUPS["Utility"]  # it must clear sup u, so it sits with the utility
    order = sorted(PARAMETERS, key=lambda name: name == "offset")
    groups = [
        _group(title, [name for name in order if sections[name] == section])
        for title, section in _GROUPS.items()
    ]
    done = button("Show the plots", "drawer", className="drawer-close primary")
    return html.Aside([*groups, done], className="controls", **attributes(aria_label="Parameters"))


def _group(title: str, names: list[str]) -> html.Section:
    parts: list[Any] = [html.H2(title), *(_control(n) for n in names if not PARAMETERS[n].rare)]
    if rare := [name for name in names if PARAMETERS[name].rare]:
        summary = html.Summary(", ".join(PARAMETERS[name].label for name in rare))
        parts.append(html.Details([summary, *map(_control, rare)], className="rare"))
    return html.Section(parts)


def _control(name: str) -> html.Div:
    parameter = PARAMETERS[name]
    if parameter.choices:
        options = {choice: choice.capitalize() for choice in parameter.choices}
        inputs = [
            html.Span(parameter.label, className="label", hidden=name == "kind"),
            segments(name, parameter.label, options),
        ]
    else:
        symbol = html.Span(parameter.symbol, className="symbol")
        inputs = [
            html.Label([parameter.label, " ", symbol], htmlFor=ids.box(name), className="label"),
            typed_box(name, parameter),
            slider(name, len(slider_stops(parameter)) - 1),
        ]
    help_line = html.P(parameter.help, className="help", id=f"help-{name}", disable_n_clicks=True)
    message = slot(f"message-{name}", html.P, className="message", role="status")
    return html.Div(
        [*inputs, help_line, message], className="control", **attributes(data_control=name)
    )
