"""What theory says of the solution, and what callers rely on."""

import numpy as np
import pytest

from solver import Scenario, reference, solve
from solver.precise.mesh.stencils import WINDOW, interpolation, upwind_slopes

BASE = {"method": "precise", "volatility": 0.4, "impact": 0.2, "horizon": 3}
FALLING = [{"kind": "mixture"}, {"kind": "transition", "poor": 3, "rich": 0.5}]
RISING = {"kind": "transition", "poor": 0.5, "rich": 3}


def scenario_of(*changes, **more):
    return Scenario.from_values(BASE | {k: v for c in changes for k, v in c.items()} | more)


def test_the_explicit_scheme_converges_to_it_on_a_mixture():
    # Open edges owe nothing to the precise method; their error fades away from the r edges.
    window = {"r_min": -4, "r_max": 6, "t_start": 0.002, "horizon": 1}
    errors = []
    for factor in (1, 2, 4):
        scenario = scenario_of(FALLING[0], window, nx=20 * factor + 1, nr=40 * factor + 1)
        difference = solve(scenario.replace(method="explicit"), [1]).w - solve(scenario, [1]).w
        errors.append(np.abs(difference[:, :, np.abs(scenario.grid.r - 1) <= 3]).max())
    np.testing.assert_allclose(np.log2(np.divide(errors[:-1], errors[1:])), 1, atol=0.15)


@pytest.mark.parametrize("utility", [*FALLING, RISING], ids=str)
def test_a_small_position_is_sold_at_the_local_risk_aversion(utility):
    scenario = scenario_of(utility, x_max=1, nx=2001, nr=9)
    solution = solve(scenario, [0.5, 3])
    kappa = 0.4 * np.sqrt(scenario.model.utility.aversion(solution.r) / (2 * 0.2))
    expected = kappa / np.tanh(kappa * solution.t[:, None])
    np.testing.assert_allclose(solution.rate[:, 1001] / solution.x[1001], expected, rtol=1e-5)


@pytest.mark.parametrize("cost", [{}, {"power": 1.5, "spread": 0.02, "drift": 0.03}], ids=str)
def test_the_rate_ignores_revenue_for_exponential_utility(cost):
    scenario = scenario_of(cost)
    rate = solve(scenario, [3]).rate
    assert np.ptp(rate, axis=2).max() == 0
    np.testing.assert_allclose(rate, reference(scenario, [3]).rate, atol=1e-3)


@pytest.mark.parametrize("power", [2, 1.5])
@pytest.mark.parametrize(("utility", "sign"), [(FALLING[0], -1), (FALLING[1], -1), (RISING, 1)])
def test_gains_speed_up_selling_exactly_when_risk_aversion_rises(utility, sign, power):
    solution = solve(scenario_of(utility, power=power), [1, 3])
    assert (sign * np.diff(solution.rate[:, solution.x > 0], axis=2) > 0).all()


@pytest.mark.parametrize("cost", [{}, {"power": 2.5, "spread": 0.02, "drift": -0.04}], ids=str)
def test_far_from_its_turn_a_utility_acts_like_an_exponential_one(cost):
    scenario = scenario_of(RISING, cost, r_min=-1e6, r_max=1e6, nr=3, nx=8, tolerance=1e-5)
    solution = solve(scenario, [3])
    for end, aversion in zip((0, -1), scenario.model.utility.aversion_ends, strict=True):
        limit = reference(scenario.replace(kind="exponential", risk_aversion=aversion), [3])
        offset = scenario.model.utility.log_loss(solution.r[end]) + aversion * solution.r[end]
        difference = solution.log_loss[..., end] - offset - limit.log_loss[..., end]
        assert np.abs(difference).max() <= 3 * solution.error_estimate < 1e-3


