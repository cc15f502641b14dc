"""Keyboards, phones, screen readers, old browsers and lost servers."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from solver import solve
from tests.harness.servers import Server
from tests.scenarios import DEFAULT, HEAVIEST


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.full
def test_axe_finds_nothing_serious(visit, theme):
    def serious():
        found = Axe().run(explorer.page).response["violations"]
        return [
            (violation["id"], [node["html"][:150] for node in violation["nodes"][:3]])
            for violation in found
            if violation["impact"] in ("serious", "critical")
        ]

    explorer = visit(color_scheme=theme)
    expect(explorer["html"]).to_have_attribute("data-theme", theme)
    explorer.drawn("error")
    assert serious() == []

    explorer.open("lesson=edges&plots=map")
    expect(explorer["#lesson math"].first).to_be_visible()
    explorer.type("nx", "many")
    explorer.settle("invalid").press("Why?")
    explorer["#menu-presets summary"].click()
    explorer.until("() => !document.getAnimations().length")
    assert serious() == []


@pytest.mark.full
def test_a_keyboard_reaches_the_menus_and_the_theme_is_remembered(visit):
    explorer = visit("plots=map")
    keyboard = explorer.page.keyboard
    for key in ("Tab", "Tab", "Tab", "Enter", "Tab", "Tab", "Tab", "Enter"):
        keyboard.press(key)
    expect(explorer["#gauge-cfl-exact"]).to_have_text("162.002")
    expect(explorer["#menu-presets summary"]).to_be_focused()
    for key in ("Tab", "Tab", "Tab", "Tab", "Tab", "Enter"):
        keyboard.press(key)
    explorer.page.reload()
    expect(explorer.settle()["html"]).to_have_attribute("data-theme", "dark")


def test_on_a_phone_nothing_overflows_and_the_controls_are_in_a_drawer(revisit):
    explorer = revisit(DEFAULT, size=(360, 740))
    expect(explorer["#box-impact"]).to_be_hidden()
    explorer.press("Parameters")
    expect(explorer["#box-dt"]).to_be_visible()
    explorer.type("impact", "0.3")
    explorer.press("Show the plots")
    explorer.expect_heights("w", solve(DEFAULT.replace(impact=0.3)).w[-1])
    assert explorer.page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_browser_without_webgl_gets_heat_maps_and_a_message(revisit):
    explorer = revisit(DEFAULT)
    assert [explorer.drawn(panel) for panel in ("w", "value", "log", "error")] == ["heatmap"] * 4
    expect(explorer["#no-webgl"]).to_be_visible()


@pytest.mark.full
def test_a_restarted_server_gives_a_message_a_retry_and_the_same_parameters(visit, tmp_path):
    with Server(tmp_path, HJB_WORKERS="1") as server:
        explorer = visit((HEAVIEST.replace(nx=11, nr=11), "plots=map"), url=server.ready().url)
        explorer.type("nx", "401")
        explorer.type("nr", "401")
        expect(explorer["#progress-bar"]).to_have_attribute("value", re.compile("."))
        server.kill()
        expect(explorer["#status"]).to_contain_text("parameters are kept", timeout=15_000)
        explorer.choose("presets", "A first look")
        explorer.type("volatility", "0.3")
        expect(explorer["#status"]).to_contain_text("not answering", timeout=15_000)
        server.start()
        server.ready()
        explorer.press("Retry")
        explorer.settle().expect_heights("w", solve(DEFAULT.replace(volatility=0.3)).w[-1])
    explorer.problems.clear()  # the browser rightly logs the refused connections
