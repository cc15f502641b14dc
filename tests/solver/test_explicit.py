"""The explicit scheme against its formula, the paper's figures and exact solutions."""

import numpy as np
import pytest

from solver import Scenario, reference, solve
from solver.schemes import residual
from tests.solver import textbook
from tests.solver.sampling import random_scenario
from tests.solver.scheme_cases import (
    example,
    final,
    final_error,
    fitted_order,
    is_finite,
    refined,
    small,
)


@pytest.mark.parametrize("boundary", ["paper", "open"])
@pytest.mark.parametrize("stencil", ["paper", "upwind"])
@pytest.mark.parametrize("drift", [0, 0.05, -0.08])
@pytest.mark.parametrize(("power", "spread"), [(2, 0), (2, 0.03), (1.5, 0), (3, 0.02)])
@pytest.mark.parametrize(
    "utility", [{}, {"offset": 1}, {"kind": "mixture", "offset": 1}, {"kind": "transition"}]
)
def test_kernel_equals_the_formula(boundary, stencil, drift, power, spread, utility):
    scenario = small(
        boundary=boundary, stencil=stencil, drift=drift, power=power, spread=spread, **utility
    )
    assert np.abs(final(scenario).w[0] - textbook.march(scenario)).max() < 1e-12


@pytest.mark.parametrize("boundary", ["paper", "open"])
@pytest.mark.parametrize("drift", [0, 0.05])
@pytest.mark.parametrize(("nx", "nr"), [(3, 3), (4, 4), (6, 9), (5, 10), (12, 11), (7, 18)])
def test_kernel_equals_the_formula_on_tiny_and_even_grids(boundary, drift, nx, nr):
    scenario = small(boundary=boundary, drift=drift, nx=nx, nr=nr, kind="mixture", offset=1)
    assert np.abs(final(scenario).w[0] - textbook.march(scenario)).max() < 1e-12


def test_example_1_gives_the_values_of_an_independent_implementation():
    w = solve(example("example-1"), [0.08, 1, 10]).w[:, 45, 60]  # x = 0.5, r = 0
    assert w == pytest.approx([0.0410222222, 0.0256347282, 0.0062981126], abs=1e-9)


def test_example_1_has_the_relative_errors_that_the_paper_reports():
    scenario, times = example("example-1"), 0.04 * np.arange(1, 251)
    w, exact = (run(scenario, times).w[:, :, 8] for run in (solve, reference))  # r = −43.33
    percent = 100 * np.abs(w / exact - 1)
    assert percent.max() == pytest.approx(2.445, abs=5e-4)
    assert percent[times >= 2].max() == pytest.approx(0.0297, abs=5e-5)


def test_example_1_has_the_residual_that_the_paper_reports():
    scenario = example("example-1")
    exact = reference(scenario, [0.04, 0.08, 0.12]).log_loss
    first, second = (0.04 * residual(scenario, *exact[n : n + 2], 0.04) for n in (0, 1))
    assert first.shape == (59, 119)
    assert np.abs(first).max() == pytest.approx(1.09, abs=5e-3)
    assert np.abs(second).max() == pytest.approx(0.175, abs=5e-4)


@pytest.mark.parametrize("method", ["explicit", "implicit"])
def test_a_schemes_own_levels_leave_no_residual(method):
    scenario = small(method=method, kind="mixture", offset=1, drift=0.05, power=2.5, spread=0.01)
    levels = solve(scenario, [1.1, 1.11]).log_loss
    assert np.abs(residual(scenario, *levels, 0.01)).max() < 1e-8


def test_example_2_runs_on_its_narrow_window():
    assert final_error(example("example-2")) == pytest.approx(0.20, abs=0.005)


@pytest.mark.parametrize(
    "changes",
    [{}, {"drift": 0.05}, {"power": 2.5}, {"offset": 1, "stencil": "upwind"}, {"kind": "mixture"}],
)
def test_order_is_one_with_reference_edges(changes):
    scenario = small(boundary="reference", dt=None, t_start=0.3, horizon=2, nx=41, **changes)
    factors = [1, 2, 4]
    errors = [final_error(refined(scenario, factor)) for factor in factors]
    assert fitted_order(factors, errors) == pytest.approx(1, abs=0.2)


def test_rate_converges_to_the_exact_one_with_its_sign():
    scenario = small(dt=None, t_start=0.05, horizon=2, drift=0.05, nx=161)
    exact = reference(scenario, [2]).rate
    assert exact.min() < -0.5 < 0.5 < exact.max()
    assert np.abs(final(scenario).rate - exact).max() < 0.015


@pytest.mark.parametrize("seed", range(40))
def test_default_settings_end_finite_all_over_the_sliders(seed):
    solution = solve(random_scenario(np.random.default_rng(seed)))
    assert is_finite(solution)
    assert solution.history.courant.max() <= 0.9


@pytest.mark.parametrize("method", ["explicit", "implicit"])
@pytest.mark.parametrize(
    "values",
    [
        {"volatility": 0},
        {"risk_aversion": 1e-9},
        {"risk_aversion": 1e-9, "offset": 1},
        {"nx": 40},
        {"risk_aversion": 20, "r_min": -50, "r_max": 50},  # V = −exp(1000)
        {"x_max": 1e6, "impact": 2.5e-6, "risk_aversion": 2e-6, "volatility": 0.95, "horizon": 5}
        | {"r_min": -1e6, "r_max": 1e6},
    ],
)
def test_awkward_models_end_finite_and_converge(method, values):
    scenario = Scenario.from_values(values | {"method": method})
    assert is_finite(solve(scenario))
    assert final_error(scenario.replace(nx=2 * scenario.grid.nx - 1)) < 0.7 * final_error(scenario)


def test_a_slope_of_1e_minus_108_is_not_rounded_away():
    scenario = example("example-2", r_max=50, nr=121, dt=None, boundary="open")
    solution = solve(scenario)
    assert is_finite(solution)
    assert 0 < solution.history.least_slope.min() < 1e-100
    assert solution.log_loss[-1, 30] == pytest.approx(-5 * solution.r, abs=1e-9)  # x = 0
