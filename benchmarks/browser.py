"""What the benchmarks in Chromium share."""

from pathlib import Path
from typing import Any

from playwright.sync_api import Page

from callbacks.routes.static_files import build

# WebGL calls still run, but fill no pixels. That gives the rate that a perfect GPU would allow.
FREE_RASTERISING = "--disable-gl-drawing-for-tests"
DESKTOP: dict[str, Any] = {"viewport": {"width": 1440, "height": 900}}

_PROBES = Path(__file__).with_name("probes.js").read_text("utf-8")


def probe(page: Page, name: str, *arguments: object) -> Any:
    """Call a function of probes.js inside the page."""
    call = """async ([source, name, values]) =>
        (await import(`data:text/javascript,${encodeURIComponent(source)}`))[name](...values)"""
    return page.evaluate(call, [_PROBES, name, arguments])


def internals_url(server_url: str) -> str:
    """Of the module with `limitResampling`, which a bare Plotly page borrows to be a fair peer."""
    return f"{server_url}_page/{build()}/plots/plotly_internals.js"
