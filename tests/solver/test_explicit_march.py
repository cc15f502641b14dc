"""Frames, history, progress and failure. Both schemes share them, and are tested here."""

import tracemalloc

import numpy as np
import pytest

from solver import Scenario, ScenarioError, SolveError, solve
from solver.schemes import solve_with_shorter_steps, warm_up
from solver.schemes.simd import continuation, edge_values, tuned
from tests.solver import textbook
from tests.solver.scheme_cases import example, final, fitted_order, is_finite, refined, small

both_methods = pytest.mark.parametrize("method", ["explicit", "implicit"])


@both_methods
@pytest.mark.parametrize("dt", [None, 0.01])
def test_the_march_does_not_depend_on_the_times_asked_for(method, dt):
    scenario = small(method=method, dt=dt, kind="mixture")
    many = solve(scenario, np.linspace(1, 1.2, 38))
    assert np.array_equal(many.log_loss[-1], final(scenario).log_loss[0])


def test_a_frame_between_steps_is_a_shorter_step():
    scenario = small(offset=1)
    w = solve(scenario, [1.1, 1.104]).w
    assert np.abs(w[1] - textbook.explicit_step(scenario, w[0], 1.1, 0.004)).max() < 1e-13


def test_the_last_fixed_step_is_cut_to_the_horizon():
    history = final(small(dt=0.03)).history
    assert history.dt == pytest.approx([0.03] * 6 + [0.02])
    assert history.t[-1] == 1.2


@pytest.mark.parametrize("changes", [{}, {"stencil": "upwind", "spread": 0.02}, {"power": 1.7}])
def test_history_measures_the_level_that_a_step_starts_from(changes):
    scenario = small(kind="mixture", drift=-0.05, **changes)
    history, w = final(scenario).history, textbook.steady_w(scenario, 1.0)
    drops = -np.diff(w)
    assert history.courant[0] == pytest.approx(0.01 * textbook.courant_rate(scenario, w).max())
    assert history.least_slope[0] == pytest.approx(drops[:, :-1].min() / scenario.grid.dr)
    assert history.largest_jump[0] == pytest.approx(drops.max())


def test_history_is_bounded_and_keeps_the_first_step():
    history = solve(example("example-2")).history
    assert history.steps == 12450
    assert 150 < len(history.t) <= 200
    assert history.t[0] == pytest.approx(0.0408)
    assert (np.diff(history.t) > 0).all()


def test_a_broken_courant_condition_alone_stops_nothing():
    assert solve(example("example-1")).history.courant[0] == pytest.approx(31.2, abs=0.05)


def test_automatic_steps_stay_just_below_the_limit():
    courant = solve(example("default")).history.courant
    assert 0.85 < np.median(courant) <= courant.max() <= 0.9


@both_methods
@pytest.mark.parametrize("dt", [None, 0.01])
def test_shorter_steps_converge_in_time_at_order_one(method, dt):
    scenario = small(method=method, dt=dt, t_start=0.5, horizon=2)
    runs = [solve_with_shorter_steps(scenario, np.array([2.0]), 2**n) for n in range(4)]
    assert np.array_equal(runs[0].log_loss, final(scenario).log_loss)
    assert runs[3].history.steps == pytest.approx(8 * runs[0].history.steps, rel=0.05)
    changes = np.abs(np.diff([run.log_loss for run in runs], axis=0)).max(axis=(1, 2, 3))
    assert fitted_order([1, 2, 4], changes) == pytest.approx(1, abs=0.1)


@both_methods
def test_progress_rises_to_one_in_step_with_the_work(method, monkeypatch):
    monkeypatch.setattr("solver.schemes.integrate.solves._REPORT_SECONDS", 0)
    reports = []
    steps = solve(example("default", method=method), on_progress=reports.append).history.steps
    fractions = np.array([report.fraction for report in reports])
    done = np.array([report.history.steps / steps for report in reports])
    assert (np.diff(fractions) > 0).all()
    assert len(fractions) > 10 and fractions[-1] == 1
    assert np.abs(fractions - done).max() < 0.2


@both_methods
def test_an_exception_in_the_listener_cancels_the_run(method):
    def cancel(progress):
        assert progress.fraction < 0.01
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(small(method=method, dt=1e-9), [1.2], on_progress=cancel)


@both_methods
def test_memory_does_not_grow_with_the_steps(method):
    def peak(steps):
        tracemalloc.start()
        final(small(method=method, nx=5, nr=11, dt=0.2 / steps))
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    final(small(method=method))
    assert peak(400_000) < peak(40_000) + 400_000  # one byte a step


def test_warming_up_leaves_nothing_to_compile():
    for method in ("explicit", "implicit"):
        warm_up(method)
        solve(small(method=method, kind="transition", power=2.5, offset=2, dt=None))
        solve(small(method=method, boundary="reference", drift=0.01, stencil="upwind"))
    steppers = tuned.step_explicitly, continuation.step_implicitly
    for kernel in (*steppers, edge_values.apply_boundary):
        assert len(kernel.signatures) <= 1


def failure(scenario, times=None):
    with pytest.raises(SolveError) as caught:
        solve(scenario, times)
    assert is_finite(caught.value.partial)
    return caught.value


def test_example_3_as_printed_diverges_and_says_why():
    error = failure(example("example-3"), [10])
    assert error.time < 0.04 + 9 * 0.013
    assert "Courant number" in error.cause
    assert "automatic steps" in error.remedy
    assert error.partial.t == pytest.approx([error.time - 0.013])
    assert error.partial.history.courant[0] > 9


def test_example_1_diverges_once_its_steps_are_halved():
    assert failure(refined(example("example-1"), 2)).time < 1


def test_a_failure_keeps_the_frames_reached_and_the_last_good_level():
    scenario = small(volatility=1, nr=41, horizon=5, dt=0.011, kind="mixture")
    error = failure(scenario, [1.0, 1.022, 5])
    assert error.partial.t == pytest.approx([1.0, 1.022, error.time - 0.011])
    assert np.array_equal(error.partial.log_loss, solve(scenario, error.partial.t).log_loss)


def test_a_finite_runaway_is_not_passed_off_as_a_result():
    # One long step leaves w finite and falling in r, but far below that of any strategy.
    assert failure(Scenario.from_values({"dt": 100})).time == 10


def test_hopelessly_short_automatic_steps_end_in_an_error():
    error = failure(Scenario.from_values({"volatility": 1e6}))
    assert "shrank towards zero" in error.cause
    assert "implicit" in error.remedy


@pytest.mark.parametrize(
    ("values", "field", "allowed"),
    [
        ({"risk_aversion": 20, "r_max": 50, "offset": 1}, "grid.r_max", "below 32.5"),
        ({"risk_aversion": 1e-15, "offset": 1}, "model.offset", "sup u = 0"),
        ({"impact": 1e15}, "grid.t_start", "less than about"),
    ],
)
def test_a_level_that_is_flat_to_rounding_is_refused(values, field, allowed):
    with pytest.raises(ScenarioError, match=allowed) as caught:
        solve(Scenario.from_values(values))
    assert caught.value.field == field


def test_the_range_in_that_refusal_is_the_true_one():
    assert is_finite(solve(Scenario.from_values({"risk_aversion": 20, "r_max": 32.4, "offset": 1})))
