"""How often the plots are drawn while a slider is held, and how soon after one move, in Chromium.

The peer is a page that does nothing but hand the same figures to `Plotly.react`.
"""

import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Browser, Page

from benchmarks.browser import DESKTOP, FREE_RASTERISING, internals_url, probe
from benchmarks.timing import print_table
from callbacks.routes.static_files import plotly_path
from layouts.inputs.address import write_query
from solver import load
from tests.harness.chromium import chromium
from tests.harness.servers import Server

_CHANGES, _ROUNDS, _MILLISECONDS = 7, 3, 3000
_BUSY = '{"stops": [], "sizes": [], "busy": true}\n'
_PHONE = {
    "viewport": {"width": 390, "height": 844},
    "device_scale_factor": 2,
    "is_mobile": True,
    "has_touch": True,
}
_PHONE_SLOWDOWN = 4


class Case(NamedTuple):
    name: str
    query: str = ""
    slider: str = "volatility"
    is_phone: bool = False


class Rate(NamedTuple):
    per_second: float
    milliseconds: float  # of the main thread's processor time, for each update

    def cells(self) -> list[str]:
        return [f"{self.per_second:.1f}", f"{self.milliseconds:.1f} ms"]


_OPENING = Case("the opening page")
_CASES = [
    _OPENING,
    Case("a phone, slowed four times", is_phone=True),
    Case("as maps", "plots=map"),
    Case("`hedge`, in Strategy", f"{write_query(load('hedge'))}&view=strategy", "correlation"),
]


@contextmanager
def _opened(browser: Browser, url: str, case: Case) -> Iterator[Page]:
    with browser.new_page(**(_PHONE if case.is_phone else DESKTOP)) as page:
        page.goto(f"{url}?{case.query}")
        page.wait_for_selector("body[data-phase=done] .js-plotly-plot", timeout=120_000)
        page.wait_for_timeout(3000)  # for the other plots
        yield page


def _prefetch(page: Page, slider: str) -> None:
    page.focus(f"#slider-{slider} input")
    probe(page, "awaitPrefetch")


def _rate(page: Page, case: Case, name: str, *arguments: object) -> Rate:
    """Run a probe that updates the plots in every frame."""
    session = page.context.new_cdp_session(page)

    def busy_seconds() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return float(next(each["value"] for each in metrics if each["name"] == "TaskDuration"))

    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    session.send(
        "Emulation.setCPUThrottlingRate", {"rate": _PHONE_SLOWDOWN if case.is_phone else 1}
    )
    before = busy_seconds()
    found = probe(page, name, *arguments, _MILLISECONDS)
    seconds = busy_seconds() - before
    session.detach()
    return Rate(1000 * found["updates"] / found["time"], 1000 * seconds / found["updates"])


def _median(rates: list[Rate]) -> Rate:
    return Rate(*map(statistics.median, zip(*rates, strict=True)))


def _drag(browser: Browser, url: str, case: Case) -> list[str]:
    with (
        _opened(browser, url, case) as page,
        browser.new_page(**(_PHONE if case.is_phone else DESKTOP)) as bare,
    ):
        _prefetch(page, case.slider)
        pictures = probe(page, "hold", case.slider)
        bare.goto(url + "health")
        bare.add_script_tag(url=url + plotly_path())
        probe(bare, "setUpBare", pictures, internals_url(url))
        ours, peers = [], []
        for _ in range(_ROUNDS):
            ours.append(_rate(page, case, "drag", case.slider))
            peers.append(_rate(bare, case, "dragBare"))
    rate, peer = _median(ours), _median(peers)
    return [*rate.cells(), *peer.cells(), f"{rate.per_second / peer.per_second:.1f}"]


def _turn(browser: Browser, url: str) -> list[str]:
    with _opened(browser, url, _OPENING) as page:
        return [
            *_median([_rate(page, _OPENING, "turn") for _ in range(_ROUNDS)]).cells(),
            *[""] * 3,
        ]


def _delays(browser: Browser, url: str, case: Case) -> list[str]:
    shares = [0.1 + 0.12 * n for n in range(_CHANGES)]
    with _opened(browser, url, case) as page:
        page.route("**/_track", lambda route: route.fulfill(body=_BUSY))
        previewed = [probe(page, "oneChange", case.slider, share) for share in shares]
        page.unroute("**/_track")
        _prefetch(page, case.slider)
        prefetched = [probe(page, "oneChange", case.slider, share + 0.04) for share in shares]
    wanted = ((prefetched, "move"), (previewed, "move"), (prefetched, "release"))
    return [f"{statistics.median(each[key] for each in found):.0f} ms" for found, key in wanted]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, Server(Path(scratch)) as server:
        url = server.ready().url
        with chromium(FREE_RASTERISING) as browser:
            version = browser.version
            # First, while the store lacks the pictures that the previews ask for.
            delays = [[c.name, *_delays(browser, url, c)] for c in _CASES if not c.is_phone]
            rates = [[case.name, *_drag(browser, url, case)] for case in _CASES]
            rates.append(["the opening page, turned by the mouse", *_turn(browser, url)])
        with chromium() as browser:
            rates.append(
                ["the opening page, rasterised in software", *_drag(browser, url, _OPENING)]
            )
    print_table(
        f"A held slider in Chromium {version}, with rasterising free. Targets: 40 a second and 5 "
        "times Plotly.react on the opening page, and 20 a second on the phone.",
        ["Page", "Drawn a second", "Main thread", "`Plotly.react`", "Its main thread", "Ratio"],
        rates,
    )
    print_table(
        "One move. Targets on the opening page: 33 ms, 100 ms and 200 ms.",
        ["Page", "Move to drawn, prefetched", "By a preview", "Release to settled"],
        delays,
    )
