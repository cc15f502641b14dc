"""Baskets, against published values, formulas, and the plans for one and two assets."""

import numpy as np
import pytest

from solver import Basket, Scenario, ScenarioError, frontier, plan
from solver.trading import convex
from tests.scenarios import DEFAULT, RISING
from tests.solver.test_trading import figures
from tests.solver.test_two_assets import PAIR

TRADER = Scenario.from_values({"horizon": 5})
VOLATILITIES = np.array([0.5, 0.4, 0.3])
CORRELATIONS = np.array([[1, 0.7, 0.3], [0.7, 1, -0.2], [0.3, -0.2, 1]])
THREE = {
    "shares": [1.5, 0, -1],
    "covariance": CORRELATIONS * np.outer(VOLATILITIES, VOLATILITIES),
    "impact": [0.5, 0.1, 0.2],
}
COSTLY = THREE | {"power": [1.5, 2, 2.5], "spread": [0.01, 0.02, 0], "drift": [0.02, 0, -0.01]}


def assert_within_its_bounds(best, true):
    misses = np.abs(np.subtract(figures(best), figures(true)))
    assert (misses <= 1e-5 * np.abs(figures(true))).all()
    assert (misses <= np.add(figures(best.uncertainty), 1e-11)).all()
    apart = np.abs(best.shares - true.shares.reshape(best.shares.shape))
    assert (apart <= best.uncertainty.shares + 1e-10).all()
    assert best.uncertainty.certainty_equivalent < 1e-6 * abs(true.certainty_equivalent)


@pytest.mark.parametrize(
    ("terms", "known", "halfway"),
    [  # from a conic solver on 2,000 steps
        (THREE, (0.332836, 0.608972, -0.518260), (0.539916, -0.443061, -0.451097)),
        (COSTLY, (0.435518, 0.604351, -0.618138), (0.519691, -0.386147, -0.487537)),
    ],
)
def test_three_assets_have_the_known_figures(terms, known, halfway):
    best = plan(TRADER, basket=Basket(**terms))
    assert best.shares.shape == (11, 3) and best.exact
    assert figures(best) == pytest.approx(known, abs=2e-6)
    assert best.shares[5] == pytest.approx(halfway, abs=3e-6)
    line = frontier(TRADER, basket=Basket(**terms), risk_aversions=[1])
    assert (*line.expected_cost, *line.cost_deviation) == pytest.approx(known[:2], abs=2e-6)
    assert best.as_sliced.certainty_equivalent < best.certainty_equivalent


@pytest.mark.parametrize("aversion", [1e-3, 1, 1e4])
@pytest.mark.parametrize(
    "costs",
    [
        {"power": 1.05},
        {"power": 1.5, "drift": 0.05},
        {"power": 3, "drift": -0.05},
        {"power": 8},
        {"spread": 0.05, "drift": 0.1},
    ],
    ids=str,
)
def test_one_asset_gives_what_the_first_integral_gives(costs, aversion):
    scenario = TRADER.replace(volatility=0.5, risk_aversion=aversion, **costs)
    best = plan(scenario, basket=Basket([1.5], [[0.25]], 0.1, permanent_impact=0.01, **costs))
    assert_within_its_bounds(best, plan(scenario, 1.5, permanent_impact=0.01))


@pytest.mark.parametrize("aversion", [0.1, 300])
@pytest.mark.parametrize("factors", [1, 3, 6])
def test_the_mesh_agrees_with_the_closed_form_even_if_correlations_are_singular(factors, aversion):
    random = np.random.default_rng(factors)
    loadings = random.normal(0, 0.3, (6, factors))
    terms = random.normal(size=6), loadings @ loadings.T, random.uniform(0.05, 0.5, 6), 0.01
    trader = TRADER.replace(risk_aversion=aversion)
    best, true = (plan(trader, basket=Basket(*terms, spread=spread)) for spread in (1e-15, 0))
    assert (best.source, true.source) == ("optimal path", "closed form")
    assert_within_its_bounds(best, true)
    assert best.hedge_value == pytest.approx(true.hedge_value, rel=1e-4)


@pytest.mark.parametrize(
    ("shares", "aversion", "costs"),
    [
        (2.55, 1, {"impact": 0.1, "drift": 0.04}),
        (-0.05123, 1.24, {"impact": 0.07566, "drift": -0.0147114, "spread": 0.01}),
    ],
    ids=["the drift nearly cancels the cost", "a short trade comes before a long pause"],
)
def test_delicate_figures_keep_their_digits(shares, aversion, costs):
    scenario = TRADER.replace(volatility=0.4, power=3, risk_aversion=aversion, **costs)
    best = plan(scenario, basket=Basket(shares, 0.16, power=3, **costs))
    assert_within_its_bounds(best, plan(scenario, shares))


