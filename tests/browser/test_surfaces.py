import re

import numpy as np
import pytest
from playwright.sync_api import expect

from solver import reference, solve
from tests.harness.servers import wait_for
from tests.scenarios import DEFAULT, EXAMPLE_3, EXAMPLE_3_AUTO, HEAVIEST


@pytest.mark.full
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
    expect(explorer["#note-log"]).to_contain_text("V ≥ 0")
    explorer.expect_heights("log", solve(EXAMPLE_3_AUTO).log_loss[-1])


@pytest.mark.full
def test_the_error_surface_of_a_mixture_and_of_a_power_cost(visit):
    explorer = visit((EXAMPLE_3_AUTO, "focus=error"))
    power = DEFAULT.replace(power=1.5)
    for scenario, words in ((EXAMPLE_3_AUTO, "precise method.*bracket"), (power, "optimal path")):
        explorer.go((scenario, "focus=error"))
        expect(explorer["#note-error"]).to_contain_text(re.compile(words))
        assert explorer.drawn("error") == "surface"
        explorer.expect_heights("error", solve(scenario).w[-1] - reference(scenario).w[-1])


def test_a_surface_is_resampled_lightly_and_hover_reads_its_nodes(visit):
    explorer = visit("focus=w")
    explorer.drawn("w")
    explorer.type("volatility", "0.7")
    solution = solve(DEFAULT.replace(volatility=0.7))
    explorer.expect_heights("w", solution.w[-1])
    plot = explorer["#plot-w"]
    # The limit on resampling rests on Plotly's internals, so an upgrade could lose it.
    trace = "plot => Object.values(plot._fullLayout.scene._scene.traces)[0]"
    assert [plot.evaluate(f"{trace}.dataScale{axis}") for axis in "XY"] == [1, 2]
    label = explorer.hover("w")
    x, r, w = map(float, re.findall(r"= (-?[\d.]+)", label))
    i, k = np.abs(solution.x - x).argmin(), np.abs(solution.r - r).argmin()
    np.testing.assert_allclose(w, solution.w[-1, i, k], rtol=1e-4)
