"""The true solution and the plans for a cost curve, against a convex solve."""

import numpy as np
import pytest

from solver import Basket, Scenario, ScenarioError, frontier, load, plan, reference
from solver.analysis.convergence import refine_steps
from tests.solver.cost_curves import UNEVEN, convex_solve, random_curve
from tests.solver.sampling import sweep
from tests.solver.scheme_cases import final

MARKET = {"horizon": 5, "risk_aversion": 1, "volatility": 0.5, "drift": 0, "x_max": 1.5}
SCENARIO = Scenario.from_values(MARKET | UNEVEN | {"nx": 3, "nr": 3, "r_min": 0, "r_max": 1})


# From a conic solver on 3,000 steps.
@pytest.mark.parametrize(
    ("node", "least_cost", "deviation", "first_rate", "halfway"),
    [(2, 0.581862, 0.783831, 0.5073, 0.440343), (0, 0.843254, 0.818128, -0.5622, -0.529389)],
)
def test_known_values(node, least_cost, deviation, first_rate, halfway):
    truth = reference(SCENARIO, [5])
    assert truth.source == "optimal path"
    assert truth.log_loss[0, node, 0] == pytest.approx(least_cost, abs=2e-6)
    # The solver's rate is the mean over its first step.
    assert truth.rate[0, node, 0] == pytest.approx(first_rate, abs=3e-4)
    best = plan(SCENARIO, truth.x[node], slices=2)
    found = -best.certainty_equivalent, best.cost_deviation, best.shares[1]
    np.testing.assert_allclose(found, [least_cost, deviation, halfway], atol=2e-6)


@pytest.mark.parametrize("seed", sweep(range(60), 5))
def test_seeded_curves(seed):
    rng = np.random.default_rng(seed)
    curve, horizon, aversion = random_curve(rng), rng.uniform(0.5, 8), rng.uniform(0.2, 3)
    volatility, drift = rng.uniform(0.1, 0.6), rng.choice([0, 1, -1]) * rng.uniform(0, 0.4)
    market = {"risk_aversion": aversion, "volatility": volatility, "drift": drift}
    scenario = SCENARIO.replace(**curve, **market, horizon=horizon, x_max=rng.uniform(0.1, 2))
    truth = reference(scenario, [horizon])
    assert truth.error_estimate < 1e-7
    for node, shares in enumerate(truth.x):
        expected = convex_solve(curve, shares, horizon, aversion, volatility, drift)
        best = plan(scenario, shares, slices=20)
        for least_cost in (truth.log_loss[0, node, 0] / aversion, -best.certainty_equivalent):
            assert least_cost == pytest.approx(expected.objective, abs=3e-6, rel=3e-6)
        assert truth.rate[0, node, 0] == pytest.approx(expected.first_rate, abs=1e-4, rel=1e-4)
        assert best.cost_deviation == pytest.approx(expected.deviation, abs=2e-5)
        np.testing.assert_allclose(best.shares, expected.held[::400], atol=2e-5)
        (point,) = frontier(scenario, shares, risk_aversions=[aversion]).expected_cost
        risk = aversion * expected.deviation**2 / 2
        assert point == pytest.approx(expected.objective - risk, abs=5e-5)


@pytest.mark.parametrize("market", [{"drift": 0.1}, {"drift": -0.1, "volatility": 0}, {}])
def test_a_straight_line_gives_the_closed_form(market):
    line = SCENARIO.replace(rates=(-2, -0.1, 0.2, 1), marginal_costs=(-2, -0.1, 0.2, 1), **market)
    power = line.replace(rates=None, impact=0.5)
    ours, theirs = (reference(each.replace(nx=11), [0.01, 1, 5]) for each in (line, power))
    assert theirs.source == "closed form"
    np.testing.assert_allclose(ours.log_loss, theirs.log_loss, rtol=1e-11, atol=1e-11)
    np.testing.assert_allclose(ours.rate, theirs.rate, rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(plan(line).shares, plan(power).shares, atol=1e-9)
    ours, theirs = frontier(line), frontier(power)
    np.testing.assert_allclose(ours.risk_aversion, theirs.risk_aversion)
    np.testing.assert_allclose(ours.expected_cost, theirs.expected_cost, rtol=1e-8)


def test_a_cliff_limits_the_rate():
    cliff = SCENARIO.replace(rates=(0.5, 0.500001), marginal_costs=(0.01, 1e4), risk_aversion=50)
    best = plan(cliff, slices=50)
    rates = -np.diff(best.shares) / 0.1
    np.testing.assert_allclose(rates[:25], 0.5, atol=1e-6)
    assert best.cost_deviation == pytest.approx(0.5 * np.sqrt(1.5**2 * 3 / 3), rel=1e-4)


@pytest.mark.parametrize("kind", ["mixture", "transition"])
def test_other_utilities_have_the_bracket_and_own_up_to_its_width(kind):
    window = {"nx": 121, "nr": 61, "r_min": -6, "r_max": 6, "t_start": 2, "stencil": "upwind"}
    scenario = SCENARIO.replace(kind=kind, volatility=0.2, boundary="reference", **window)
    truth = reference(scenario, [5])
    assert (truth.source, truth.converged) == ("bracket", False)
    beyond = np.abs(final(scenario).log_loss - truth.log_loss) - truth.uncertainty
    assert beyond.max() < 0.06  # the scheme's own error
    best = plan(scenario)
    assert best.uncertainty.certainty_equivalent > 0
    assert best.certainty_equivalent > best.constant_rate.certainty_equivalent


@pytest.mark.parametrize("function", [plan, frontier])
def test_a_basket_refuses_a_curve(function):
    with pytest.raises(ScenarioError, match="rates: cannot be set beside a basket"):
        function(SCENARIO, basket=Basket([1], [[0.1]], 0.1))


def test_a_wide_bracket_gives_no_order_of_convergence():
    curves = {"rates": (0.2, 0.3), "marginal_costs": (0.02, 1), "kind": "curve"}
    scenario = load("default").replace(**curves, nx=5, nr=5, t_start=0.5)
    runs = refine_steps(scenario, "x", reference(scenario, [scenario.grid.horizon]))
    assert runs.known.sum() >= 2
    assert runs.order is None
