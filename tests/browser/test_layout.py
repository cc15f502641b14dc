"""The page at four sizes: a desktop, a laptop, a projector and a phone."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from playwright.sync_api import expect

from layouts.lessons import read_lessons
from layouts.views.paper.gallery import FIGURES
from solver import solve
from solver.presets import presets
from tests.harness.servers import wait_for
from tests.scenarios import DEFAULT, OPENING

DESKTOP, LAPTOP, PROJECTOR, PHONE = (1440, 900), (1366, 650), (1280, 720), (390, 750)
SURFACES = ("w", "value", "log", "error")
_SOURCE = Path(__file__).with_name("layout.js").read_text("utf-8")
PAINTED = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def in_page(name):
    """A function of layout.js, as Playwright takes one."""
    return f"() => {{ {_SOURCE.replace('export ', '')} return {name}(); }}"


def expect_no_faults(explorer):
    explorer.page.evaluate(PAINTED)
    faults = in_page("faults")
    explorer.until(f"() => !({faults})().length", seconds=30, otherwise=faults)


def coloured_share(explorer):
    """Of the window: the pixels inside a plot whose R, G and B differ by more than 30."""
    pixels = np.array(Image.open(io.BytesIO(explorer.page.screenshot())).convert("RGB"))
    coloured, count = np.ptp(pixels, axis=2) > 30, 0
    for plot in explorer[".panel .plot:visible"].all():
        x, y, width, height = (int(value) for value in plot.bounding_box().values())
        count += coloured[y : y + height, x : x + width].sum()
    return count / coloured.size


def is_in_sight(explorer, selector):
    """Wholly in the window, and with nothing over its top or its foot."""
    return explorer[selector].evaluate(
        """part => {
            const { x, y, width, height } = part.getBoundingClientRect();
            return [2, height - 2].every(down =>
                part.contains(document.elementFromPoint(x + width / 2, y + down)));
        }"""
    )


def test_the_page_opens_on_four_large_surfaces_that_can_be_trusted(visit):
    explorer = visit(size=DESKTOP)
    explorer.expect_heights("w", solve(OPENING).w[-1, ::2])
    expect(explorer["#verdict"]).to_have_text("Stable")
    expect(explorer["#answer"]).to_contain_text("Within 4% of the true cost")
    for size, least in ((DESKTOP, 0.12), (LAPTOP, 0.08), (PROJECTOR, 0.08)):
        expect_no_faults(explorer.resize(size))
        assert [explorer.drawn(panel) for panel in SURFACES] == ["surface"] * 4
        for part in ("#intro", "#gauge-cfl", "#gauge-k_o", *(f"#plot-{p}" for p in SURFACES)):
            expect(explorer[part]).to_be_in_viewport(ratio=1)
        assert explorer.thumb("dt").bounding_box()["width"] >= 200
        wait_for(lambda least=least: coloured_share(explorer) >= least, "large surfaces", 20)
    assert explorer.camera("value")[1] < 0 < explorer.camera("w")[1]  # V from low revenue
    assert explorer["#plot-w"].evaluate(
        "({ _fullData: [{ contours: c }] }) => c.x.show && c.y.show"
    )

    # Our labels stand where Plotly's own matrices put their ticks.
    assert 5 < explorer.page.evaluate(in_page("gapToTick")) < 14


@pytest.mark.full
def test_a_laptops_first_screen_has_the_equation_and_the_main_sliders_and_help_is_a_click_away(
    revisit,
):
    explorer = revisit("", size=LAPTOP)
    for name in ("volatility", "drift", "impact", "risk_aversion", "horizon", "nx", "nr"):
        assert is_in_sight(explorer, f"#slider-{name}"), name
    assert is_in_sight(explorer, ".equation") and is_in_sight(explorer, "#intro")
    words = "How much the price moves at random."
    expect(explorer.thumb("volatility")).to_have_accessible_description(words)
    for is_visible in (True, False):
        explorer.press("Explain")
        expect(explorer.page.get_by_text(words)).to_be_visible(visible=is_visible)


def test_with_automatic_steps_the_handle_stands_at_the_shortest(revisit):
    explorer = revisit(DEFAULT)
    shortest = solve(DEFAULT).history.dt.min()
    explorer.thumb("dt").press("ArrowRight")
    assert shortest < explorer.settle().value("dt") < 1.3 * shortest
    explorer.thumb("dt").press("Home")
    expect(explorer.settle()["#box-dt"]).to_have_value("")
    explorer.thumb("dt").press("ArrowLeft")
    assert shortest / 1.7 < explorer.settle().value("dt") < shortest


@pytest.mark.full
def test_nothing_moves_while_a_step_is_dragged_across_its_mark(revisit):
    def places(*parts):
        return [explorer[part].bounding_box() for part in ("#indicator", "#slider-dt", *parts)]

    explorer = revisit((DEFAULT.replace(dt=0.0002), "view=surfaces"), size=LAPTOP)
    before, verdicts = places("#plot-w", "#plot-error"), set()
    for dt in ("0.0002", "0.0007", "0.004", "nonsense"):
        explorer.type("dt", dt)
        explorer.settle("invalid" if dt == "nonsense" else "done")
        verdicts.add(explorer["#verdict"].inner_text())
        assert places("#plot-w", "#plot-error") == before
    assert len(verdicts) == 4
    explorer.go("plots=map").hold("dt", 0.3)
    explorer.drag("dt", 0.7)
    expect(explorer["#stability-fix"]).to_be_visible()
    assert places() == before[:2]
    explorer.page.mouse.up()


def test_what_does_not_fit_its_line_is_one_click_away(revisit):
    explorer = revisit(DEFAULT, size=PROJECTOR)
    for part in ("#gauge-corrected", "#gauge-jump", "#gauge-slope", "#reason", "#caption-error"):
        expect(explorer[part]).to_be_hidden()
    before = explorer["#plot-error"].bounding_box()
    explorer[".gauge[data-value=k_o]"].click()
    for gauge, words in (("k_o", "how flat"), ("corrected", "too lenient"), ("jump", "at most ½")):
        expect(explorer[f"[data-meaning={gauge}]"]).to_contain_text(words)
    expect(explorer["#gauge-corrected"]).to_have_text("191")
    expect(explorer["#reason"]).to_be_in_viewport(ratio=1)
    explorer.page.keyboard.press("Escape")
    expect(explorer["#reason"]).to_be_hidden()
    expect(explorer.about("error")["#caption-error"]).to_be_in_viewport(ratio=1)
    explorer["#note-error"].click()
    expect(explorer["#detail-error"]).to_be_in_viewport(ratio=1)
    expect(explorer["#detail-error"]).to_contain_text("at x")
    explorer.page.keyboard.press("Escape")
    expect(explorer["#detail-error"]).to_be_hidden()
    explorer.page.keyboard.press("Enter")
    expect(explorer["#detail-error"]).to_be_visible()
    assert explorer["#plot-error"].bounding_box() == before


@pytest.mark.full
def test_on_a_phone_the_first_screen_has_a_plot_and_its_slider_and_a_finger_does_the_rest(visit):
    explorer = visit(size=PHONE, has_touch=True, is_mobile=True)
    touches = explorer.page.context.new_cdp_session(explorer.page)

    def swipe(across, down):
        box = explorer["#plot-value"].bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        for n, kind in enumerate(["touchStart", *["touchMove"] * 4, "touchEnd"]):
            points = [{"x": x + across * n / 4, "y": y + down * n / 4}] * (kind != "touchEnd")
            touches.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def expect_first_screen(panel, slider):
        expect_no_faults(explorer)
        assert explorer[f"#plot-{panel}"].bounding_box()["height"] >= 240
        assert is_in_sight(explorer, f"#plot-{panel}")
        assert is_in_sight(explorer, f"#slider-{slider}")
        assert explorer.page.evaluate("document.documentElement.scrollWidth") == PHONE[0]

    expect_first_screen("value", "volatility")
    before = explorer.camera("value")
    swipe(80, 0)
    wait_for(lambda: abs(explorer.camera("value")[0] - before[0]) > 0.5, "V to turn", 30)
    assert explorer.page.evaluate("scrollY") == 0
    turn = explorer.layout("value", "scene.camera.eye")
    swipe(0, -150)
    explorer.until("() => scrollY > 60")
    assert explorer.layout("value", "scene.camera.eye") == turn

    def reaches_the_last_plot():
        explorer["#plot-error"].evaluate("plot => plot.scrollIntoView({ block: 'center' })")
        return is_in_sight(explorer, "#plot-error") and is_in_sight(explorer, "#slider-volatility")

    wait_for(reaches_the_last_plot, "the swipe's momentum to end", 30)

    for query, panel, slider in (
        ("lesson=cfl&step=2", "sawtooth", "dt"),
        ("lesson=edges", "concavity", "x_max"),
    ):
        explorer.go(query).page.evaluate("scrollTo(0, 0)")
        expect(explorer["#lesson h2"]).to_be_in_viewport()
        expect_first_screen(panel, slider)


@pytest.mark.full
def test_on_a_phone_the_open_tab_and_the_items_of_more_are_on_the_screen(visit):
    explorer = visit(size=PHONE, has_touch=True, is_mobile=True)
    for scenario in (DEFAULT, DEFAULT.replace(dt=0.05)):  # the second adds a tab, and opens it
        explorer.go(scenario)["#menu-more summary"].click()
        expect(explorer['.tabs [aria-pressed="true"]']).to_be_in_viewport(ratio=0.99)
        expect(explorer["#menu-more .menu-items"]).to_be_in_viewport(ratio=0.99)
        explorer["#menu-more summary"].click()


@pytest.mark.full
def test_on_a_projector_a_step_has_its_own_plots_large_and_its_sliders_in_view(revisit):
    explorer = revisit("lesson=k-o&step=2", size=PROJECTOR)
    for part in ("#slider-offset", "#slider-r_max", "#slider-dt", "#plot-w"):
        expect(explorer[part]).to_be_in_viewport(ratio=0.99)
    explorer.go("lesson=edges")
    expect(explorer[".panel:visible h2"]).to_have_text(["Where V is concave", "V along x"])
    for plot in explorer[".panel .plot:visible"].all():
        assert min(plot.bounding_box()[side] for side in ("width", "height")) > 440
    explorer.press("Enlarge V along x")
    expect(explorer[".panel:visible"]).to_have_count(4)


def _every_picture():
    for name in presets():
        yield LAPTOP, ("preset", name)
    for view in ("concavity", "boundaries", "convergence", "strategy", "strategy&show=detail"):
        yield LAPTOP, f"view={view}"
    yield from ((LAPTOP, query) for query in ("plots=map", *(each.query for each in FIGURES)))
    for mode in ("", "&present=1"):
        for name, lesson in read_lessons().items():
            for step in range(len(lesson.steps)):
                yield PROJECTOR, f"lesson={name}&step={step + 1}{mode}"


@pytest.mark.full
def test_no_label_collides_or_is_clipped_in_any_preset_view_or_lesson_step(visit):
    """The themes differ in colour alone, so one of them stands for both."""
    explorer, found = visit(color_scheme="dark"), {}
    for size, target in _every_picture():
        explorer.resize(size)
        if isinstance(target, tuple):
            explorer.choose("presets", presets()[target[1]].summary)
            explorer.settle()
        else:
            explorer.go(target)
        try:
            expect_no_faults(explorer)
        except PlaywrightTimeoutError:
            found[target] = explorer.page.evaluate(in_page("faults"))
    assert {target: faults for target, faults in found.items() if faults} == {}
