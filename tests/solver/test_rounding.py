"""A run is refused for rounding only if rounding has really changed it."""

import numpy as np
import pytest

from solver import Scenario, ScenarioError, SolveError, solve
from solver.schemes import solve_in_step
from solver.schemes.monitor.rounding import is_at_risk
from tests.scenarios import DEFAULT, EXAMPLE_1
from tests.solver.sampling import random_scenario

REAL_UNITS = Scenario.from_values(
    {"volatility": 0.95, "impact": 2.5e-6, "x_max": 1e6, "horizon": 5, "risk_aversion": 2e-9}
).replace(method="implicit")


def rates_unless_refused(scenarios):
    """With exponential utility and open edges, the window in r cannot matter to these."""
    rates = {}
    for name, scenario in scenarios.items():
        try:
            rates[name] = solve(scenario, [5]).rate[0, -1, 20]
        except ScenarioError as refusal:
            assert refusal.field == "grid.r_max" and "window" in refusal.problem
    return rates


def test_a_window_that_cannot_matter_gives_the_same_rate_or_is_refused_by_name():
    halves = 2 * 10.0 ** np.arange(-3, 15)
    rates = rates_unless_refused({h: REAL_UNITS.replace(r_min=-h, r_max=h) for h in halves})
    assert 2 not in rates and {20, 2e3, 2e6, 2e9, 2e12} <= rates.keys()
    assert list(rates.values()) == pytest.approx([228_994] * len(rates), rel=2e-3)


@pytest.mark.parametrize("method", ["explicit", "implicit"])
@pytest.mark.parametrize("changes", [{}, {"offset": 1}])
def test_so_does_a_distant_window(method, changes):
    near = DEFAULT.replace(method=method, stencil="upwind", offset=None, nx=21).replace(**changes)
    distances = 10.0 ** np.arange(3, 14)
    rates = rates_unless_refused({d: near.replace(r_min=-d - 999, r_max=-d) for d in distances})
    assert 1e10 in rates and 1e13 not in rates
    assert list(rates.values()) == pytest.approx([rates[1e3]] * len(rates), rel=2.5e-3)


@pytest.mark.parametrize("boundary", ["paper", "open"])
@pytest.mark.parametrize(("x_max", "nr"), [(0.1, 21), (0.1, 11), (0.05, 21), (0.01, 5)])
def test_small_positions_on_the_papers_own_window_are_solved(x_max, nr, boundary):
    scenario = EXAMPLE_1.replace(method="implicit", x_max=x_max, nr=nr, boundary=boundary)
    assert is_at_risk(scenario)
    rate = solve(scenario, [10]).rate[0, :, nr // 2]
    # The rate is proportional to the position, so a larger one, which is not at risk, gives it.
    larger = solve(scenario.replace(x_max=0.3, nr=41), [10]).rate[0, :, 20] * x_max / 0.3
    assert np.abs(rate - larger).max() < 5e-3 * np.abs(larger).max()


def test_the_refusal_tells_the_harm_that_was_measured():
    with pytest.raises(ScenarioError, match=r"so narrow .* changed the rate by \d"):
        solve(REAL_UNITS, [5])
    with pytest.raises(ScenarioError, match="so narrow"):
        solve_in_step([(REAL_UNITS, False)], np.array([5.0]))


def test_a_run_at_risk_that_diverges_for_another_reason_says_that_reason():
    scenario = DEFAULT.replace(r_min=1e11, r_max=1e11 + 8, dt=1, offset=None, x_max=0.5)
    assert is_at_risk(scenario)
    with pytest.raises(SolveError, match="too long"):
        solve(scenario)


def test_progress_through_both_runs_only_rises():
    reports = []
    solve(EXAMPLE_1.replace(method="implicit", x_max=0.1, nr=21), on_progress=reports.append)
    assert (np.diff([report.fraction for report in reports]) >= 0).all()
    assert reports[-1].fraction == 1


def test_no_position_of_the_sliders_is_even_at_risk():
    rng = np.random.default_rng(5)
    assert not any(is_at_risk(random_scenario(rng, method="implicit")) for _ in range(400))
