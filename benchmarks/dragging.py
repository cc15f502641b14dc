"""How closely the plots follow a held slider, in Chromium. Times are taken inside the page.

"Data" is when Plotly is handed the new figures. Without a GPU, Chromium draws 3D in software and
that sets the rate, so the rate is compared with a page that does nothing but draw.
"""

import statistics
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page

from benchmarks.timing import print_table
from callbacks.routes.static_files import plotly_path
from layouts.inputs.address import write_query
from solver import load
from tests.harness.chromium import chromium
from tests.harness.servers import Server

_CHANGES, _ROUNDS, _DRAG_MILLISECONDS = 9, 3, 5000
_PROBES = Path(__file__).with_name("probes.js").read_text("utf-8")
_BUSY = '{"stops": [], "sizes": [], "busy": true}\n'
_CASES = {
    "default, 3D": (write_query(load("default")), "volatility"),
    "default, maps": ("plots=map", "impact"),
    "hedge": (f"{write_query(load('hedge'))}&view=strategy", "correlation"),
}


def _probe(page: Page, name: str, *arguments: object) -> Any:
    call = """async ([source, name, values]) =>
        (await import(`data:text/javascript,${encodeURIComponent(source)}`))[name](...values)"""
    return page.evaluate(call, [_PROBES, name, arguments])


def _bare_rate(browser: Browser, url: str, figures: str, lightly: bool) -> float:
    with browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        page.goto(url + "health")
        page.add_script_tag(url=url + plotly_path())
        return float(_probe(page, "bare", figures, _DRAG_MILLISECONDS, lightly))


def _measure(browser: Browser, url: str, query: str, slider: str) -> list[str]:
    with browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        page.goto(f"{url}?{query}")
        page.wait_for_function("document.body.dataset.phase === 'done'", polling=100)
        page.wait_for_timeout(3000)
        shares = [0.06 + 0.099 * n for n in range(_CHANGES)]
        page.route("**/_track", lambda route: route.fulfill(body=_BUSY))
        previewed = [_probe(page, "oneChange", slider, share) for share in shares]
        page.unroute("**/_track")
        page.focus(f"#slider-{slider} input")
        page.wait_for_timeout(12_000)  # the page's longest rest, and then the whole track
        held = [_probe(page, "oneChange", slider, share + 0.04) for share in shares]
        rates = []
        for _ in range(_ROUNDS):
            ours = _probe(page, "drag", slider, _DRAG_MILLISECONDS)
            page.wait_for_timeout(2000)
            others = (_bare_rate(browser, url, ours["figures"], light) for light in (True, False))
            rates.append([ours["rate"], *others])
    rate, *bare = map(statistics.median, zip(*rates, strict=True))
    wanted = ((held, "move"), (previewed, "move"), (held, "release"))
    times = (statistics.median(each[key] for each in changes) for changes, key in wanted)
    return [
        *(f"{time:.0f} ms" for time in times),
        f"{rate:.1f}",
        *(f"{rate / other:.2f}×" for other in bare),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, Server(Path(scratch)) as server:
        url = server.ready().url
        with chromium() as browser:
            print_table(
                f"A held slider in Chromium {browser.version}, medians. Targets on the default "
                "scenario: 16 ms, 100 ms, 200 ms and 0.7×.",
                [
                    "Page",
                    "Move to data, from a track",
                    "From a preview",
                    "Release to settled",
                    "Updates/s",
                    "Of bare Plotly, resampled alike",
                    "Of bare Plotly as shipped",
                ],
                [[name, *_measure(browser, url, *case)] for name, case in _CASES.items()],
            )
