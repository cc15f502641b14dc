"""What a lecturer does, at a projector's size."""

import re
import sys
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from layouts.lessons import read_lessons
from layouts.views.paper.gallery import FIGURES
from solver import solve
from tests.harness.servers import Server
from tests.scenarios import DEFAULT, EXAMPLE_1

PROJECTOR = (1280, 720)
SPILLING = """() => [...document.querySelectorAll(
    "html, main, aside, .indicator, .panel, .control, .gauge, .table, .formula"
)].filter(part => {
    const box = part.getBoundingClientRect();
    const scrolls = !part.matches("svg, .control") && (part.scrollHeight > part.clientHeight + 1
        || part.scrollWidth > part.clientWidth + 1);
    return box.width && (scrolls || box.right > innerWidth + 1 || box.bottom > innerHeight + 1);
}).map(part => part.getAttribute("class") ?? part.tagName)"""


@pytest.mark.parametrize(
    ("size", "names"),
    [(PROJECTOR, ["singularity", "block-trade"]), ((1024, 768), ["cfl", "k-o", "hedge"])],
)
@pytest.mark.full
def test_a_clicker_walks_through_lessons_and_nothing_scrolls_or_clips(revisit, size, names):
    explorer = revisit(size=size)
    for name in names:
        explorer.go(f"lesson={name}&present=1")
        for step in read_lessons()[name].steps:
            expect(explorer["#lesson h2"]).to_have_text(step.title)
            expect(explorer[".control:visible"]).to_have_count(len(step.sliders))
            explorer.settle()["#lesson summary"].click()
            explorer.until(f"() => !({SPILLING})().length", seconds=10, otherwise=SPILLING)
            assert explorer["#lesson"].evaluate("e => parseInt(getComputedStyle(e).fontSize)") >= 15
            explorer.page.keyboard.press("PageDown")
    explorer.page.keyboard.press("PageUp")
    expect(explorer["#lesson .caption"]).to_contain_text(
        "step 1 of 2" if size == PROJECTOR else "2 of 3"
    )
    explorer.page.keyboard.press("Escape")
    expect(explorer["header"]).to_be_visible()


@pytest.mark.full
def test_present_shows_the_sliders_that_were_moved(visit):
    explorer = visit("plots=map", size=PROJECTOR)
    explorer.thumb("risk_aversion").press("ArrowRight")
    explorer.press("Present")
    expect(explorer[".control:visible label"]).to_have_text(["Risk aversion A"])
    expect(explorer.page).to_have_url(re.compile("present=1"))
    assert explorer.settle().page.evaluate(SPILLING) == []


@pytest.mark.full
def test_a_blow_up_opens_marked_and_replays_from_a_smooth_start(visit):
    def teeth():
        return np.nanmax(np.abs(np.diff(explorer.heights("sawtooth"), 2, axis=1)))

    explorer = visit(DEFAULT.replace(dt=0.004), size=PROJECTOR)
    expect(explorer["#answer"]).to_contain_text("Diverged on step 11")
    expect(explorer["#plot-sawtooth .legendtext"]).to_have_text("first node to fail")
    assert teeth() > 20 and explorer.layout("growth", "yaxis.type") == "log"
    # Rounding seeds the sawtooth, so the step on which it is tallest varies with the processor.
    last = re.search(r"On (step 1[5-8]) ", explorer["#answer"].text_content())[1]
    explorer.press("Map")
    explorer.settle().press("Play")
    expect(explorer["#frame-label"]).to_have_text(re.compile(r"step \d$"))
    expect(explorer["#frame-label"]).to_have_text(last)
    expect(explorer["[data-action=play][aria-pressed=true]"]).to_have_count(0)
    explorer.thumb("frame").press("Home")
    explorer.expect_heights("sawtooth", solve(DEFAULT, [0.1]).w[0])


@pytest.mark.full
def test_the_gallery_opens_each_of_the_papers_figures(revisit):
    explorer = revisit(size=PROJECTOR)
    for figure in FIGURES:
        explorer.choose("lessons", "The paper's figures")
        entry = explorer["#gallery .figures button"].nth(figure.number - 1)
        expect(entry).to_contain_text(figure.measurement)
        entry.click()
        expect(explorer["#title-paper-figure"]).to_contain_text(f"Figure {figure.number}.")
        expect(explorer["#answer"]).to_contain_text(figure.claim)
        assert explorer.drawn("paper-figure") == "heatmap"


def test_a_preset_opens_on_its_own_cut_and_the_singularity_can_be_taken_out(revisit):
    explorer = revisit(size=PROJECTOR)
    explorer.choose("presets", "example 1")
    expect(explorer["[data-name=axes][aria-pressed=true]"]).to_have_text("t, x")
    explorer.go(DEFAULT.replace(offset=None)).about("w").press("w − ũ")
    steady = 0.5 * DEFAULT.grid.x[:, None] ** 2 / 5 - DEFAULT.grid.r
    explorer.expect_heights("w", solve(DEFAULT.replace(offset=None)).w[-1] - steady)


@pytest.mark.parametrize("plots", ["3d", "map"])
@pytest.mark.full
def test_hover_on_a_compressed_axis_gives_the_true_value(visit, plots):
    oblong = EXAMPLE_1.replace(nx=21, dt=None)  # so that rows cannot pass for columns
    explorer = visit((oblong, f"focus=value&plots={plots}"), size=PROJECTOR)
    expect(explorer["#detail-value"]).to_contain_text("logarithmic")
    explorer.drawn("value")
    label = explorer.hover("value")
    x, r, value = map(float, re.findall(r"= (-?[\d.]+(?:e[-+]?\d+)?)", label))
    solution = solve(oblong)
    i, k = np.abs(solution.x - x).argmin(), np.abs(solution.r - r).argmin()
    assert value == pytest.approx(solution.value[-1, i, k], rel=5e-3)


@pytest.mark.full
def test_a_newcomer_is_introduced_once(visit):
    explorer = visit("plots=map", size=PROJECTOR)
    expect(explorer["#intro"]).to_contain_text("Drag Volatility")
    explorer.press("Dismiss the introduction")
    explorer.page.reload()
    expect(explorer.settle()["#intro"]).to_be_hidden()


@pytest.mark.full
def test_share_gives_the_class_an_address_or_says_that_there_is_none(visit, tmp_path):
    explorer = visit("plots=map", size=PROJECTOR)
    explorer.choose("share", "Let the class join")
    expect(explorer["#join"]).to_contain_text("works on this computer only")

    # It listens on loopback, and is only told that it has another address.
    script = (
        "import app, waitress\n"
        "made = app.create_app(app.Settings.from_environment(), public_hosts=['192.0.2.7:8050'])\n"
        "waitress.serve(made.server, host='127.0.0.1', port={port}, threads=8)"
    )
    with Server(tmp_path, [sys.executable, "-c", script], HJB_WORKERS="1") as server:
        explorer = visit("plots=map", url=server.ready().url, size=PROJECTOR)
        explorer.choose("share", "Let the class join")
        expect(explorer["#join-link"]).to_have_text("http://192.0.2.7:8050/")
        explorer.until("() => document.querySelector('#join img').naturalWidth")
        (link,) = parse_qs(urlsplit(explorer["#join img"].get_attribute("src")).query)["link"]
        assert link.startswith("http://192.0.2.7:8050/?v=1") and "plots=map" in link
        expect(explorer["#join img"]).to_be_in_viewport(ratio=1)
        explorer.page.goto("about:blank")
