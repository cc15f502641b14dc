import base64
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from solver import reference, solve
from tests.harness.servers import wait_for
from tests.scenarios import DEFAULT, EXAMPLE_3, EXAMPLE_3_AUTO, HEAVIEST


def test_a_long_run_streams_its_measurements_and_can_be_cancelled(revisit, server):
    explorer = revisit(HEAVIEST.replace(nx=11, nr=11))
    explorer.type("nx", "401")
    explorer.type("nr", "401")
    expect(explorer["#progress-bar"]).to_have_attribute("value", re.compile(r"0\.\d+"))
    expect(explorer["#gauge-slope-status"]).to_have_text("measured")
    explorer.press("Cancel")
    expect(explorer["#status"]).to_have_text("Cancelled.")
    expect(explorer["body"]).to_have_attribute("data-stale", "true")
    wait_for(lambda: server.health()["running"] == 0, "the job to stop", 10)
    explorer.press("Retry")
    expect(explorer["#status"]).to_have_text("Solving…")
    explorer.choose("presets", "A first look")
    explorer.settle().expect_heights("w", solve(DEFAULT).w[-1])


def test_a_bad_value_gets_a_message_and_the_old_picture_stays_marked_stale(revisit):
    explorer = revisit(DEFAULT)
    explorer.type("volatility", "<b>−1</b>")
    expect(explorer["#message-volatility"]).to_contain_text("from 0 to 1e+15, not '<b>−1</b>'")
    expect(explorer["body"]).to_have_attribute("data-stale", "true")
    explorer.expect_heights("w", solve(DEFAULT).w[-1])
    explorer.type("volatility", "1/4")
    expect(explorer["#message-volatility"]).to_be_empty()
    explorer.settle().expect_heights("w", solve(DEFAULT.replace(volatility=0.25)).w[-1])
    expect(explorer.thumb("volatility")).to_have_value("25")


def test_a_slider_moves_the_offset_out_of_its_way_visibly(revisit):
    explorer = revisit(EXAMPLE_3_AUTO)
    explorer.thumb("low").press("Home")
    expect(explorer["#box-offset"]).to_have_value("2.5")
    expect(explorer.settle()["#message-offset"]).to_contain_text("to keep B ≥ sup u")


def test_divergence_is_explained_and_cured_with_one_click(revisit):
    explorer = revisit(EXAMPLE_3)
    expect(explorer["#reason"]).to_contain_text("t = 0.053")
    assert explorer.drawn("sawtooth") == "heatmap"
    explorer.press("Use automatic steps")
    expect(explorer["#verdict"]).to_have_text("Stable")
    explorer.press("Why?")
    assert explorer.drawn("history") == "scatter"
    assert explorer.drawn("slopes") == "scatter"
    expect(explorer["#detail-log"]).to_contain_text("V ≥ 0")
    explorer.expect_heights("log", solve(EXAMPLE_3_AUTO).log_loss[-1])


@pytest.mark.full
def test_the_error_surface_of_a_mixture_and_of_a_power_cost(visit):
    explorer = visit((EXAMPLE_3_AUTO, "focus=error"))
    power = DEFAULT.replace(power=1.5)
    for scenario, words in ((EXAMPLE_3_AUTO, "precise method.*bracket"), (power, "optimal path")):
        explorer.go((scenario, "focus=error"))
        expect(explorer["#detail-error"]).to_contain_text(re.compile(words))
        assert explorer.drawn("error") == "surface"
        explorer.expect_heights("error", solve(scenario).w[-1] - reference(scenario).w[-1])


def expect_hover_on_a_node(explorer, solution, frame=-1):
    x, r, w = map(float, re.findall(r"= (-?[\d.]+)", explorer.hover("w")))
    i, k = np.abs(solution.x - x).argmin(), np.abs(solution.r - r).argmin()
    np.testing.assert_allclose(w, solution.w[frame, i, k], rtol=1e-4)


