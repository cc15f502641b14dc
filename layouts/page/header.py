"""The header with its equation and menus, and the notices."""

from typing import Any

from dash import html

from layouts.lessons.lesson import Lesson
from layouts.page.widgets import attributes, button, menu, slot
from solver.presets import presets

_EXPORTS = {
    "toml": ("Scenario (TOML)", "Every parameter, to open here again or give to hjb-solve."),
    "npz": ("Data (NPZ)", "The arrays t, x, r, w, log_loss and rate, for NumPy."),
    "csv": ("Data (CSV)", "One row per node and time."),
    "html": ("Report (HTML)", "Parameters, diagnostics and surfaces in one offline file."),
}


def header(lessons: dict[str, Lesson]) -> html.Header:
    upload = button(_entry("Open a file…", "A scenario in TOML or JSON."), "upload")
    scenarios = [button(_entry(p.title, p.summary), "preset", n) for n, p in presets().items()]
    topics = [button(_entry(x.title, x.summary), "lesson", n) for n, x in lessons.items()]
    claims = "All eight, each with its claim beside our measurement."
    topics.append(button(_entry("The paper's figures…", claims), "open", "gallery"))
    exports = [button(_entry(*words), "export", ending) for ending, words in _EXPORTS.items()]
    live = "One file that needs no server: the lesson, or this view with the sliders you moved."
    exports.append(button(_entry("Live copy (HTML)", live), "copy"))
    sharing = [
        button(_entry("Copy link", "This scenario and view, as they are now."), "share"),
        button(_entry("Let the class join", "The link, large and as a QR code."), "join"),
        button(
            _entry("Copy embed code", "The enlarged or first plot, with the sliders you moved."),
            "embed",
        ),
    ]
    menus = [
        menu("Presets", [*scenarios, upload], "menu-presets"),
        menu("Lessons", topics, "menu-lessons"),
        menu("Share", sharing, "menu-share"),
        menu("Export", exports, "menu-export"),
        *presenting_and_theme(),
    ]
    navigation = html.Nav(menus, **attributes(aria_label="Menus"))
    return html.Header([html.H1("HJB Explorer"), _equation(), _introduction(), navigation])


def presenting_and_theme() -> list[html.Button]:
    return [
        button("Present", "present", title="Large type, for a projector. Escape leaves."),
        button("◐", "theme", name="Switch between light and dark", className="icon"),
    ]


def _introduction() -> html.Div:
    words: list[Any] = [
        "Sell ",
        html.Em("x"),
        " shares in time ",
        html.Em("t"),
        ": fast is costly, slow is risky. ",
        html.Strong("Drag Volatility and watch the value V sink."),
    ]
    close = button("✕", "dismiss-intro", name="Dismiss the introduction", className="icon")
    return slot("intro", html.Div, children=[html.P(words), close], hidden=True)


def notice() -> html.Div:
    parts = [
        slot("notice-text", role="status"),
        button("✕", "dismiss", name="Dismiss this notice", className="icon"),
    ]
    return html.Div(parts, id="notice", className="notice", hidden=True, disable_n_clicks=True)


def copy_progress() -> html.Div:
    parts = [
        html.Span("Making a live copy…", role="status"),
        slot("copy-progress-bar", html.Progress, max="1", **attributes(aria_label="The live copy")),
        button("Cancel", "cancel-copy", name="Cancel the live copy"),
    ]
    return slot("copy-progress", html.Div, children=parts, className="notice", hidden=True)


def _entry(title: str, summary: str) -> list[Any]:
    return [html.Strong(title), html.Small(summary)]


def _equation() -> html.P:
    pieces = "V|t| = ½σ²x² V|rr| + b x V|r| + sup|ξ| [ −ξ V|x| − f(ξ) V|r| ]".split("|")  # noqa: SIM905
    return html.P(
        [html.Sub(piece) if index % 2 else piece for index, piece in enumerate(pieces)],
        className="equation",
        title="V is the best expected utility of selling x shares within time t, from revenue r.",
    )
