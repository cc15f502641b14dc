"""The plots follow the hand."""

import itertools

import numpy as np
import pytest
from playwright.sync_api import expect

from solver import reference, solve
from tests.harness.servers import wait_for
from tests.scenarios import DEFAULT


def expect_all_four(explorer, scenario):
    w = solve(scenario).w[-1]
    explorer.expect_heights("w", w)
    explorer.expect_heights("value", 1 - np.exp(w))
    explorer.expect_heights("log", np.log(np.expm1(w)))
    error = w - reference(scenario).w[-1]
    explorer.expect_heights("error", error)
    expect(explorer["#detail-error"]).to_contain_text(f"{np.abs(error).max():.3g} at x")


@pytest.mark.parametrize("plots", ["3d", "map"])
@pytest.mark.full
def test_everything_follows_a_held_slider_and_ends_as_a_fresh_link(visit, plots):
    explorer = visit(f"plots={plots}")
    jobs, cfl = explorer.jobs_started(), explorer["#gauge-cfl"].inner_text()
    explorer.hold("volatility", 0.5)
    for share in (0.7, 0.3):
        explorer.drag("volatility", share)
        expect_all_four(explorer, DEFAULT.replace(volatility=explorer.value("volatility")))
        expect(explorer["#gauge-cfl"]).not_to_have_text(cfl)
        expect(explorer["body"]).to_have_attribute("data-lagging", "false")
    assert explorer.jobs_started() == jobs
    explorer.page.mouse.up()
    explorer.until("() => location.search.includes('volatility=0.3')")
    ours = explorer.settle().heights("error"), explorer["main"].inner_text()
    explorer.page.reload()
    np.testing.assert_array_equal(explorer.settle().heights("error"), ours[0])
    assert (
        explorer["#answer"].inner_text() in ours[1] and explorer["#status"].inner_text() in ours[1]
    )


@pytest.mark.full
def test_they_follow_a_held_key_and_a_finger(visit):
    explorer = visit("plots=map", has_touch=True)
    explorer.thumb("volatility").focus()
    for _ in range(10):
        explorer.page.keyboard.down("ArrowRight")
    expect_all_four(explorer, DEFAULT.replace(volatility=0.6))
    expect(explorer["body"]).to_have_attribute("data-phase", "live")
    explorer.page.keyboard.up("ArrowRight")
    explorer.settle()

    screen = explorer.page.context.new_cdp_session(explorer.page)
    for kind, share in (("touchStart", 0.6), ("touchMove", 0.5), ("touchMove", 0.2)):
        points = [dict(zip("xy", explorer.place("volatility", share), strict=True))]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    explorer.until("() => document.getElementById('box-volatility').value < 0.25")
    expect_all_four(explorer, DEFAULT.replace(volatility=explorer.value("volatility")))
    expect(explorer["body"]).to_have_attribute("data-phase", "live")
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    explorer.settle()


def test_concavity_follows_too(revisit):
    explorer = revisit((DEFAULT.replace(boundary="paper", volatility=0), "view=concavity"))
    explorer.hold("volatility", 0)
    explorer.drag("volatility", 0.8)
    held = DEFAULT.replace(boundary="paper", volatility=explorer.value("volatility"))
    explorer.expect_heights("dents", solve(held).value[-1])
    expect(explorer["#answer"]).to_contain_text("it fails at")


@pytest.mark.full
def test_a_slow_reply_marks_the_picture_and_the_newest_position_wins(visit):
    explorer, waiting = visit("plots=map"), []
    explorer.page.route("**/_update", lambda route: waiting.append(route))
    explorer.hold("volatility", 0.9)
    explorer.drag("volatility", 0.1)
    explorer.page.mouse.up()
    expect(explorer["body"]).to_have_attribute("data-lagging", "true")
    assert len(waiting) == 1
    explorer.page.unroute("**/_update")  # which lets it go on
    expect_all_four(explorer.settle(), DEFAULT.replace(volatility=0.1))


def test_a_costly_scenario_keeps_its_picture_while_the_indicator_follows(revisit):
    scenario = DEFAULT.replace(nx=61, nr=301, t_start=4.9)
    explorer = revisit(scenario)
    before = explorer.heights("w")
    explorer.hold("impact", 0.2)
    expect(explorer["#gauge-courant-status"]).to_have_text("predicted")
    expect(explorer["body"]).to_have_attribute("data-lagging", "true")
    np.testing.assert_array_equal(explorer.heights("w"), before)
    explorer.page.mouse.up()
    expect(explorer.settle()["#gauge-courant-status"]).to_have_text("measured")


