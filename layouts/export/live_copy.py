"""The page's markup in a live copy, and the index of a site of them."""

from collections.abc import Collection, Mapping
from html import escape
from typing import Any
from urllib.parse import quote

from dash import html

from layouts.export.markup import markup
from layouts.inputs.address import write_query
from layouts.inputs.curve_plots import CURVE_LISTS
from layouts.lessons.lesson import Lesson
from layouts.page.dialogs import dialog
from layouts.page.header import notice, presenting_and_theme
from layouts.page.lesson_pane import lesson_pane
from layouts.page.main_area import main_area
from layouts.page.sidebar import IN_THE_INDICATOR, sidebar
from layouts.page.widgets import attributes, button, slot
from solver import Scenario
from solver.formats.files import write_scenario
from solver.version import VERSION

_MAKER = f"HJB Explorer {VERSION}"
_SERVER_ACTIONS = ("export", "lesson")  # buttons with these actions are left out
_IMAGES_BLOCKED = (
    "This site blocks the images inside this live copy, so heat maps and a lesson's images are "
    "blank. Download the file, and open it in a browser."
)


def document(title: str, styles: str, body: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta name="generator" content="{_MAKER}"><title>{escape(title)}</title>'
        f'<link rel="icon" href="data:,"><style>{styles}</style></head>'
        f'<body class="copy">{body}</body></html>\n'
    )


def loading_message() -> str:
    """The message for a browser that runs no script. In any other, loading.js replaces it."""
    words = (
        "This live copy cannot start, because its scripts are blocked here: by a preview, by this "
        "site's policy, or because JavaScript is off. Download the file, and open it in a browser."
    )
    return markup(html.P(words, id="loading", className="loading", role="status"))


def copy_page(
    title: str,
    scenarios: Mapping[str, Scenario],
    sliders: Collection[str],
    licences: str,
    in_site: bool,
) -> str:
    def is_left_out(properties: dict[str, Any]) -> bool:
        control = properties.get("data-control", IN_THE_INDICATOR)
        needs_server = (
            "data-option" in properties
            or properties.get("data-action") in _SERVER_ACTIONS
            or properties.get("className") == "curve-editing"
        )
        return needs_server or control not in (IN_THE_INDICATOR, *CURVE_LISTS, *sliders)

    back = [html.A("All lessons", href="index.html")] if in_site else []
    menus = html.Nav([*back, *presenting_and_theme()], **attributes(aria_label="Menus"))
    footer = [html.Span(f"{title} · a live copy by {_MAKER}"), button("About", "open", "about")]
    parts = [
        html.Header([html.H1(title), slot("intro"), menus]),
        notice(),
        html.P(_IMAGES_BLOCKED, id="images-blocked", className="notice", hidden=True),
        html.Div([sidebar(), main_area(), lesson_pane()], className="body"),
        html.Footer(footer),
        dialog("about", "About this copy", _about(scenarios, licences)),
    ]
    return markup(html.Div(parts, className="app"), is_left_out)


def _about(scenarios: Mapping[str, Scenario], licences: str) -> list[Any]:
    words = (
        f"{_MAKER} solved every picture here beforehand, and none is interpolated. The frames over "
        "time are those of the starting values. For other settings, run HJB Explorer and add a "
        "query below to its address."
    )
    parts: list[Any] = [html.P(words)]
    for name, scenario in scenarios.items():
        text = f"?{write_query(scenario)}\n\n{write_scenario(scenario)}"
        parts.append(html.Details([html.Summary(name), html.Pre(text)]))
    return [*parts, html.Details([html.Summary("Licences of the libraries"), html.Pre(licences)])]


def site_index(pages: Mapping[str, Lesson]) -> str:
    entries = [
        html.A([html.Strong(lesson.title), html.Span(lesson.summary)], href=quote(page))
        for page, lesson in pages.items()
    ]
    parts = [html.H1("Lessons"), html.Div(entries), html.P(f"Made by {_MAKER}.")]
    theme = (
        "<script>document.documentElement.dataset.theme = "
        'matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";</script>'
    )
    return theme + markup(html.Main(parts, className="index"))
