"""The optimal path, the bracket, and the choice between references."""

import numpy as np
import pytest
from scipy.optimize import minimize

from solver import Scenario, SolveError, reference
from solver.references import has_closed_form, warm_up
from solver.references.bracket import bracket
from solver.references.closed_form import least_cost
from solver.references.optimal_path import best_paths
from tests.solver.sampling import random_scenario


@pytest.mark.parametrize(
    ("values", "source"),
    [
        ({"drift": 0.05}, "closed form"),
        ({"power": 1.5}, "optimal path"),
        ({"spread": 0.01, "drift": -0.05}, "optimal path"),
        ({"kind": "mixture"}, "precise method"),
        ({"kind": "transition", "power": 2.5}, "precise method"),
    ],
)
def test_every_model_has_a_reference_that_says_what_it_is(values, source):
    scenario = Scenario.from_values(values | {"nx": 6, "nr": 3})
    truth = reference(scenario, [0.5, 2])
    assert truth.source == source
    assert has_closed_form(scenario.model) == (source == "closed form")
    assert truth.log_loss.shape == truth.rate.shape == (2, 6, 3)
    assert 0 < truth.error_estimate < 1e-5


@pytest.mark.parametrize("seed", range(40))
def test_the_quadrature_reproduces_the_closed_form(seed):
    rng = np.random.default_rng(seed)
    scenario = random_scenario(rng, kind="exponential", power=2, spread=0)
    model, x, aversion = scenario.model, scenario.grid.x, scenario.model.utility.risk_aversion
    for t in scenario.grid.frame_times()[::3]:
        paths = best_paths(model, aversion, t, x, step=1 / 16)
        cost, rate = least_cost(model, aversion, t, x)
        np.testing.assert_allclose(paths.cost, cost, rtol=1e-11, atol=1e-11)
        np.testing.assert_allclose(paths.rate, rate, rtol=1e-8, atol=1e-8)


def directly_minimised(model, t, start, pieces=50):
    """The least cost among piecewise straight paths, with sales and purchases as the unknowns."""
    cost, dt = model.cost, t / pieces
    risk = model.utility.risk_aversion * model.volatility**2 / 2

    def objective(speeds):
        rate = speeds[:pieces] - speeds[pieces:]
        x = start - dt * np.concatenate([[0], np.cumsum(rate)])
        left, right = x[:-1], x[1:]
        holding = risk * (left**2 + left * right + right**2) / 3 - model.drift * (left + right) / 2
        pull = risk * (left + 2 * right) / 3 - model.drift / 2
        pull[:-1] += (risk * (2 * left + right) / 3 - model.drift / 2)[1:]
        by_rate = -dt * np.cumsum(pull[::-1])[::-1]
        trading = cost.of_rate(speeds).sum()
        marginal = cost.spread + cost.power * cost.impact * speeds ** (cost.power - 1)
        return dt * (trading + holding.sum()), dt * (marginal + np.concatenate([by_rate, -by_rate]))

    net = np.repeat([dt, -dt], pieces)
    result = minimize(
        objective,
        np.repeat([max(start, 0) / t, max(-start, 0) / t], pieces),
        jac=True,
        method="SLSQP",
        bounds=[(0, None)] * (2 * pieces),
        constraints={"type": "eq", "fun": lambda v: net @ v - start, "jac": lambda _: net},
        options={"ftol": 1e-11, "maxiter": 500},
    )
    return result.fun


