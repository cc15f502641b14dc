import pytest
from playwright.sync_api import expect

from solver import load
from tests.scenarios import DEFAULT, EXAMPLE_1


def test_one_button_makes_the_picture_accurate_and_back_undoes_it(revisit):
    explorer = revisit((EXAMPLE_1.replace(dt=None), "axes=tx"))
    expect(explorer["#answer"]).to_contain_text("Not accurate: 56%")
    place = explorer["#main"].bounding_box()
    explorer.press("Make it accurate")
    expect(explorer["#answer"]).to_contain_text("Within", timeout=60_000)
    expect(explorer["#notice"]).to_contain_text("Boundary: paper → open")
    assert explorer["#main"].bounding_box() == place
    assert "boundary=paper" not in explorer.settle().page.url
    explorer.page.go_back()
    expect(explorer["#answer"]).to_contain_text("Not accurate: 56%")


def test_a_refused_run_gives_its_reason_and_a_button_that_solves_it(revisit):
    explorer = revisit(DEFAULT)
    explorer.type("dt", "1e-7")
    expect(explorer.settle("invalid")["#verdict"]).to_have_text("Not solved")
    expect(explorer["#status"]).to_contain_text("Time step: this run needs about")
    explorer.press("Use automatic steps")
    expect(explorer.settle()["#verdict"]).to_have_text("Stable")
    expect(explorer["[data-action=refusal-fix]:visible"]).to_have_count(0)


@pytest.mark.full
def test_in_real_units_the_impact_follows_the_power_slider_once(revisit):
    explorer = revisit(load("block-trade"))
    explorer["#slider-power"].evaluate(
        "slider => slider.closest('details')?.setAttribute('open', '')"
    )
    for share, power, impact in [(1, 3, 5e-10), (1 / 3, 2, 1e-5)]:
        explorer.hold("power", 0.6)
        explorer.drag("power", share)
        expect(explorer["#message-impact"]).to_contain_text("to keep the cost")
        explorer.let_go().settle()
        assert (explorer.value("power"), explorer.value("impact")) == (power, impact)
