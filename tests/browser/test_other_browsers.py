"""The page's main path and a live copy, in Firefox and in WebKit, which is Safari's engine."""

import pytest

from solver import load, solve
from tests.browser.test_copies import export
from tests.browser.test_in_place import share_that_differs
from tests.harness.servers import wait_for
from tests.harness.webdriver import find_firefox, find_webkit, firefox, webkit
from tests.scenarios import DEFAULT

pytestmark = pytest.mark.full

LINK = "?v=1&nx=11&nr=11&embed=w&sliders=volatility"
SLIDER = "#slider-volatility input"
SURFACE = "document.getElementById('plot-w')._fullData[0]"
DRAW_COUNTS = "document.getElementById('plot-w').drawCounts"


@pytest.fixture(scope="module", params=["Firefox", "WebKit"])
def page(request, tmp_path_factory):
    find, start = (find_firefox, firefox) if request.param == "Firefox" else (find_webkit, webkit)
    if not find():
        pytest.skip(f"No {request.param} found. Run: python -m tests.harness.webdriver")
    with start(tmp_path_factory.mktemp(request.param)) as running:
        yield running


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    return export(LINK, tmp_path_factory.mktemp("copy") / "plot.html")


def expect_surface(page, scenario):
    corner = float(solve(scenario).w[-1, 0, 0])
    page.until(f"{SURFACE}.type == 'surface' && Math.abs({SURFACE}.z[0][0] - {corner}) < 1e-5")


def steady_screenshot(page):
    """The plot once it has stopped changing, with a few frames drawn between two looks."""

    def look():
        first = page.screenshot("#plot-w")
        page.wait_for_frames(3)
        return share_that_differs(first, page.screenshot("#plot-w")) == 0 and [first]

    return wait_for(look, "the plot to stop changing")[0]


def test_a_slider_is_dragged_and_a_lesson_opens(page, server):
    page.open(f"{server.url}?plots=3d&focus=w")
    expect_surface(page, DEFAULT)
    page.point(SLIDER, 0.5, "pointerDown")
    page.point(SLIDER, 0.999)
    expect_surface(page, DEFAULT.replace(volatility=1))
    page.point(SLIDER, 0.999, "pointerUp")
    page.until("location.search.includes('volatility=1&') && document.body.dataset.phase=='done'")
    for part in ("#menu-lessons summary", "[data-action=lesson][data-value=cfl]"):
        page.point(part, 0.5, "pointerDown", "pointerUp")
    expect_surface(page, DEFAULT.replace(dt=0.0004))
    page.until("!!document.querySelector('#lesson math')")
    assert page.errors() == []


def test_a_live_copy_opens_from_disk_and_updates_its_surface_in_place(page, copy):
    page.open(copy.as_uri())
    expect_surface(page, start := load(LINK))
    page.point(SLIDER, 0.001, "pointerDown")
    expect_surface(page, start.replace(volatility=0))
    before, counts = steady_screenshot(page), page.evaluate(DRAW_COUNTS)

    page.point(SLIDER, 0.999)
    expect_surface(page, start.replace(volatility=1))
    in_place, held = steady_screenshot(page), page.evaluate(DRAW_COUNTS)
    assert held["inPlace"] > counts["inPlace"] and held["full"] == counts["full"]

    page.point(SLIDER, 0.999, "pointerUp")
    page.until(f"{DRAW_COUNTS}.full > {held['full']}")
    redrawn = steady_screenshot(page)
    assert share_that_differs(before, redrawn) > 0.02
    assert share_that_differs(in_place, redrawn) < 0.001
    assert page.errors() == []
