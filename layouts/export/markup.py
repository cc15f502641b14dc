"""Dash's HTML components as text, for a page that has no Dash."""

from collections.abc import Callable
from html import escape
from typing import Any

_ATTRIBUTES = {"className": "class", "htmlFor": "for"}
_DASH_ONLY = ("children", "disable_n_clicks", "key")
_VOID = ("br", "hr", "img")


def markup(node: Any, is_left_out: Callable[[dict[str, Any]], bool] = lambda _: False) -> str:
    """Components as HTML, without the elements whose properties satisfy `is_left_out`."""
    if isinstance(node, list | tuple):
        return "".join(markup(child, is_left_out) for child in node)
    if not hasattr(node, "to_plotly_json"):
        return "" if node is None else escape(str(node))
    component = node.to_plotly_json()
    tag, properties = component["type"].lower(), component["props"]
    if is_left_out(properties):
        return ""
    attributes = "".join(
        f' {_ATTRIBUTES.get(name, name.lower())}="{"" if value is True else escape(str(value))}"'
        for name, value in properties.items()
        if name not in _DASH_ONLY and value is not None and value is not False
    )
    rest = "" if tag in _VOID else f"{markup(properties.get('children'), is_left_out)}</{tag}>"
    return f"<{tag}{attributes}>{rest}"
