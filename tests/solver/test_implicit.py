"""The implicit scheme against a general root finder, known values and exact solutions."""

import numpy as np
import pytest

from solver import SolveError, solve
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
@pytest.mark.parametrize(
    "model",
    [
        {},
        {"drift": 0.08, "offset": 1},
        {"kind": "mixture", "offset": 1, "power": 1.5, "nx": 8},
        {"kind": "transition", "power": 3, "spread": 0.02, "drift": -0.05},
    ],
)
def test_kernel_equals_a_dense_solution_of_the_formula(boundary, stencil, model):
    steps = {"method": "implicit", "nx": 9, "nr": 12, "horizon": 1.75, "dt": 0.25}
    scenario = small(boundary=boundary, stencil=stencil, **steps | model)
    assert np.abs(final(scenario).w[0] - textbook.march(scenario)).max() < 1e-9


def test_example_1_gives_the_values_of_a_sparse_newton_solver():
    w = solve(example("example-1", method="implicit"), [0.08, 1, 10]).w[:, 45, 60]
    assert w == pytest.approx([0.3960303741, 0.0335898269, 0.0063415164], abs=1e-8)


def test_example_3_is_solved_at_the_printed_step():
    solution = solve(example("example-3", method="implicit"))
    assert solution.source == "implicit scheme"
    assert solution.history.steps == 767
    assert solution.history.courant.max() > 9
    assert solution.history.residual.max() < 1e-9
    explicit = final(example("example-3-auto"))
    assert np.abs(solution.log_loss[-1] - explicit.log_loss[0]).max() < 1e-3


@pytest.mark.parametrize("changes", [{}, {"drift": 0.05, "offset": 1}, {"kind": "mixture"}])
def test_order_is_one_with_steps_many_times_the_explicit_limit(changes):
    scenario = small(
        method="implicit", boundary="reference", horizon=3, dt=0.25, nx=41, nr=81, **changes
    )
    assert final(scenario).history.courant.min() > 10
    factors = [1, 2, 4]
    errors = [final_error(refined(scenario, factor)) for factor in factors]
    assert fitted_order(factors, errors) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("boundary", ["paper", "open"])
def test_one_step_over_the_whole_horizon_satisfies_the_equations(boundary):
    scenario = example("example-3", method="implicit", boundary=boundary, dt=9.96)
    solution = solve(scenario, [0.04, 10])
    assert solution.history.steps == 1
    assert 9.96 * np.abs(residual(scenario, *solution.log_loss, 9.96)).max() < 1e-8


def test_the_reported_residual_is_the_true_one():
    scenario = small(method="implicit", boundary="paper", kind="mixture", dt=0.2, drift=0.05)
    solution = solve(scenario, [1, 1.2])
    left = 0.2 * np.abs(residual(scenario, *solution.log_loss, 0.2)).max()
    assert solution.history.residual[0] == pytest.approx(left, abs=1e-14)
    assert solution.history.iterations[0] >= 2


def test_iterations_do_not_grow_with_the_grid():
    scenario = example("default", method="implicit", dt=0.05, t_start=0.5)
    coarse, fine = (final(refined(scenario, n).replace(dt=0.05)).history for n in (1, 4))
    assert np.median(fine.iterations) <= np.median(coarse.iterations) + 1


def test_automatic_steps_follow_accuracy_and_not_the_grid():
    scenario = example("default", method="implicit")
    coarse, fine = (final(refined(scenario, factor)) for factor in (1, 3))
    assert fine.history.steps == pytest.approx(coarse.history.steps, rel=0.1)
    assert fine.history.courant.max() > 2 * coarse.history.courant.max() > 2
    assert final_error(scenario) < 1.1 * final_error(scenario.replace(method="explicit"))


def test_a_step_with_no_solution_is_an_error_and_never_a_result():
    # The level is tiny and falls by e⁷ a node, so at r_min the equation reads
    # (1 − 9)·w′ ≈ w, which no positive w′ solves.
    model = {"volatility": 0.44, "offset": 2, "impact": 0.025, "risk_aversion": 5}
    grid = {"x_max": 1.3, "r_min": 6, "r_max": 45, "nr": 29, "horizon": 1.5, "dt": 0.1}
    scenario = small(method="implicit", **model, **grid)
    with pytest.raises(SolveError, match="Newton") as caught:
        solve(scenario)
    assert is_finite(caught.value.partial)
    assert list(caught.value.partial.t) == [1.0]
    assert "automatic steps" in caught.value.remedy
    assert is_finite(solve(scenario.replace(dt=None)))


@pytest.mark.parametrize("seed", range(100, 130))
def test_it_ends_finite_all_over_the_sliders(seed):
    solution = solve(random_scenario(np.random.default_rng(seed), method="implicit"))
    assert is_finite(solution)
    assert solution.history.steps < 2000
