import csv
import re

import pytest
from playwright.sync_api import expect

from solver import load, plan
from tests.scenarios import DEFAULT


def test_a_block_trade_has_a_table_to_export_and_sliders_in_its_units(revisit):
    explorer = revisit(DEFAULT)
    explorer.choose("presets", "A block trade")
    expect(explorer["#detail-frontier"]).to_contain_text("76,885 (96.1 bp)")
    expect(explorer["#table-schedule tr"].nth(3)).to_contain_text("115,884")
    explorer.settle().about("schedule")
    file = explorer.download(explorer["[data-panel=schedule] [data-action=export]"].click)
    held = [
        float(row["shares"])
        for row in csv.DictReader(file.path().read_text(encoding="utf-8").splitlines())
    ]
    assert held == list(plan(load("block-trade")).shares)
    explorer.thumb("risk_aversion").press("ArrowRight")
    assert explorer.value("risk_aversion") == 5e-6
    expect(explorer["#detail-frontier"]).not_to_contain_text("76,885")


@pytest.mark.full
def test_the_hedge_appears_as_the_correlation_is_dragged(revisit):
    explorer = revisit(DEFAULT)
    expect(explorer["#slider-correlation"]).to_be_hidden()
    explorer.go((load("hedge").replace(correlation=0), "view=strategy"))
    expect(explorer["#answer"]).to_contain_text("Hedging gains nothing")
    explorer.hold("correlation", 0.5)
    explorer.drag("correlation", 0.9)
    expect(explorer["#answer"]).to_contain_text("go short as far as −0.504")
    explorer.page.mouse.up()

    expect(explorer["[data-value=implicit]"]).to_be_disabled()
    expect(explorer["#message-method"]).to_contain_text("not built for two assets")
    explorer.settle().drawn("flow")
    area = explorer["#plot-flow .nsewdrag"]
    box = area.bounding_box()
    area.click(position={"x": box["width"] * 0.25, "y": box["height"] * 0.25}, force=True)
    expect(explorer["#box-shares2"]).to_have_value(re.compile(r"0\.[78]"))
    start = explorer.value("shares"), explorer.value("shares2")
    worth = plan(load("hedge"), start).hedge_value
    expect(explorer["#answer"]).to_contain_text(f"worth a sure {worth:.3g}")
    assert start[0] == pytest.approx(-0.75, abs=0.06)


def test_a_second_asset_is_one_click_away_and_what_it_rules_out_gives_way(revisit):
    explorer = revisit("v=1&nx=11&nr=11&method=implicit")
    explorer["summary:text-is('Assets')"].click()
    explorer.press("Two")
    expect(explorer["#status"]).to_contain_text("Explicit scheme · 11 × 21 × 11")
    expect(explorer["[data-name=axes][aria-pressed=true]"]).to_have_text("x, x₂")
    expect(explorer[".frame-slider:visible"]).to_have_count(2)
