"""What each kind of edge imposes, and what it does to the solution."""

import numpy as np
import pytest

from solver import reference, solve
from solver.schemes import solve_in_step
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

both_methods = pytest.mark.parametrize("method", ["explicit", "implicit"])
TIMES = np.array([0.1, 0.1234, 0.77, 2.0])


def border(frames):
    return np.concatenate([frames[:, 0], frames[:, -1], frames[:, :, 0], frames[:, :, -1]], axis=1)


@both_methods
def test_paper_edges_hold_the_steady_seller_at_any_time(method):
    scenario = small(method=method, boundary="paper", kind="mixture", offset=1, dt=None)
    scenario = scenario.replace(t_start=0.1, horizon=2)
    steady = np.array([textbook.steady_w(scenario, t) for t in TIMES])
    assert np.abs(border(solve(scenario, TIMES).w - steady)).max() < 1e-12


@both_methods
@pytest.mark.parametrize(
    ("model", "tolerance"),
    [
        ({"drift": 0.05, "offset": 1}, 1e-9),
        ({"power": 1.6, "spread": 0.02, "nx": 12}, 1e-6),
        ({"kind": "mixture", "drift": -0.03}, 3e-6),  # two precise runs, each good to 1e-6
    ],
)
def test_reference_edges_hold_the_truth_at_any_time(method, model, tolerance):
    scenario = small(method=method, boundary="reference", dt=None, t_start=0.1, horizon=2, **model)
    error = solve(scenario, TIMES).log_loss - reference(scenario, TIMES).log_loss
    assert np.abs(error[0]).max() < tolerance
    assert np.abs(border(error)).max() < tolerance


def test_open_edges_leave_exponential_utility_straight_in_r():
    scenario = small(risk_aversion=2, drift=0.05, dt=None, t_start=0.1)
    slopes = np.diff(final(scenario).log_loss) / scenario.grid.dr
    assert np.abs(slopes + 2).max() < 1e-11


def test_open_edges_make_the_window_in_x_irrelevant():
    narrow = small(kind="mixture")
    wide = narrow.replace(x_max=2, nx=25, dt=0.002)
    inner = final(wide).log_loss[:, 6:-6]
    assert np.abs(inner - final(narrow.replace(dt=0.002)).log_loss).max() < 1e-12


def test_refining_example_1_stalls_with_paper_edges_only():
    def errors(boundary):
        scenario = example("example-1", dt=None, boundary=boundary)
        return [final_error(refined(scenario, factor)) for factor in (1, 2, 4)]

    assert errors("paper") == pytest.approx([0.0129] * 3, abs=5e-5)
    converging = errors("reference")
    assert converging[0] == pytest.approx(1.17e-3, abs=5e-6)
    assert fitted_order([1, 2, 4], converging) == pytest.approx(1, abs=0.1)


def test_paper_edges_cost_example_3_its_concavity_from_1_5_outward():
    solution = final(example("example-3-auto"))
    psi = solution.log_loss[0]
    curvature = np.exp(psi[2:] - psi[1:-1]) + np.exp(psi[:-2] - psi[1:-1]) - 2
    failing = np.abs(solution.x[1:-1][(curvature < -1e-12).any(axis=1)])
    assert np.unique(failing) == pytest.approx([1.5, 1.6, 1.7, 1.8, 1.9])


def with_true_edges_in_step(scenario, times):
    return solve_in_step([(scenario, False), (scenario.replace(boundary="reference"), True)], times)


@both_methods
@pytest.mark.parametrize("name", ["default", "example-1", "example-3-auto"])
def test_a_run_in_step_takes_the_leaders_steps(method, name):
    scenario = example(name, method=method)
    own, true = with_true_edges_in_step(scenario, scenario.grid.frame_times())
    assert np.array_equal(own.log_loss, solve(scenario).log_loss)
    assert np.array_equal(true.history.t, own.history.t)
    assert np.array_equal(true.history.dt, own.history.dt)
    assert np.abs(border(true.log_loss - reference(scenario).log_loss)).max() < 1e-5


def test_on_fixed_steps_it_is_the_plain_run_with_reference_edges():
    scenario = example("example-1")
    _, true = with_true_edges_in_step(scenario, scenario.grid.frame_times())
    assert np.array_equal(true.log_loss, solve(scenario.replace(boundary="reference")).log_loss)


def test_it_splits_borrowed_steps_that_would_be_unstable():
    # The true solution trades much faster at the edges than one confined to the window.
    scenario = small(volatility=0.05, drift=0.1, impact=0.01, dt=None, horizon=10)
    own, true = with_true_edges_in_step(scenario, np.array([10.0]))
    assert true.history.steps > 1.5 * own.history.steps
    assert true.history.courant.max() <= 1
    assert is_finite(true)


@both_methods
@pytest.mark.parametrize("seed", range(200, 210))
def test_borrowed_steps_never_make_it_diverge(method, seed):
    closed_form = {"kind": "exponential", "power": 2, "spread": 0, "nx": 21, "nr": 31}
    scenario = random_scenario(np.random.default_rng(seed), method=method, **closed_form)
    assert all(map(is_finite, with_true_edges_in_step(scenario, scenario.grid.frame_times())))