def test_newtons_method_does_not_stall_where_a_spread_meets_a_high_power(monkeypatch):
    """Steps that keep overshooting the corner at ξ = 0 would number over 500 here."""
    random = np.random.default_rng(45)
    size = int(random.choice([3, 6, 12, 30]))
    loadings = random.normal(0.5, 1, (size, 3))
    covariance = loadings @ loadings.T + np.eye(size) * random.choice([0.05, 1])
    scale = random.uniform(0.2, 0.6, size) / np.sqrt(np.diag(covariance))
    basket = Basket(
        shares=random.normal(size=size) * (random.random(size) > 0.15),
        covariance=covariance * np.outer(scale, scale),
        impact=10 ** random.uniform(-2, 0, size),
        power=random.uniform(1.2, 3, size),
        spread=random.uniform(0, 0.05, size) * (random.random(size) > 0.3),
        drift=random.normal(0, 0.03, size),
    )
    trader = DEFAULT.replace(horizon=5, risk_aversion=10 ** random.uniform(-1, 1.5))
    steps, step = [], convex.newton._newton_step
    monkeypatch.setattr(convex.newton, "_newton_step", lambda *a: steps.append(1) or step(*a))
    best = plan(trader, basket=basket)
    assert len(steps) < 120
    assert best.certainty_equivalent == pytest.approx(-2.4806265, rel=1e-6)
    assert best.uncertainty.certainty_equivalent < 1e-6


def test_the_bounds_hold_for_a_poor_path(monkeypatch):
    true = plan(TRADER, basket=Basket(**COSTLY))
    monkeypatch.setattr(convex, "_ROUGH_STEPS", 3)
    monkeypatch.setattr(convex, "_MOST_STEPS", 4)
    monkeypatch.setattr(convex, "_MOST_HOLDINGS", 0)
    poor = plan(TRADER, basket=Basket(**COSTLY))
    misses = np.abs(np.subtract(figures(poor), figures(true)))
    assert (misses > 1e-6).all() and (misses < figures(poor.uncertainty)).all()
    assert (np.abs(poor.shares - true.shares) <= poor.uncertainty.shares).all()


def test_two_assets_give_what_the_scenario_gives():
    model = PAIR.model
    best = plan(PAIR, basket=Basket((1.5, 0), model.covariance, model.impacts))
    assert best.certainty_equivalent == pytest.approx(-0.49778727, abs=1e-8)
    assert best.hedge_value == pytest.approx(0.57013161 - 0.49778727, abs=1e-7)


def test_units_do_not_matter():
    lots, money = np.array([1e6, 1, 1e-3]), 1e5
    own = {name: np.array(value) for name, value in COSTLY.items()}
    scaled = own | {name: own[name] * money / lots for name in ("spread", "drift")}
    scaled["shares"], scaled["impact"] = (
        own["shares"] * lots,
        own["impact"] * money / lots ** own["power"],
    )
    scaled["covariance"] = own["covariance"] * money**2 / np.outer(lots, lots)
    best = plan(TRADER.replace(risk_aversion=1 / money), basket=Basket(**scaled))
    assert figures(best) == pytest.approx((43_551.8, 60_435.1, -61_813.8), abs=0.2)


def test_nothing_is_traded_when_the_spread_outweighs_the_drift():
    best = plan(TRADER, basket=Basket([0, 0], np.eye(2), 1, drift=0.01, spread=0.1))
    assert figures(best) == (0, 0, 0) and not best.shares.any()


@pytest.mark.parametrize("low", [0.5, 1e-6])
def test_another_utility_gets_the_best_fixed_schedule(low):
    trader, basket = TRADER.replace(kind="mixture", low=low), Basket(**THREE)
    best = plan(trader, basket=basket)
    line = frontier(trader, basket=basket, risk_aversions=np.geomspace(0.5, 2, 400))
    mean, variance = line.expected_cost, line.cost_deviation**2
    terms = ((0.25, low), (0.75, 2))
    losses = sum(weight * np.exp(a * mean + a**2 * variance / 2) for weight, a in terms)
    own = sum(weight * np.exp(-a * best.certainty_equivalent) for weight, a in terms)
    assert own == pytest.approx(losses.min(), rel=1e-6) and best.source == "best fixed schedule"


def test_what_reacting_adds_is_within_the_bound():
    model = RISING.model
    alone = plan(RISING, basket=Basket(1, model.covariance, model.impacts, power=2 + 1e-12))
    gain = plan(RISING, 1).certainty_equivalent - alone.certainty_equivalent
    assert 0 < gain < alone.uncertainty.certainty_equivalent


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"shares": []}, "shares: must hold at least one"),
        ({"impact": [1, 2]}, "impact: must be 3 numbers"),
        ({"impact": [1, 0, 1]}, "impact: for asset 2, must be a number from"),
        ({"power": 1}, "power: must be a number from 1.05"),
        ({"names": ["a", "b", "a"]}, "'a' is repeated"),
        ({"covariance": np.eye(2)}, "3 × 3"),
        ({"covariance": np.triu(CORRELATIONS)}, "row 1 .*column 2 .* symmetric"),
        ({"covariance": np.diag([1, -1, 1])}, "row 2 .* cannot be negative"),
        ({"covariance": np.diag([1, 1, np.nan])}, "row 3 .* is nan"),
        (
            {"covariance": [[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]]},
            "row 3 .*column 2 .*impossible",
        ),
        ({"shares": np.ones(5001)}, "at most 5,000"),
        ({"shares": np.ones(1001), "impact": 1, "spread": 0.1}, "1,000 with a spread"),
    ],
)
def test_a_slip_in_a_basket_is_named(slip, message):
    with pytest.raises(ScenarioError, match=message):
        Basket(**THREE | slip)


def test_a_basket_replaces_a_stored_position_but_not_a_given_one():
    basket = Basket(**THREE)
    assert figures(plan("?horizon=5&shares=7&permanent_impact=1", basket=basket)) == figures(
        plan(TRADER, basket=basket)
    )
    with pytest.raises(ScenarioError, match="shares: cannot be given beside a basket"):
        plan(DEFAULT, shares=1, basket=basket)
