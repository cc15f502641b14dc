"""Small parts used all over the page.

A button says what it does in `data-action`; assets/wiring.js holds the one listener for them all.
"""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from layouts import ids
from layouts.figures.theme import GRAPH_CONFIG
from solver.model.parameter import Parameter


def attributes(**values: Any) -> dict[str, Any]:
    """data_x and aria_x, as Dash spells them."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def button(label: Any, action: str, value: str = "", name: str = "", **more: Any) -> html.Button:
    """`name` is what a screen reader says, where the label is only a symbol."""
    spoken = attributes(aria_label=name, title=name) if name else {}
    data = attributes(data_action=action, data_value=value)
    return html.Button(label, type="button", disable_n_clicks=True, **data, **spoken, **more)


def segments(name: str, label: str, options: Mapping[str, str], **more: Any) -> html.Div:
    """A row of buttons, one of which is pressed, for a choice in the scenario or the view."""
    buttons = [
        button(text, "choose", value, **attributes(data_name=name))
        for value, text in options.items()
    ]
    more.setdefault("className", "segments")
    return html.Div(buttons, role="group", **attributes(aria_label=label), **more)


def menu(label: str, items: list[Any], id: str) -> html.Details:
    body = html.Div(items, className="menu-items")
    return html.Details([html.Summary(label), body], className="menu", id=id, disable_n_clicks=True)


def slot(id: str, element: Any = html.Span, **more: Any) -> Any:
    """An empty element that the scripts fill with plain text."""
    return element(id=id, disable_n_clicks=True, **more)


def typed_box(name: str, parameter: Parameter) -> dcc.Input:
    return dcc.Input(
        id=ids.box(name),
        type="text",
        value="",
        debounce=True,
        placeholder=parameter.when_omitted,
        autoComplete="off",
        spellCheck=False,
        className="box",
    )


def slider(name: str, last: int) -> dcc.Slider:
    """Its value is a position in a list of stops, which need not be evenly spaced."""
    return dcc.Slider(
        0, last, 1, value=0, marks=None, allow_direct_input=False, id=ids.slider(name)
    )


def graph(name: str) -> dcc.Graph:
    blank = {"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
    return dcc.Graph(
        id={ids.PLOT: name},
        figure=blank,
        config=GRAPH_CONFIG,  # type: ignore[arg-type]
        responsive=True,
        style={"height": "100%"},
    )
