"""The page's main path and a live copy, in Firefox and in WebKit, which is Safari's engine."""

import pytest

from solver import load, solve
from tests.browser.test_copies import export
from tests.harness.webdriver import find_firefox, find_webkit, firefox, webkit
from tests.scenarios import DEFAULT

pytestmark = pytest.mark.full

LINK = "?v=1&nx=11&nr=11&embed=w&sliders=volatility"
SLIDER = "#slider-volatility input"
SURFACE = "document.getElementById('plot-w')._fullData[0]"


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


def drag_volatility_to_its_end(page, start):
    expect_surface(page, start)
    page.point(SLIDER, 0.5, "pointerDown")
    page.point(SLIDER, 0.999)
    expect_surface(page, start.replace(volatility=1))
    page.point(SLIDER, 0.999, "pointerUp")


def test_a_slider_is_dragged_and_a_lesson_opens(page, server):
    page.open(f"{server.url}?plots=3d&focus=w")
    drag_volatility_to_its_end(page, DEFAULT)
    page.until("location.search.includes('volatility=1&') && document.body.dataset.phase=='done'")
    for part in ("#menu-lessons summary", "[data-action=lesson][data-value=cfl]"):
        page.point(part, 0.5, "pointerDown", "pointerUp")
    expect_surface(page, DEFAULT.replace(dt=0.0004))
    page.until("!!document.querySelector('#lesson math')")
    assert page.errors() == []


def test_a_live_copy_opens_from_disk_and_follows_its_slider(page, copy):
    page.open(copy.as_uri())
    drag_volatility_to_its_end(page, load(LINK))
    assert page.errors() == []
