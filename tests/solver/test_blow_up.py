"""A run that diverges, replayed for display."""

import numpy as np
import pytest

from solver import ScenarioError, SolveError, solve
from solver.analysis.blow_up import sawtooth, trace_blow_up
from tests.scenarios import DEFAULT, EXAMPLE_3
from tests.solver import textbook
from tests.solver.scheme_cases import small

SLOWLY = small(volatility=1, impact=1, nx=11, nr=41, dt=0.012, horizon=10, kind="mixture")


def test_a_sawtooth_is_measured_from_trough_to_peak_and_a_smooth_curve_has_none():
    nodes = np.arange(12.0)
    assert sawtooth(0.3 * (-1) ** nodes - nodes, 0).max() == pytest.approx(0.6)
    assert not sawtooth(nodes**2, 0).any()


def test_the_steps_shown_are_the_schemes_own_from_smooth_to_as_tall_as_the_surface():
    study = trace_blow_up(SLOWLY)
    w, shown = textbook.steady_w(SLOWLY, 1.0), dict(zip(study.steps, study.w, strict=True))
    for step in range(1, study.failed + 1):
        w = textbook.explicit_step(SLOWLY, w, 1 + (step - 1) * 0.012, 0.012)
        assert step not in shown or np.abs(shown[step] - w).max() < 1e-4
        assert (np.diff(w[:, :-1]) >= 0).any() == (step == study.failed)
    i, k = study.node
    assert w[i, k] >= w[i, k - 1]
    assert set(range(study.failed - 12, study.failed + 1)) <= shown.keys()
    assert (
        study.teeth[0] < study.height / 1000 and study.teeth[-2] < study.height <= study.teeth[-1]
    )
    with pytest.raises(SolveError):
        solve(SLOWLY)


@pytest.mark.parametrize(
    "scenario",
    [
        EXAMPLE_3,
        DEFAULT.replace(dt=0.004),
        DEFAULT.replace(nx=201, nr=221, dt=1e-3, t_start=1, kind="mixture"),
        small(assets=2, nx2=7, volatility=1, nr=41, dt=0.05, horizon=10),
    ],
)
def test_what_is_drawn_keeps_the_sawtooth(scenario):
    study = trace_blow_up(scenario)
    assert max(study.w.shape[1:]) <= 61
    assert max(sawtooth(study.w[-1], axis).max() for axis in (0, 1)) > study.height / 2


def test_a_stable_run_has_nothing_to_replay():
    with pytest.raises(ScenarioError, match="does not diverge"):
        trace_blow_up(DEFAULT)
