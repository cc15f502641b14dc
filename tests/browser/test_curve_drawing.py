"""The small plots of risk aversion and of marginal cost, and drawing a curve on them."""

import numpy as np
import pytest
from playwright.sync_api import expect

from solver import solve
from tests.scenarios import DEFAULT

FLAT = DEFAULT.replace(kind="curve", revenues=[-2, -1, 0, 1, 2], aversions=[1] * 5)
W_ALONE = "plots=map&focus=w"


def place(explorer, revenue, aversion):
    """On the screen, while the axes run from −2 to 2 and from 0.1 to 5."""
    explorer["#aversion-plot"].scroll_into_view_if_needed()
    box = explorer["#aversion-plot"].bounding_box()
    up = np.log(aversion / 0.1) / np.log(50)
    return box["x"] + box["width"] * (revenue + 2) / 4, box["y"] + box["height"] * (1 - up)


def expect_curve(explorer, revenues, aversions):
    """In the boxes, and in the plot of w."""
    expect(explorer["#box-revenues"]).to_have_value(revenues)
    expect(explorer["#box-aversions"]).to_have_value(aversions)
    scenario = FLAT.replace(revenues=revenues, aversions=aversions)
    explorer.expect_heights("w", solve(scenario).w[-1])


def drawn_line(explorer):
    pairs = explorer["#aversion-plot polyline"].get_attribute("points").split()
    across, down = np.array([pair.split(",") for pair in pairs], dtype=float).T
    return 4 * across - 2, 0.1 * 50 ** (1 - down)


@pytest.mark.full
def test_it_shows_every_utility_and_a_curve_starts_from_the_one_on_screen(revisit):
    explorer = revisit((DEFAULT, W_ALONE))
    np.testing.assert_allclose(drawn_line(explorer)[1], 1, rtol=0.01)
    explorer.press("Transition")
    explorer.type("width", "0.25")
    r, aversion = drawn_line(explorer.settle())
    np.testing.assert_allclose(aversion, 0.5 + 1.5 / (1 + np.exp(-4 * r)), rtol=0.01)
    expect(explorer[".curve-point"]).to_have_count(0)

    explorer["[data-name=kind][data-value=curve]"].click()
    r, aversion = drawn_line(explorer.settle())
    np.testing.assert_allclose(aversion, 0.5 + 1.5 / (1 + np.exp(-4 * r)), rtol=0.025)
    assert explorer[".curve-point"].count() >= 5


def test_a_mouse_drags_adds_and_removes_points(revisit):
    explorer = revisit((FLAT, W_ALONE))
    mouse, jobs = explorer.page.mouse, explorer.jobs_started()
    mouse.move(*place(explorer, 0, 1))
    box = explorer["#aversion-plot"].bounding_box()
    mouse.down()
    mouse.move(*place(explorer, 0.3, 3), steps=3)
    expect_curve(explorer, "-2,-1,0.3,1,2", "1,1,3,1,1")
    mouse.move(*place(explorer, 4, 50))  # past its neighbour, and off the plot
    expect_curve(explorer, "-2,-1,0.9,1,2", "1,1,5,1,1")
    assert (explorer.jobs_started(), explorer["#aversion-plot"].bounding_box()) == (jobs, box)
    mouse.up()
    explorer.until("() => location.search.includes('revenues=-2,-1,0.9,1,2&aversions=1,1,5,1,1')")

    mouse.dblclick(*place(explorer, 0.9, 5))
    expect_curve(explorer, "-2,-1,1,2", "1,1,1,1")
    explorer.settle()
    mouse.dblclick(*place(explorer, 0, 2))  # its second click does not undo its first
    expect_curve(explorer.settle(), "-2,-1,0,1,2", "1,1,2,1,1")
    explorer.page.go_back()
    expect_curve(explorer, "-2,-1,1,2", "1,1,1,1")


@pytest.mark.full
def test_keys_do_the_same_and_a_typed_mistake_can_be_dragged_away(revisit):
    explorer = revisit((FLAT.replace(revenues=[-1, 1], aversions=[1, 1]), W_ALONE))
    explorer[".curve-point"].first.focus()
    for key in ("Delete", "Enter", "ArrowUp", "ArrowUp", "ArrowLeft", "Tab", "ArrowDown"):
        explorer.page.keyboard.press(key)
    expect_curve(explorer, "-1,-0.1,1", "1,1.5,0.8")
    spoken = "Risk aversion 0.8 at revenue 1"
    expect(explorer[".curve-point:focus"]).to_have_attribute("aria-valuetext", spoken)
    explorer.page.keyboard.press("Delete")
    expect_curve(explorer.settle(), "-1,-0.1", "1,1.5")
    expect(explorer[".curve-point"].last).to_be_focused()

    explorer["[data-curve=aversions] summary"].click()
    explorer.type("revenues", "-1,5; 0,5")
    expect(explorer.settle()[".point-readout:visible"]).to_have_text("r = 0.5, A = 1.5")
    explorer.type("revenues", "1, 0")
    expect(explorer["#message-revenues"]).to_contain_text("0 comes after 1")
    explorer[".curve-point"].last.press("ArrowUp")
    expect_curve(explorer.settle(), "-1.5,0.5", "1,2")


def test_a_cost_curve_starts_from_the_power_stays_convex_and_moves_the_surfaces(revisit):
    explorer = revisit((DEFAULT, W_ALONE))
    plot, mouse = explorer["#cost-plot"], explorer.page.mouse
    expect(plot).to_be_hidden()
    explorer["[data-name=cost][data-value=curve]"].click()
    rates = "-1.5,-1,-0.5,0.5,1,1.5"
    expect(explorer.settle()["#box-marginal_costs"]).to_have_value(rates)
    expect(explorer["#box-impact"]).to_be_hidden()

    plot.locator(".curve-point").nth(3).hover()
    box = plot.bounding_box()
    mouse.down()
    mouse.move(box["x"] + box["width"] * 2.2 / 4, box["y"] - 50, steps=3)  # above its neighbour
    drawn = DEFAULT.replace(
        rates=[-1.5, -1, -0.5, 0.2, 1, 1.5], marginal_costs=[-1.5, -1, -0.5, 0.95, 1, 1.5]
    )
    explorer.expect_heights("w", solve(drawn).w[-1])
    mouse.up()
    explorer.until("() => location.search.includes('marginal_costs=-1.5,-1,-0.5,0.95,1,1.5')")

    explorer["[data-name=cost][data-value=power]"].click()
    explorer.settle().expect_heights("w", solve(DEFAULT).w[-1])
    expect(plot).to_be_hidden()


@pytest.mark.full
def test_a_finger_does_the_same_on_a_phone(visit):
    phone = {"size": (390, 750), "has_touch": True, "is_mobile": True}
    explorer = visit((FLAT, f"{W_ALONE}&sliders=aversions"), **phone)
    screen = explorer.page.context.new_cdp_session(explorer.page)
    for kind, point in (("touchStart", (0, 1)), ("touchMove", (0, 2)), ("touchMove", (-0.5, 3))):
        touches = [dict(zip("xy", place(explorer, *point), strict=True))]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
    expect_curve(explorer, "-2,-1,-0.5,1,2", "1,1,3,1,1")
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    explorer.settle()[".remove-point:visible"].tap()
    expect_curve(explorer.settle(), "-2,-1,1,2", "1,1,1,1")
    explorer.page.touchscreen.tap(*place(explorer, 0.2, 0.3))
    expect_curve(explorer.settle(), "-2,-1,0.2,1,2", "1,1,0.3,1,1")
