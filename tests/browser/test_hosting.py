"""Slow links, sub-paths, frames and sleeping pages."""

import pytest
from playwright.sync_api import expect

from layouts.inputs.address import write_query
from solver import solve
from tests.harness.servers import Server
from tests.scenarios import DEFAULT

MOVED = """() => performance.getEntries()
    .reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"""


@pytest.mark.full
def test_a_first_visit_is_light_and_says_that_it_loads_and_a_second_is_lighter(visit):
    explorer, held = visit("plots=map"), []
    explorer.drawn("error")
    assert 1e6 < explorer.page.evaluate(MOVED) < 2.5e6
    explorer.open("plots=map").drawn("error")
    assert explorer.page.evaluate(MOVED) < 0.4e6

    # However long Plotly takes, the page waits for it.
    explorer.page.clock.install()
    explorer.page.route("**/_plotly/*", lambda route: held.append(route))
    explorer.page.goto(f"{explorer.url}?plots=map", wait_until="commit")
    words = "getComputedStyle(document.getElementById('empty-w'), '::before').content"
    explorer.settle().until(f"() => {words}.includes('Loading')")
    explorer.page.clock.fast_forward("05:00")
    held[0].continue_()
    explorer.expect_heights("w", solve(DEFAULT).w[-1])


@pytest.mark.full
def test_plotly_and_the_first_picture_are_asked_for_before_dash_has_its_layout(visit):
    explorer, held = visit(webgl=False), []
    scenario = DEFAULT.replace(volatility=0.123)
    explorer.page.route("**/_dash-layout", lambda route: held.append(route))
    explorer.requests.clear()
    with explorer.page.expect_response("**/_update"):
        explorer.page.goto(f"{explorer.url}?{write_query(scenario)}&lesson=cfl&view=surfaces")
    assert any("/_plotly/" in request.url for request in explorer.requests)
    held[0].continue_()
    explorer.settle().expect_heights("w", solve(scenario).w[-1])
    expect(explorer["#lesson h2"]).to_be_visible()
    for replaced in ("parseInt", "''.trim"):  # unlike the polyfill's, a built-in has no prototype
        assert not explorer.page.evaluate(f"Object.hasOwn({replaced}, 'prototype')")


@pytest.mark.full
def test_everything_works_under_a_sub_path(visit, tmp_path):
    with Server(tmp_path, HJB_WORKERS="1", DASH_URL_BASE_PATHNAME="/course/pde/") as server:
        explorer = visit(DEFAULT, url=server.ready().url, webgl=False)
        explorer.hold("volatility", 0.83)
        solution = solve(DEFAULT.replace(volatility=explorer.value("volatility")))
        explorer.expect_heights("w", solution.w[-1])
        explorer.page.mouse.up()
        explorer.settle()
        explorer.choose("lessons", "Breaking the CFL")
        expect(explorer["#lesson math"].first).to_be_visible()
        explorer.expect_heights("w", solve(DEFAULT.replace(dt=0.0004)).w[-1])
        explorer.settle()
        file = explorer.download(lambda: explorer.choose("export", "(NPZ)"))
        assert file.suggested_filename.endswith(".npz")
        explorer.choose("share", "Copy link")
        expect(explorer["#notice"]).to_contain_text(f"{server.url}?v=1")
        explorer.page.goto("about:blank")


@pytest.mark.full
def test_a_sandboxed_frame_works_with_the_named_flags_and_asks_for_them_otherwise(visit):
    explorer = visit("plots=map")
    explorer.page.goto(explorer.url + "health")
    source = "/?embed=w&plots=map&sliders=volatility"
    frames = (
        f'<iframe sandbox="{flags}" src="{source}" width="800" height="560"></iframe>'
        for flags in ("allow-scripts allow-same-origin", "allow-scripts")
    )
    explorer.page.evaluate("html => { document.body.innerHTML = html; }", "".join(frames))
    working, bare = (explorer.page.frame_locator("iframe").nth(n) for n in (0, 1))
    working.locator("#slider-volatility input").press("Home")
    expect(working.locator("#box-volatility")).to_have_value("0")
    expect(working.locator("#plot-w .heatmaplayer image")).to_be_visible()
    expect(bare.locator("#loading")).to_contain_text("allow-same-origin")
    explorer.page.goto("about:blank")
    explorer.problems.clear()  # the browser rightly logs what it denies the bare frame


@pytest.mark.full
def test_denied_storage_history_and_clipboard_do_not_stop_the_page(visit):
    explorer = visit("plots=map")
    explorer.page.add_init_script(
        """const deny = () => { throw new DOMException("Denied", "SecurityError"); };
        for (const name of ["localStorage", "sessionStorage"])
            Object.defineProperty(window, name, { get: deny });
        history.pushState = history.replaceState = deny;
        navigator.clipboard.writeText = async () => deny();
        document.execCommand = () => false;"""
    )
    explorer.open("plots=map").press("Switch between light and dark")
    explorer.type("volatility", "0.3")
    explorer.expect_heights("w", solve(DEFAULT.replace(volatility=0.3)).w[-1])
    explorer.choose("share", "Copy link")
    expect(explorer["#notice"]).to_contain_text("Copy this link")
    expect(explorer["#notice"]).to_contain_text("volatility=0.3")


@pytest.mark.full
def test_a_page_that_lost_its_network_picks_up_when_it_is_back(visit):
    explorer = visit("plots=map")
    explorer.page.context.set_offline(True)
    explorer.type("volatility", "0.37")
    explorer.settle("failed").page.context.set_offline(False)
    explorer.settle().expect_heights("w", solve(DEFAULT.replace(volatility=0.37)).w[-1])
    explorer.problems.clear()  # the browser rightly logs the failed requests
