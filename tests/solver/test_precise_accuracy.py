"""The precise method's error, and the honesty of its estimate."""

import itertools

import numpy as np
import pytest

from solver import Scenario, SolveError, reference, solve
from solver.precise import solve_precise
from solver.precise.integration import integrate
from solver.precise.integration.budget import Budget
from solver.precise.mesh import Resolution, build_mesh
from solver.references.bracket import bracket
from solver.solution import ignore_progress
from tests.solver.sampling import random_scenario, sweep

WIDE = {"method": "precise", "x_max": 2, "horizon": 10}
HARD = WIDE | {"kind": "mixture", "high": 5, "volatility": 1, "impact": 1, "r_max": 20}


def corners(**ranges):
    return [dict(zip(ranges, ends, strict=True)) for ends in itertools.product(*ranges.values())]


def finer(scenario, times, resolution):
    mesh = build_mesh(scenario, times, resolution)
    return integrate(scenario, times, mesh, Budget(np.inf, ignore_progress))[0]


def assert_honest(solution, truth, slack=0.0):
    assert np.abs(solution.log_loss - truth).max() <= 3 * solution.error_estimate + slack


@pytest.mark.parametrize(
    "values",
    corners(volatility=(0, 0.05, 0.5), impact=(0.05, 0.5), drift=(-0.05, 0, 0.05)),
    ids=str,
)
def test_quadratic_cost_is_solved_to_six_digits(values):
    scenario = Scenario.from_values(WIDE | values | {"risk_aversion": 4})
    solution, truth = solve(scenario), reference(scenario)
    assert solution.source == "precise method"
    assert solution.converged
    np.testing.assert_allclose(solution.log_loss, truth.log_loss, rtol=0, atol=1e-6)
    np.testing.assert_allclose(solution.rate, truth.rate, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("cost", [(1.5, 0), (3, 0), (2, 0.05), (1.5, 0.02), (3, 0.1)], ids=str)
@pytest.mark.parametrize(
    "values",
    sweep(corners(volatility=(0, 0.2, 0.5), impact=(0.05, 0.5), drift=(0, 0.05)), every=5),
    ids=str,
)
@pytest.mark.slow
def test_other_costs_are_solved_to_four_digits(values, cost):
    changes = {"risk_aversion": 4, "power": cost[0], "spread": cost[1], "tolerance": 1e-5}
    scenario = Scenario.from_values(WIDE | values | changes)
    np.testing.assert_allclose(
        solve(scenario).log_loss, reference(scenario).log_loss, rtol=0, atol=1e-4
    )


@pytest.mark.parametrize("seed", sweep(range(60), every=3))
@pytest.mark.slow
def test_the_estimate_is_honest_against_exact_solutions(seed):
    scenario = random_scenario(np.random.default_rng(seed), kind="exponential", method="precise")
    truth = reference(scenario)
    assert_honest(solve(scenario), truth.log_loss, truth.error_estimate)


@pytest.mark.parametrize("seed", sweep(range(12), every=3))
@pytest.mark.parametrize("kind", ["mixture", "transition"])
@pytest.mark.slow
def test_the_estimate_is_honest_against_a_finer_run(kind, seed):
    rng = np.random.default_rng(seed)
    scenario = random_scenario(rng, kind=kind, method="precise", tolerance=1e-3, nx=21, nr=31)
    times = scenario.grid.horizon * np.array([0.05, 0.3])
    assert_honest(solve(scenario, times), finer(scenario, times, Resolution(5.0, 3.0)))


@pytest.mark.parametrize("seed", sweep(range(100, 125), every=4))
@pytest.mark.slow
def test_mixtures_lie_in_their_bracket(seed):
    rng = np.random.default_rng(seed)
    solution = solve(random_scenario(rng, kind="mixture", method="precise", tolerance=1e-4))
    lower, upper = bracket(solution.scenario, solution.t)
    assert_honest(solution, np.clip(solution.log_loss, lower, upper))


@pytest.mark.parametrize(("dial", "least_order"), [("x", 5.5), ("rest", 5.5)])
def test_a_smooth_model_converges_at_high_order(dial, least_order):
    scenario = Scenario.from_values(WIDE | {"kind": "mixture", "volatility": 0.5, "impact": 0.5})
    times, best = np.array([3.0]), Resolution(4.0, 4.0)
    truth = finer(scenario, times, best)
    coarse, fine = (
        np.abs(finer(scenario, times, best._replace(**{dial: level})) - truth).max()
        for level in (1.0, 2.0)
    )
    assert np.log2(coarse / fine) > least_order


def test_a_tighter_tolerance_is_met_too():
    scenario = Scenario.from_values(WIDE | {"kind": "mixture", "tolerance": 1e-10})
    solution = solve(scenario, [10])
    assert solution.converged
    truth = finer(scenario, solution.t, Resolution(8.0, 10.0))
    np.testing.assert_allclose(solution.log_loss, truth, rtol=1e-10, atol=1e-10)


@pytest.mark.full
def test_the_hard_case_says_how_far_it_got():
    solution = solve(Scenario.from_values(HARD), [10])
    assert solution.error_estimate < 1e-4
    lower, upper = bracket(solution.scenario, solution.t)
    assert_honest(solution, np.clip(solution.log_loss, lower, upper))


@pytest.mark.parametrize("work_limit", [1e4, 2e7])
def test_little_work_gives_a_large_but_honest_estimate(work_limit):
    scenario, times = Scenario.from_values(HARD | {"tolerance": 1e-4}), np.array([2.0])
    solution = solve_precise(scenario, times, ignore_progress, work_limit)
    assert not solution.converged
    assert np.isfinite(solution.rate).all()
    assert_honest(solution, solve(scenario, times).log_loss)


def test_a_model_too_stiff_even_for_its_bounds_is_refused():
    with pytest.raises(SolveError, match="Shorten the horizon"):
        solve_precise(Scenario().replace(volatility=1e9), np.ones(1), ignore_progress, 1e6)
