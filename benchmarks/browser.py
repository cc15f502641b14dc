"""How quick the page feels, in Chromium on the default scenario. Times are taken inside the page.

"Data" is when the new figures are handed to Plotly, and "paint" is how much longer it takes until
all four are on screen. Without a GPU, painting runs in software and is far slower than usual.
"""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Page

from tests.harness.chromium import chromium
from tests.harness.servers import Server, wait_for

_REPEATS = 9
_PROBES = """() => {
  window.marks = {};
  for (const event of ["pointerup", "pointermove", "keydown"]) {
    addEventListener(event, () => (marks[event] = performance.now()), true);
  }
  const after = (object, name, mark) => {
    const original = object[name];
    object[name] = (...values) => { original(...values); marks[mark] ??= performance.now(); };
  };
  after(hjb.plots, "showPanels", "data");
  after(hjb.indicator, "show", "indicator");
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    plot.on("plotly_afterplot", () => requestAnimationFrame(() => setTimeout(() => {
      marks.painted = (marks.painted ?? 0) + 1;
      marks.paint = performance.now();
    })));
  }
}"""
_ALL_FOUR = "document.querySelectorAll('.gl-container canvas').length === 4"
# Clock times at which the frame after each new surface was shown.
_WATCH_START = """
window.shown = [];
let count = 0;
(function look() {
  window.told ||= document.getElementById("status")?.textContent.includes("Compiling");
  const surfaces = document.querySelectorAll(".gl-container canvas").length;
  for (; count < surfaces; count++) setTimeout(() => shown.push(Date.now() / 1000));
  if (count) requestAnimationFrame(look);
  else setTimeout(() => requestAnimationFrame(look), 100);
})();
"""


def _rest(page: Page) -> None:
    page.wait_for_function("document.body.dataset.frames === 'true'", polling=100)
    page.wait_for_timeout(700)


def _drag(page: Page, share: float) -> dict[str, float]:
    """Move the volatility slider in one step, pause, and let go."""
    page.locator("#slider-volatility [role=slider]").hover()
    track = page.locator("#slider-volatility .dash-slider-root").bounding_box()
    if track is None:
        raise LookupError("The slider is not on the page.")
    page.mouse.down()
    page.wait_for_timeout(300)
    page.evaluate("marks = {}")
    page.mouse.move(track["x"] + share * track["width"], track["y"] + track["height"] / 2)
    page.wait_for_timeout(600)
    page.mouse.up()
    page.wait_for_function("marks.painted >= 4", polling=500)
    marks = page.evaluate("marks")
    _rest(page)
    return {
        "indicator": marks["indicator"] - marks["pointermove"],
        "data": marks["data"] - marks["pointerup"],
        "paint": marks["paint"] - marks["data"],
    }


def _interaction(browser: Browser, server: Server) -> None:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(server.url)
    page.wait_for_function(_ALL_FOUR)
    _rest(page)
    page.evaluate(_PROBES)
    posts: list[str] = []
    page.on("request", lambda request: posts.append(request.post_data or ""))
    shares = [0.15 + 0.08 * n for n in range(_REPEATS)]
    for title, target in (("a new scenario", 400), ("one seen before", 200)):
        posts.clear()
        runs = [_drag(page, share) for share in shares]
        median = {key: statistics.median(run[key] for run in runs) for key in runs[0]}
        jobs = sum('"task":{' in post for post in posts)
        print(
            f"  release to data, {title}: {median['data']:.0f} ms "
            f"({median['data'] / target:.2f} of the target), {jobs} jobs for {len(runs)} changes; "
            f"paint {median['paint']:.0f} ms more"
        )
    print(f"  indicator while dragging: {median['indicator']:.0f} ms (target 150)")

    posts.clear()
    steps = []
    for _ in range(_REPEATS):
        page.evaluate("marks = {}")
        page.locator("#slider-frame [role=slider]").press("ArrowLeft")
        page.wait_for_function("marks.painted >= 4", polling=500)
        steps.append(page.evaluate("marks.data - marks.keydown"))
    print(f"  time slider step to data: {statistics.median(steps):.0f} ms, {len(posts)} requests")
    page.close()


def _payload(browser: Browser, server: Server, query: str) -> None:
    page = browser.new_page()
    page.goto(f"{server.url}?{query}")
    page.wait_for_function(
        """() => window.hjb?.config && document.body.dataset.stale === "false" """, timeout=120_000
    )
    sent = page.evaluate(
        """() => performance.getEntriesByType("resource")
            .filter(entry => entry.name.includes("_dash-update"))
            .reduce((sum, entry) => sum + entry.transferSize, 0)"""
    )
    print(
        f"  sent before the first picture, {query or 'default'}: {sent / 1000:.0f} kB (target 500)"
    )
    page.close()


def _start(browser: Browser, folder: Path, title: str) -> None:
    shutil.rmtree(folder / "store", ignore_errors=True)
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.add_init_script(_WATCH_START)
    began = time.time()
    with Server(folder, NUMBA_CACHE_DIR=str(folder / "kernels")) as server:
        wait_for(lambda: "is at" in server.log.read_text(), "the server")
        listening = time.time() - began
        page.goto(server.url)
        page.wait_for_function("shown.length === 4", polling=500, timeout=120_000)
        first, *_, last = (moment - began for moment in page.evaluate("shown"))
        server.ready()
        ready = time.time() - began
        told = f"; it says that it compiles, and is done at {ready:.1f} s" * page.evaluate("!!told")
        print(
            f"  {title}: serving after {listening:.1f} s, first surface at {first:.1f} s, "
            f"all four at {last:.1f} s{told}"
        )
    page.close()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        folder = Path(scratch)
        print(f"\nThe page, in Chromium {browser.version}; medians of {_REPEATS}")
        _start(browser, folder, "first ever start")
        _start(browser, folder, "later start")
        with Server(folder, NUMBA_CACHE_DIR=str(folder / "kernels")) as server:
            _interaction(browser, server.ready())
            for query in ("", "nx=401&nr=401&r_min=-50&r_max=50"):
                _payload(browser, server, query)
