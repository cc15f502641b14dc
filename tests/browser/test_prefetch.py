"""A slider's pictures are fetched ahead, and moves then need no server."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from solver import reference, solve
from tests.scenarios import DEFAULT

_HELD = """async (slider) => {
    const { currentState } = await import(document.querySelector("script[src$='/main.js']").src);
    window.held = (slider) => {
        const { tracks, prefetch } = currentState();
        const track = tracks.find(({ key }) => JSON.parse(key)[0] === slider);
        return (prefetch.status === "idle" && track?.replies.size) || 0;
    };
}"""


def held_stops(explorer, slider):
    """Of the slider's latest track, once the page wants no more."""
    explorer.page.evaluate(_HELD)
    return explorer.until("slider => held(slider)", slider)


def asked_since(explorer, count):
    return [request.url for request in explorer.requests[count:] if request.url.startswith("http")]


def test_a_resting_pointer_fetches_every_stop_and_then_hand_keys_and_play_ask_nothing(visit):
    explorer = visit((DEFAULT, "plots=map"))
    assert not [url for url in asked_since(explorer, 0) if url.endswith("_track")]
    explorer.thumb("volatility").hover()
    assert held_stops(explorer, "volatility") == 101

    def expect_its_run(count):
        scenario = DEFAULT.replace(volatility=explorer.value("volatility"))
        w = solve(scenario).w[-1]
        explorer.expect_heights("w", w)
        explorer.expect_heights("error", w - reference(scenario).w[-1])
        assert scenario != DEFAULT and asked_since(explorer, count) == []

    count, jobs = len(explorer.requests), explorer.jobs_started()
    headline = explorer["#answer"].inner_text()
    explorer.hold("volatility", 0.87)
    expect_its_run(count)
    expect(explorer["#answer"]).not_to_have_text(headline)
    explorer.page.mouse.up()
    assert explorer.settle().jobs_started() == jobs + 1

    count = len(explorer.requests)
    for _ in range(3):
        explorer.page.keyboard.down("ArrowLeft")
    expect_its_run(count)
    explorer.page.keyboard.up("ArrowLeft")

    count = len(explorer.settle().requests)
    explorer.press("Play volatility")
    explorer.until("() => document.getElementById('box-volatility').value > 0.9")
    assert asked_since(explorer, count) == []


@pytest.mark.full
def test_a_track_that_was_on_its_way_is_not_shown_under_other_settings(visit):
    explorer, waiting = visit((DEFAULT, "plots=map")), []
    explorer.page.route("**/_track", lambda route: waiting.append(route))
    with explorer.page.expect_request("**/_track"):
        explorer.thumb("impact").focus()
    explorer.type("volatility", "0.2")
    explorer.expect_heights("w", solve(DEFAULT.replace(volatility=0.2)).w[-1])
    explorer.page.unroute("**/_track")  # which lets it go on
    for share in (0.8, 0.9):
        explorer.hold("impact", share)
        held_stops(explorer, "impact")
        scenario = DEFAULT.replace(volatility=0.2, impact=explorer.value("impact"))
        explorer.expect_heights("w", solve(scenario).w[-1])
        explorer.page.mouse.up()


@pytest.mark.full
def test_the_time_slider_is_a_track_and_works_too_when_the_server_declines_it(visit):
    explorer, solution = visit((DEFAULT, "plots=map")), solve(DEFAULT)
    explorer.thumb("frame").focus()
    assert held_stops(explorer, "t") == len(solution.t)
    count, jobs = len(explorer.requests), explorer.jobs_started()
    explorer.page.keyboard.down("ArrowLeft")
    explorer.expect_heights("w", solution.w[-2])
    assert asked_since(explorer, count) == []
    explorer.page.keyboard.up("ArrowLeft")
    expect(explorer.page).to_have_url(re.compile("t=4.5"))
    count = len(explorer.requests)
    explorer.press("Play")
    expect(explorer["#frame-label"]).not_to_have_text("t = 4.5")
    assert asked_since(explorer, count) == []
    explorer.press("Play")

    busy = '{"stops": [], "sizes": [], "busy": true}\n'
    explorer.page.route("**/_track", lambda route: route.fulfill(body=busy))
    explorer.press("t, x")
    explorer.expect_heights("w", solution.w[:, :, 20])
    with explorer.page.expect_response("**/_track"):
        explorer.thumb("frame").press("ArrowLeft")
    explorer.expect_heights("w", solution.w[:, :, 18])  # it stops at every other node
    assert explorer.jobs_started() == jobs


@pytest.mark.full
def test_a_lesson_fetches_the_sliders_that_its_step_names_and_a_slow_link_their_near_stops(visit):
    explorer = visit("lesson=singularity", webgl=False)
    assert [held_stops(explorer, name) for name in ("volatility", "impact")] == [101, 27]

    explorer.open("lesson=singularity&step=2")
    network = explorer.page.context.new_cdp_session(explorer.page)
    network.send("Network.enable")
    link = {"offline": False, "latency": 0, "downloadThroughput": 125e3, "uploadThroughput": 125e3}
    network.send("Network.emulateNetworkConditions", link)
    explorer.choose("presets", "A first look")
    explorer.settle().thumb("volatility").focus()
    assert held_stops(explorer, "volatility") in np.arange(16, 33)