@pytest.mark.parametrize(
    ("values", "start"),
    [
        ({"power": 1.5, "drift": 0.05}, -0.5),  # buys through 0
        ({"power": 3, "drift": 0.05}, 1.0),  # sells down to the resting position and waits
        ({"spread": 0.02, "drift": 0.05}, 0.1),  # buys, waits, sells
        ({"spread": 0.1, "drift": 0.05}, 0.1),  # waits, sells
        ({"spread": 0.1, "drift": -0.04, "power": 2.5}, 0.1),  # sells and stays at 0
        ({"spread": 0.02, "drift": 0.05, "volatility": 0}, 0.0),
    ],
)
@pytest.mark.full
def test_no_straight_pieces_beat_the_optimal_path_and_many_come_close(values, start):
    model = Scenario.from_values({"volatility": 0.3, "risk_aversion": 2} | values).model
    exact = best_paths(model, 2.0, 4.0, np.array([start])).cost[0]
    assert -1e-9 < directly_minimised(model, 4.0, start) - exact < 1e-4


@pytest.mark.parametrize("power", [1.05, 1.5, 8])
def test_without_risk_or_drift_the_best_rate_is_constant(power):
    scenario = Scenario.from_values({"volatility": 0, "power": power, "spread": 0.1})
    truth = reference(scenario, [0.7])
    expected = scenario.model.steady_log_loss(0.7, truth.x[:, None], truth.r)
    np.testing.assert_allclose(truth.log_loss[0], expected, rtol=1e-11, atol=1e-11)
    np.testing.assert_allclose(truth.rate[0, :, 0], truth.x / 0.7, rtol=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_rate_and_exposure_are_the_derivatives_of_the_cost(seed):
    scenario = random_scenario(np.random.default_rng(seed), kind="exponential", nx=12)
    model, x, t = scenario.model, scenario.grid.x, scenario.grid.horizon / 4

    def cost(aversion, x):
        return best_paths(model, aversion, t, x, step=1 / 16).cost

    paths = best_paths(model, 1.0, t, x)
    price = (cost(1.0, x + 1e-6) - cost(1.0, x - 1e-6)) / 2e-6
    trading = paths.rate != 0
    f = model.cost
    steepness = f.power * f.impact * np.abs(paths.rate) ** (f.power - 1)
    marginal = np.sign(paths.rate) * (f.spread + steepness)
    np.testing.assert_allclose(marginal[trading], price[trading], rtol=1e-5, atol=1e-6)
    assert (np.abs(price[~trading]) <= model.cost.spread + 1e-6).all()
    by_aversion = (cost(1 + 1e-5, x) - cost(1 - 1e-5, x)) / 2e-5
    half_variance = model.volatility**2 * paths.exposure / 2
    np.testing.assert_allclose(half_variance, by_aversion, rtol=1e-5, atol=1e-7)


def test_a_path_that_overflows_is_refused():
    values = {"power": 1.05, "volatility": 0, "drift": 1e9, "impact": 1e-9}
    with pytest.raises(SolveError, match="too large"):
        reference(Scenario.from_values(values))


def test_the_bracket_of_example_3_is_narrow():
    scenario = Scenario.from_values({"kind": "mixture", "x_max": 2, "r_min": 0, "r_max": 20})
    lower, upper = bracket(scenario, np.array([1.0, 10.0]))
    assert (lower <= upper).all()
    assert 1e-4 < (upper - lower).max() < 5e-3


def test_the_bracket_closes_when_there_is_no_risk():
    scenario = Scenario.from_values({"kind": "mixture", "volatility": 0, "power": 2.5})
    grid = scenario.grid
    expected = scenario.model.steady_log_loss(2.0, grid.x[:, None], grid.r)
    for bound in bracket(scenario, np.array([2.0])):
        np.testing.assert_allclose(bound[0], expected, rtol=0, atol=1e-10)


def test_warming_up_leaves_each_kernel_with_the_only_signature_it_needs():
    from solver.precise.simd.resampling import resample
    from solver.precise.simd.runge_kutta import advance
    from solver.precise.simd.singular_part import singular_part
    from solver.references.optimal_path import _solve_all

    kernels = (_solve_all, resample, singular_part, advance)
    warm_up()
    assert all(kernel.signatures for kernel in kernels)
    for seed in range(8):
        reference(random_scenario(np.random.default_rng(seed), tolerance=0.1), [1])
    assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)