def test_surfaces_follow_a_held_slider_in_place_and_then_hover_and_data_are_theirs(visit):
    explorer = visit((DEFAULT, "focus=w,error"), size=(1000, 600))
    explorer.drawn("error")
    explorer.hold("volatility", 0.4)
    explorer.expect_heights("w", solve(DEFAULT.replace(volatility=0.4)).w[-1])
    before = [explorer.draw_counts(panel) for panel in ("w", "error")]
    cfl = explorer["#gauge-cfl"].inner_text()
    explorer.drag("volatility", 0.7)
    scenario = DEFAULT.replace(volatility=explorer.value("volatility"))
    solution = solve(scenario)
    error = solution.w[-1] - reference(scenario).w[-1]
    explorer.expect_heights("error", error)
    assert f"{np.abs(error).max():.3g} at x" in explorer["#detail-error"].text_content()
    assert explorer["#gauge-cfl"].inner_text() != cfl
    # These rest on Plotly's private parts, so an upgrade could lose them.
    for panel, earlier in zip(("w", "error"), before, strict=True):
        counts = explorer.draw_counts(panel)
        assert counts["inPlace"] > earlier["inPlace"] and counts["full"] == earlier["full"]
    plot = explorer["#plot-w"]
    trace = "plot => Object.values(plot._fullLayout.scene._scene.traces)[0]"
    assert [plot.evaluate(f"{trace}.dataScale{axis}") for axis in "XY"] == [1, 2]

    explorer.page.mouse.up()
    wait_for(lambda: explorer.draw_counts("w")["full"] > before[0]["full"], "a full redraw", 30)
    heights = base64.b64decode(plot.evaluate("plot => plot.data[0].z.bdata"))
    np.testing.assert_allclose(np.frombuffer(heights, "f4"), solution.w[-1].T.ravel(), 1e-5, 1e-7)
    expect_hover_on_a_node(explorer, solution)


@pytest.mark.full
def test_keys_the_time_slider_play_and_a_curves_point_draw_in_place(visit):
    def expect_in_place(action):
        before = explorer.draw_counts("w")["inPlace"]
        action()
        wait_for(lambda: explorer.draw_counts("w")["inPlace"] > before, "an update in place", 30)

    explorer = visit((DEFAULT, "focus=w"), size=(1000, 700))
    explorer.drawn("w")
    explorer.type("volatility", "0.7")
    solution = solve(DEFAULT.replace(volatility=0.7))
    explorer.settle().expect_heights("w", solution.w[-1])

    # With a key held, the pointer is free to hover over what was drawn in place.
    explorer.thumb("frame").focus()
    expect_in_place(lambda: explorer.page.keyboard.down("ArrowLeft"))
    explorer.expect_heights("w", solution.w[-2])
    expect_hover_on_a_node(explorer, solution, -2)
    explorer.page.keyboard.up("ArrowLeft")

    expect_in_place(lambda: explorer.press("Play price impact"))
    explorer.press("Play price impact")

    explorer.go((DEFAULT, "focus=w")).type("volatility", "0.6")
    explorer.settle()["[data-name=kind][data-value=curve]"].click()
    point = explorer.settle()[".curve-point"].first
    point.focus()
    expect_in_place(lambda: explorer.page.keyboard.down("ArrowUp"))


@pytest.mark.full
def test_the_png_after_a_drag_is_that_of_the_same_picture_drawn_afresh(visit):
    def png():
        explorer.settle().press("Refit axes")
        button = explorer.about("w")["[data-panel=w] [data-action=png]"]
        return explorer.download(button.click).path().read_bytes()

    explorer = visit((DEFAULT, "focus=w"), size=(1000, 600))
    explorer.drawn("w")
    explorer.hold("volatility", 0.6)
    explorer.expect_heights("w", solve(DEFAULT.replace(volatility=0.6)).w[-1])
    explorer.drag("volatility", 0.8)
    scenario = DEFAULT.replace(volatility=explorer.value("volatility"))
    explorer.expect_heights("w", solve(scenario).w[-1])
    explorer.page.mouse.up()
    dragged = png()
    explorer.open((scenario, "focus=w")).drawn("w")
    assert dragged == png()


def test_a_plot_out_of_sight_is_drawn_when_it_comes_into_sight(revisit):
    explorer = revisit(DEFAULT, size=(390, 700))
    explorer["#plot-value"].scroll_into_view_if_needed()
    explorer.expect_heights("value", solve(DEFAULT).value[-1])
    before = explorer.draw_counts("error")
    scenario = DEFAULT.replace(volatility=0.9)
    explorer.go(scenario).expect_heights("value", solve(scenario).value[-1])
    assert explorer.draw_counts("error") == before
    explorer["#plot-error"].scroll_into_view_if_needed()
    explorer.expect_heights("error", solve(scenario).w[-1] - reference(scenario).w[-1])
