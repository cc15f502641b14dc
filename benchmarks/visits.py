"""How long the opening page takes, after a start and over slow links, and what a visit moves."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Page

from benchmarks.browser import DESKTOP, FREE_RASTERISING, internals_url, probe
from benchmarks.timing import print_table
from callbacks.routes.static_files import plotly_path
from tests.harness.chromium import chromium
from tests.harness.servers import Server, wait_for_port

_ROUNDS, _SURFACES, _LATENCY_MILLISECONDS = 5, 4, 50
_MOVED = "performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"
_BARE_PAGE = """<!DOCTYPE html>
<body style="display: flex; flex-wrap: wrap; margin: 0">
<script defer src="{plotly}"></script>
<script type="module">
  import {{ limitResampling }} from "{internals}";
  for (const {{ data, layout }} of {figures}) {{
    const plot = document.body.appendChild(document.createElement("div"));
    Plotly.newPlot(plot, data, layout, {{ displayModeBar: false }});
    if ({is_resampled_alike}) limitResampling(plot);
  }}
</script>"""


def _throttle(page: Page, megabits: float) -> None:
    rate = megabits * 1e6 / 8
    link = {"latency": _LATENCY_MILLISECONDS, "downloadThroughput": rate, "uploadThroughput": rate}
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    session.send("Network.emulateNetworkConditions", {"offline": False, **link})


def _visit(page: Page, url: str, began: float) -> list[str]:
    page.goto(url, wait_until="commit")
    page.wait_for_selector("#plot-w canvas", timeout=120_000)
    seconds = time.monotonic() - began
    page.wait_for_selector("body[data-phase=done]", timeout=120_000)
    return [f"{seconds:.1f} s", f"{page.evaluate(_MOVED) / 1e6:.2f} MB"]


def _start(browser: Browser, folder: Path) -> list[str]:
    shutil.rmtree(folder / "store", ignore_errors=True)
    began = time.monotonic()
    with (
        Server(folder, NUMBA_CACHE_DIR=str(folder / "kernels")) as server,
        browser.new_page() as page,
    ):
        wait_for_port(server.port, "the server")
        row = _visit(page, server.url, began)
        server.ready()
        return row


def _visits(browser: Browser, url: str) -> list[list[str]]:
    with browser.new_page() as page:
        names = ("first visit", "second visit")
        rows = [[name, *_visit(page, url, time.monotonic())] for name in names]
    with browser.new_page() as page:
        _throttle(page, 1)
        return [*rows, ["first visit at 1 Mbit/s", *_visit(page, url, time.monotonic())]]


def _seconds_to_all_surfaces(browser: Browser, url: str, html: str) -> float:
    """A first visit at 10 Mbit/s. Any `html` replaces the page, and takes no time to arrive."""
    with browser.new_page(**DESKTOP) as page:
        _throttle(page, 10)
        if html:
            page.route(url, lambda route: route.fulfill(body=html, content_type="text/html"))
        page.goto(url, wait_until="commit")
        return float(probe(page, "awaitSurfaces", _SURFACES)) / 1000


def _against_bare_plotly(browser: Browser, url: str) -> list[list[str]]:
    with browser.new_page(**DESKTOP) as page:
        page.goto(url)
        probe(page, "awaitSurfaces", _SURFACES)
        parts = {
            "figures": probe(page, "pictureOf"),
            "plotly": url + plotly_path(),
            "internals": internals_url(url),
        }
    pages = {
        "the opening page": "",
        "bare Plotly, resampled alike": _BARE_PAGE.format(**parts, is_resampled_alike="true"),
        "bare Plotly as shipped": _BARE_PAGE.format(**parts, is_resampled_alike="false"),
    }
    rounds = [
        [_seconds_to_all_surfaces(browser, url, html) for html in pages.values()]
        for _ in range(_ROUNDS)
    ]
    times = list(map(statistics.median, zip(*rounds, strict=True)))
    return [
        [name, f"{seconds:.1f} s", f"{times[0] / seconds:.2f}"]
        for name, seconds in zip(pages, times, strict=True)
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with chromium() as browser:
            rows = [
                [name, *_start(browser, folder)] for name in ("first ever start", "later start")
            ]
        with Server(folder, NUMBA_CACHE_DIR=str(folder / "kernels")) as server:
            url = server.ready().url
            with chromium() as browser:
                rows += _visits(browser, url)
            with chromium(FREE_RASTERISING) as browser:
                ratios = _against_bare_plotly(browser, url)
    title = "The opening page. Targets: 2.5 MB, and then 0.4 MB."
    print_table(title, ["Case", "First surface", "Moved"], rows)
    title = "A first visit at 10 Mbit/s, with rasterising free. Target: 1.15 times bare Plotly."
    print_table(title, ["Page", "Four surfaces", "Ours over it"], ratios)
