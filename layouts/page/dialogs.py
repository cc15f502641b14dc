"""What opens over the page: the paper's figures, and the address for a class."""

from typing import Any

from dash import html

from layouts.page.widgets import attributes, button, slot


def dialogs() -> list[Any]:
    join = [slot("join-code", html.Div), slot("join-link", html.P), slot("join-note", html.P)]
    return [_dialog("join", "Join on your own device", join)]


def _dialog(name: str, title: str, parts: list[Any]) -> html.Dialog:
    close = button("✕", "close", name, "Close", className="icon")
    return html.Dialog(
        [close, html.H2(title), *parts],
        id=name,
        disable_n_clicks=True,
        **attributes(aria_label=title),
    )
