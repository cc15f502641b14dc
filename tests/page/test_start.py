"""The page, its links and `plan` start the same trade."""

import pytest

from layouts.inputs.address import read_query
from solver import load, plan
from solver.presets import presets
from tests.page.offline import OfflinePage
from tests.page.test_statements import said

STATED = "^A sure cost of #.* a starting revenue of #"


def test_a_window_slider_leaves_the_traders_answer_alone():
    page = OfflinePage()
    before = page.open("?v=1&kind=mixture&nx=11&nr=11&view=strategy")["content"]["answer"]
    page.state["form"]["r_max"] = "10"
    reply = page.send(moved="r_max")
    assert reply["content"]["answer"] == before and said(STATED, before)[1] == 0
    link = f"?{reply['query']}&view=strategy"
    assert OfflinePage().open(link)["content"]["answer"] == before
    assert said(STATED, before)[0] == pytest.approx(-plan(link).certainty_equivalent, rel=1e-3)


@pytest.mark.parametrize("name", ["example-3-auto", "example-2", "block-trade", "hedge"])
def test_a_preset_costs_the_same_on_the_page_as_in_a_plan(name):
    page = OfflinePage()
    page.state["view"] = {"view": "strategy"}
    answer = page.send(load={"type": "preset", "name": name})["content"]["answer"]
    assert said(STATED, answer) == pytest.approx([-plan(name).certainty_equivalent, 0], rel=1e-3)


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ("view=strategy", 4),
        ("view=strategy&revenue=middle", 4),
        ("embed=holdings", 4),
        ("view=strategy&revenue=0", 0),
        ("view=strategy&revenue=-1", -1),
    ],
)
def test_a_stored_link_still_starts_where_it_did_and_keeps_that_start(options, start):
    link, page = f"?v=1&r_max=10&{options}", OfflinePage()
    cost, stated = said(STATED, page.open(link)["content"]["answer"])
    assert stated == start and not read_query(link).dropped
    assert plan(link).certainty_equivalent == pytest.approx(start - cost, abs=1e-5)
    page.state["form"]["r_max"] = "20"
    assert said(STATED, page.send(moved="r_max")["content"]["answer"])[1] == start


def test_each_of_two_assets_has_its_price_and_permanent_impact():
    trade = {"shares": "1.5", "shares2": "-1", "permanent_impact": "0.1", "price": "40"}
    scenario, page = presets()["hedge"].scenario, OfflinePage()
    plain = plan(scenario, shares=(1.5, -1)).expected_cost
    for second, lasting, worth in (
        ({}, 0.1 * (1.5**2 + 1) / 2, 100),
        ({"permanent_impact2": "0.4", "price2": "20"}, (0.1 * 1.5**2 + 0.4) / 2, 80),
    ):
        content = page.show(scenario, view="strategy", **trade, **second)["content"]
        stated = said(r"Cost # \(# bp\)", content["panels"]["frontier"]["detail"])
        assert stated == pytest.approx([plain + lasting, 1e4 * (plain + lasting) / worth], 5e-3)
        assert not {"price", "price2", "permanent_impact2"} & {*content["hidden"]}
    assert "price2" in page.show(load("default"), view="strategy")["content"]["hidden"]
