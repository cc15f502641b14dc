"""Small parts used all over the page.

A button names its action in `data-action`, and assets/js/ui/actions.js carries it out.
`disable_n_clicks` keeps Dash from rendering an element again when it is clicked.
"""

from collections.abc import Mapping
from typing import Any

from dash import html


def attributes(**values: Any) -> dict[str, Any]:
    """Turn keywords such as data_x and aria_x into the attributes data-x and aria-x."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def button(label: Any, action: str, value: str = "", name: str = "", **more: Any) -> html.Button:
    """`name` is what a screen reader says, where the label is only a symbol."""
    data = attributes(data_action=action, data_value=value) | _spoken(name)
    return html.Button(label, type="button", disable_n_clicks=True, **data, **more)


def segments(name: str, label: str, options: Mapping[str, str], **more: Any) -> html.Div:
    """A row of buttons, one of which is pressed, for a choice in the scenario or the view."""
    buttons = [
        button(text, "choose", value, **attributes(data_name=name))
        for value, text in options.items()
    ]
    more.setdefault("className", "segments")
    return html.Div(buttons, role="group", **attributes(aria_label=label), **more)


def menu(label: Any, items: list[Any], id: str, name: str = "") -> html.Details:
    summary = html.Summary(label, **_spoken(name))
    body = html.Div(items, className="menu-items")
    return html.Details([summary, body], className="menu", id=id, disable_n_clicks=True)


def _spoken(name: str) -> dict[str, Any]:
    return attributes(aria_label=name, title=name) if name else {}


def slot(id: str, element: Any = html.Span, **more: Any) -> Any:
    """An element that the scripts find by its id and fill in."""
    return element(id=id, disable_n_clicks=True, **more)


def typed_box(name: str) -> html.Span:
    """A slot for a text box, which the scripts create."""
    return html.Span(className="box", disable_n_clicks=True, **attributes(data_box=name))


def slider(name: str) -> html.Div:
    """A slot for a range input, which the scripts create. Its value is the index of a stop."""
    return slot(f"slider-{name}", html.Div, className="slider", **attributes(data_slider=name))


def play_button(name: str, label: str) -> html.Button:
    spoken = f"Play {label}".strip()
    return button("▶", "play", name, spoken, className="play", **attributes(aria_pressed="false"))