def in_other_units(values, shares, money, time):
    """One old share, unit of money and unit of time are this many new ones."""
    price, power = money / shares, values.get("power", 2)
    factors = {
        "volatility": price / time**0.5,
        "drift": price / time,
        "spread": price,
        "impact": money / time * (time / shares) ** power,
        "horizon": time,
        "x_max": shares,
        **dict.fromkeys(("r_min", "r_max", "centre", "width"), money),
        **dict.fromkeys(("risk_aversion", "low", "high", "poor", "rich"), 1 / money),
    }
    return {k: v * factors[k] if k in factors else v for k, v in values.items()}


@pytest.mark.parametrize("units", [(1e5, 1, 1), (1, 3e6, 1), (1, 1, 1 / 252)], ids=str)
@pytest.mark.parametrize(
    "values",
    [
        FALLING[0] | {"drift": 0.05},
        RISING | {"centre": 0.5, "power": 1.5},
        {"power": 2.5, "spread": 0.02, "drift": -0.04},
    ],
    ids=str,
)
@pytest.mark.parametrize("run", [solve, reference])
def test_units_change_nothing(run, values, units):
    scenario = scenario_of(values, tolerance=1e-4)
    old, new = run(scenario), run(Scenario.from_values(in_other_units(scenario.values(), *units)))
    np.testing.assert_allclose(new.log_loss, old.log_loss, rtol=0, atol=1e-9)
    np.testing.assert_allclose(new.rate * units[2] / units[0], old.rate, rtol=1e-7, atol=1e-7)


@pytest.mark.full
def test_reversing_the_drift_mirrors_the_solution():
    up, down = (solve(scenario_of(RISING, drift=b, spread=0.01), [1]) for b in (0.05, -0.05))
    np.testing.assert_allclose(up.log_loss, down.log_loss[:, ::-1], rtol=0, atol=1e-7)
    np.testing.assert_allclose(up.rate, -down.rate[:, ::-1], rtol=0, atol=1e-5)


def test_other_times_and_nodes_give_the_same_values():
    scenario = scenario_of(RISING, nx=10, nr=41)
    few = solve(scenario, [3])
    many = solve(scenario.replace(nx=4, nr=3), np.geomspace(1e-3, 3, 200))
    difference = many.log_loss[-1] - few.log_loss[0, ::3, ::20]
    assert np.abs(difference).max() <= few.error_estimate + many.error_estimate < 1e-4


def test_a_run_repeats_exactly():
    first, second = (solve(scenario_of(FALLING[0], drift=0.02)) for _ in range(2))
    assert np.array_equal(first.log_loss, second.log_loss)
    assert first.error_estimate == second.error_estimate


def test_progress_rises_and_an_exception_in_it_cancels_the_run():
    fractions = []

    def listen(progress):
        fractions.append(progress.fraction)
        if len(fractions) == 30:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(scenario_of(RISING), on_progress=listen)
    assert 0 < fractions[0] < fractions[-1] <= 1
    assert fractions == sorted(fractions)


@pytest.mark.parametrize("mirrored", [False, True])
def test_stencils_are_exact_for_polynomials(mirrored):
    nodes = np.sinh(np.linspace(0 if mirrored else -1, 1, 14))
    polynomial = np.polynomial.Polynomial([1, 0, 2, 0, -3, 0, 1, 0 if mirrored else 2])
    first, *sides = upwind_slopes(nodes, mirrored)
    windows = polynomial(nodes)[first[:, None] + np.arange(WINDOW)]
    for weights in sides:
        np.testing.assert_allclose((weights * windows).sum(1), polynomial.deriv()(nodes), atol=1e-9)
    points = np.linspace(-1.1, 1.1, 9)
    used, *weights = interpolation(nodes, mirrored, points)
    values, slopes = (np.array(weights) * polynomial(nodes)[used]).sum(axis=2)
    np.testing.assert_allclose(values, polynomial(points), atol=1e-10)
    np.testing.assert_allclose(slopes, polynomial.deriv()(points), atol=1e-9)
