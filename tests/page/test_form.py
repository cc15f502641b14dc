import numpy as np
import pytest

from layouts.inputs.form import read_form, slider_stops, texts_of
from solver import load
from solver.model.catalogue import PARAMETERS
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT, EXAMPLE_3_AUTO


@pytest.mark.slow
def test_no_sequence_of_slider_moves_makes_an_invalid_model():
    rng = np.random.default_rng(1)
    texts = texts_of(DEFAULT)
    for _ in range(3000):
        name = rng.choice(read_form(texts).shown())
        if not (options := PARAMETERS[name].choices or slider_stops(PARAMETERS[name])):
            continue  # a curve's lists
        form = read_form(texts | {name: rng.choice(options)}, moved=name)
        assert not form.errors
        texts = form.texts


def test_values_that_give_way_to_a_slider_say_so():
    form = read_form(texts_of(EXAMPLE_3_AUTO) | {"high": "0.2"}, moved="high")
    assert form.scenario.model.utility.low == 0.18
    assert form.notes == {
        "low": "Moved to 0.18 to keep A₁ < A₂.",
        "offset": "Moved to 1.4 to keep B ≥ sup u = 1.39.",
    }


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("volatility", "-1", "from 0 to 1e+15, not -1"),
        ("nx", "4.5", "whole number from 3 to 5001"),
        ("impact", "", "not empty"),
        ("horizon", "1,000", "1000 or as 1?"),
        ("offset", "0.1", "at least sup u = 0.5"),
        ("low", "3", "below high"),
        ("nr", "5000", "Reduce nx or nr"),
        ("dt", "1e-7", "Raise Δt"),
    ],
)
def test_a_typed_value_is_never_moved_but_gets_a_message(name, text, message):
    page = OfflinePage()
    page.state["form"] = texts_of(EXAMPLE_3_AUTO) | {name: text}
    reply = page.send()
    assert message in reply["controls"]["errors"][name]
    assert reply["settings"]["form"][name] == text
    assert not reply["content"] and not page.jobs


def moved(name, text, texts=None):
    """The reply to one move of a control, by default from the block trade."""
    page = OfflinePage()
    page.state["form"] = (texts or texts_of(load("block-trade"))) | {name: text}
    reply = page.send(run_jobs=False, moved=name)
    assert not reply["controls"]["errors"]
    return reply["settings"]["form"], reply["controls"]["notes"]


@pytest.mark.parametrize(
    ("name", "text", "other", "pushed"),
    [
        ("r_min", "400000", "r_max", "500000"),
        ("r_min", "450000", "r_max", "550000"),
        ("r_max", "-450000", "r_min", "-550000"),
        ("horizon", "0.003", "t_start", "0.0025"),
    ],
)
def test_in_real_units_one_end_of_a_window_pushes_the_other(name, text, other, pushed):
    texts = texts_of(load("block-trade").replace(method="precise"))
    form, notes = moved(name, text, texts if name == "horizon" else None)
    assert form[other] == pushed and notes.keys() == {other}


def test_a_window_that_ends_at_zero_is_pushed_in_its_own_units():
    texts = texts_of(load("block-trade").replace(r_max=0))
    assert moved("r_min", "0", texts)[0]["r_max"] == "100000"


def test_another_utility_gets_the_units_of_the_one_before():
    mixture, notes = moved("kind", "mixture")
    assert [mixture[name] for name in ("low", "high", "weight")] == ["2e-6", "8e-6", "0.25"]
    assert notes.keys() == {"low", "high"}
    assert moved("low", "1e-5", mixture)[0]["high"] == "1.2e-5"
    transition, _ = moved("kind", "transition", mixture)
    assert [transition[name] for name in ("poor", "rich", "width")] == ["2e-6", "8e-6", "120000"]
    assert moved("kind", "exponential", transition)[1] == {}
    assert (
        moved("kind", "exponential", mixture | {"risk_aversion": "1"})[0]["risk_aversion"] == "4e-6"
    )


def test_a_nearly_neutral_trader_is_not_taken_for_other_units():
    assert moved("kind", "mixture", texts_of(DEFAULT.replace(risk_aversion=1e-9)))[1] == {}


@pytest.mark.parametrize("power", ["1.5", "2.5", "3"])
def test_in_real_units_the_power_slider_keeps_the_cost_of_the_usual_rate(power):
    start = texts_of(load("block-trade"))
    held = read_form(start | {"power": power}, "power")
    assert held.scenario.model.cost.of_rate(20_000) == pytest.approx(1e-5 * 20_000**2, 5e-4)
    assert "keep the cost" in held.notes["impact"] and "20,000" in held.notes["impact"]
    # On release, the page takes over the values that have a note and sends the move again.
    released = start | {"power": power} | {name: held.texts[name] for name in held.notes}
    assert read_form(released, "power").texts == held.texts
    for back in ({"power": "2"}, {"assets": "2"}):
        cost = read_form(held.texts | back, *back).scenario.model.cost
        assert (cost.power, cost.impact) == (2, pytest.approx(1e-5, 5e-4))


def test_the_impact_stays_if_the_power_is_typed_or_the_units_are_the_papers():
    typed = read_form(texts_of(load("block-trade")) | {"power": "2.5"})
    assert typed.scenario.model.cost.impact == 1e-5
    slid = read_form(typed.texts | {"power": "2"}, "power")
    assert slid.scenario.model.cost.impact == pytest.approx(1e-5 * 20_000**0.5, 5e-4)
    assert not read_form(texts_of(DEFAULT) | {"power": "3"}, "power").notes


def test_a_second_asset_gets_the_units_of_the_first():
    form, _ = moved("assets", "2")
    assert [form[name] for name in ("x2_max", "impact2")] == ["200000", "1e-5"]
    assert moved("assets", "2", texts_of(DEFAULT))[1] == {}


def test_the_other_utilitys_values_are_kept():
    form = read_form(texts_of(EXAMPLE_3_AUTO) | {"low": "0.7", "kind": "exponential"}, "kind")
    assert form.texts["low"] == "0.7" and "low" not in form.shown()
