"""How long the first picture takes, after a start and over a slow link, and what a visit moves."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Page

from benchmarks.timing import print_table
from tests.harness.chromium import chromium
from tests.harness.servers import Server, wait_for_port

_MOVED = "performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"
_SLOW_LINK = {
    "offline": False,
    "latency": 50,
    "downloadThroughput": 125e3,
    "uploadThroughput": 125e3,
}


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


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        folder = Path(scratch)
        rows = [[name, *_start(browser, folder)] for name in ("first ever start", "later start")]
        with Server(folder, NUMBA_CACHE_DIR=str(folder / "kernels")) as server:
            url = server.ready().url
            with browser.new_page() as page:
                for name in ("first visit", "second visit"):
                    rows.append([name, *_visit(page, url, time.monotonic())])
            with browser.new_page() as page:
                network = page.context.new_cdp_session(page)
                network.send("Network.enable")
                network.send("Network.emulateNetworkConditions", _SLOW_LINK)
                rows.append(["first visit at 1 Mbit/s", *_visit(page, url, time.monotonic())])
    title = "The opening page. Targets: 2.5 MB, and then 0.4 MB."
    print_table(title, ["Case", "First surface", "Moved"], rows)