def test_dragging_the_step_across_its_mark_diverges_and_comes_back(revisit):
    def mark():
        return float(explorer["#slider-dt"].evaluate("e => e.style.getPropertyValue('--limit')"))

    explorer = revisit(DEFAULT, size=(1280, 720))
    expect(explorer["#indicator [data-control=dt]"]).to_be_in_viewport(ratio=1)
    limit = mark()
    explorer.hold("dt", limit + 0.1)  # the handle of the automatic steps is just below the mark
    explorer.drag("dt", limit - 0.03)
    explorer.until("() => document.body.dataset.stale === 'false'")
    expect(explorer["#gauge-courant"]).not_to_have_text("0.891")
    assert 0.6 < float(explorer["#gauge-courant"].inner_text()) < 1
    explorer.drag("dt", limit + 0.3)
    expect(explorer["#verdict"]).to_have_text("Diverged")
    assert explorer.drawn("sawtooth") == "heatmap"
    explorer.drag("dt", limit - 0.03)
    expect(explorer["#verdict"]).to_have_text("Stable")
    explorer.expect_heights("w", solve(DEFAULT.replace(dt=explorer.value("dt"))).w[-1])
    expect(explorer["#plot-w"]).to_be_visible()
    explorer.page.mouse.up()
    explorer.type("nx", "101")
    expect(explorer["#status"]).to_contain_text("101 × 41")
    assert mark() < limit


@pytest.mark.full
def test_play_sweeps_back_and_forth_and_leaves_the_address_alone(visit):
    explorer = visit((DEFAULT.replace(impact=0.7), "plots=map"))
    explorer.page.evaluate(
        """() => {
            window.writes = 0;
            for (const name of ["pushState", "replaceState"]) {
                const original = history[name].bind(history);
                history[name] = (...values) => { writes++; original(...values); };
            }
        }"""
    )
    explorer.press("Play price impact")
    explorer.until("() => document.getElementById('box-impact').value < 0.1")
    assert explorer.page.evaluate("writes") == 0
    explorer.press("Play price impact")
    expect_all_four(explorer.settle(), DEFAULT.replace(impact=explorer.value("impact")))

    began = explorer.page.evaluate("(writes = 0, performance.now())")
    for key in ["ArrowLeft", "ArrowRight"] * 20:
        explorer.thumb("frame").press(key)
    writes, ended = explorer.page.evaluate("[writes, performance.now()]")
    assert writes <= 1 + (ended - began) * 100 / 30_000  # Safari's limit


@pytest.mark.full
def test_axes_hold_still_until_refitted_and_the_cameras_turn_together(visit):
    def bearings():
        eyes = map(explorer.camera, ("w", "value", "log", "error"))
        return np.array([x + 1j * y for x, y, _ in eyes])

    def turns():
        return np.angle(bearings() / before)

    explorer = visit(DEFAULT.replace(volatility=0.8))
    explorer.drawn("error")
    held, before = explorer.layout("w", "scene.zaxis.range"), bearings()
    box, mouse = explorer["#plot-w"].bounding_box(), explorer.page.mouse
    mouse.move(box["x"] + 120, box["y"] + 120)
    mouse.down()
    places = itertools.cycle((200, 201))

    def the_others_turn():
        mouse.move(box["x"] + next(places), box["y"] + 130)
        return abs(turns()[2]) > 0.2

    wait_for(the_others_turn, "the other cameras", 60)
    mouse.up()

    explorer.type("volatility", "0.4")
    explorer.expect_heights("w", solve(DEFAULT.replace(volatility=0.4)).w[-1])
    assert explorer.layout("w", "scene.zaxis.range") == pytest.approx(held, rel=1e-14)
    wait_for(lambda: np.ptp(turns()) < 0.005 and abs(turns()[0]) > 0.2, "one turn for all", 60)
    assert len({str(explorer.layout(p, "scene.xaxis.range")) for p in ("w", "value", "error")}) == 1
    explorer.press("Refit axes")
    explorer.until(
        "top => document.getElementById('plot-w').layout.scene.zaxis.range[1] < top", held[1]
    )
