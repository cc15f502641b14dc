"""Takes the manual's pictures of the running page. `make pictures` runs it."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser.explorer import Explorer
from tests.harness.chromium import chromium
from tests.harness.servers import Server, wait_for

FOLDER = Path(__file__).with_name("pictures")
SIZE = (1366, 720)
OPENING = "v=1&volatility=0.5&impact=0.5&offset=1&t_start=0.1&horizon=5&x_max=2"
LINKS = {
    "surfaces": f"{OPENING}&nx=15&solution=both",
    "concavity": f"{OPENING}&boundary=paper&view=concavity",
    "boundaries": f"{OPENING}&boundary=paper&view=boundaries",
    "convergence": f"{OPENING}&view=convergence",
    "theorem": f"{OPENING}&dt=0.0006&view=convergence&view_page=theorem",
    "strategy": f"{OPENING}&view=strategy",
    "blow-up": f"{OPENING}&dt=0.004",
    "lesson": "lesson=cfl",
}
DRAG = [0.3 + 0.05 * stop for stop in range(10)]  # places on Volatility, as shares of its length
MOVING_WIDTH = 900


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as cache,
        Server(Path(cache)) as server,
        chromium() as browser,
    ):
        explorer = Explorer(browser, server.ready().url, size=SIZE).open("")
        _save_drag(explorer)
        for name, link in LINKS.items():
            _save(explorer.open(link), name)
        explorer.open(OPENING).choose("more", "Pin run")
        explorer.settle().type("volatility", "0.9")
        explorer.settle().press("Compare")
        _save(explorer.let_go().settle(), "compare")


def _save(explorer: Explorer, name: str) -> None:
    _screenshot(explorer).save(FOLDER / f"{name}.webp", quality=70, method=6)


def _save_drag(explorer: Explorer) -> None:
    """The frames are taken from the highest volatility down, so that the axes hold still."""
    explorer.hold("volatility", DRAG[0])
    frames = []
    for place in reversed(DRAG):
        explorer.drag("volatility", place)
        explorer.until("() => document.body.dataset.stale === 'false'")
        frames.append(_screenshot(explorer))
    explorer.let_go()
    small = MOVING_WIDTH, MOVING_WIDTH * SIZE[1] // SIZE[0]
    back = [frame.resize(small, Image.Resampling.LANCZOS) for frame in frames]
    first, *rest = back[::-1] + back[1:-1]
    first.save(FOLDER / "drag.webp", save_all=True, append_images=rest, duration=110, quality=50)


def _screenshot(explorer: Explorer) -> Image.Image:
    """Once the plots are drawn and no longer change."""

    def steady() -> bytes:
        before = explorer.page.screenshot()
        explorer.page.wait_for_timeout(500)
        return before if before == explorer.page.screenshot() else b""

    explorer.until("() => 'plotly' in document.body.dataset")
    return Image.open(io.BytesIO(wait_for(steady, "a steady picture"))).convert("RGB")


if __name__ == "__main__":
    main()
