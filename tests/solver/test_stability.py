import math

import numpy as np
import pytest

from solver import Scenario, reference, solve
from solver.analysis.accuracy import attempt
from solver.analysis.effort import expected_steps
from solver.schemes.stability import forecast, measure_conditions
from tests.scenarios import DEFAULT, EXAMPLE_1, EXAMPLE_3, EXAMPLE_3_AUTO
from tests.solver.sampling import random_scenario
from tests.solver.scheme_cases import example


def test_example_1_has_the_papers_cfl_value():
    assert math.exp(forecast(EXAMPLE_1).log_cfl) == pytest.approx(162.002, abs=5e-4)


def test_k_o_collapses_without_overflow():
    wide = EXAMPLE_1.replace(risk_aversion=5, offset=1)
    assert math.exp(forecast(wide).log_k_o) == pytest.approx(1.3e-108, abs=0.05e-108)
    assert math.exp(forecast(wide).log_cfl) == pytest.approx(9e217, abs=0.5e217)
    assert forecast(wide.replace(r_max=1e4)).log_k_o == pytest.approx(math.log(5) - 5e4)


@pytest.mark.parametrize(
    ("values", "printed", "corrected", "broken"),
    [
        (
            {"volatility": 1, "impact": 1, "nx": 11, "nr": 121, "dt": 0.0015, "t_start": 1},
            0.928,
            2.24,
            [],
        ),
        (example("example-2", t_start=0.004).values(), 0.13, None, ["x"]),
    ],
)
def test_a_printed_value_below_one_guarantees_nothing(values, printed, corrected, broken):
    scenario = Scenario.from_values(values)
    expected = forecast(scenario)
    assert math.exp(expected.log_cfl) == pytest.approx(printed, abs=5e-3)
    if corrected:
        assert math.exp(expected.conditions.log_cfl) == pytest.approx(corrected, abs=5e-3)
    assert set(broken) <= set(expected.conditions.broken_jumps)
    assert not expected.guaranteed and attempt(scenario).failure


def at_the_edge_of_the_guarantee(rng, assets):
    """Late and mild enough for the ½ conditions, with the longest step that is guaranteed."""
    nodes = {"nx": 21, "nr": int(rng.choice([21, 61]))} | ({"nx2": 11} if assets == 2 else {})
    middle, half = rng.uniform(-2, 2), rng.uniform(0.3, 1.5)
    scenario = random_scenario(rng, assets=assets, t_start=0.9, **nodes).replace(
        r_min=middle - half, r_max=middle + half, stencil=rng.choice(["paper", "upwind"])
    )
    if rng.random() < 0.5:  # where risk limits the step, the condition is sharpest
        costly = {"impact": 5, "x_max": 0.2} | (
            {"impact2": 5, "x2_max": 0.2} if assets == 2 else {}
        )
        scenario = scenario.replace(**costly, offset=None, r_min=-0.002, r_max=0.002)
    unit = 0.01
    dt = unit / math.exp(min(forecast(scenario.replace(dt=unit)).conditions.log_cfl, 15))
    return scenario.replace(dt=dt * (1 - 1e-12), horizon=0.9 + 400 * dt)


@pytest.mark.parametrize("assets", [1, 2])
def test_no_guaranteed_run_diverges_or_even_overshoots(assets):
    rng = np.random.default_rng(11)
    drawn = [at_the_edge_of_the_guarantee(rng, assets) for _ in range(120)]
    guaranteed = [scenario for scenario in drawn if forecast(scenario).guaranteed]
    assert len(guaranteed) > 40
    courants = [solve(s, [s.grid.horizon]).history.courant.max() for s in guaranteed]
    assert 0.3 < max(courants) <= 1


def test_where_drift_limits_the_step_the_cfl_value_is_just_above_the_courant_number():
    values = {"volatility": 0, "drift": 1, "impact": 1e6, "t_start": 1e6, "horizon": 1e6 + 1}
    scenario = Scenario.from_values(values | {"dt": 0.01, "r_min": -0.5, "r_max": 0.5})
    courant = solve(scenario).history.courant.max()
    assert courant < math.exp(forecast(scenario).log_cfl) < 1.05 * courant


@pytest.mark.parametrize(("aversion", "broken"), [(4.9, []), (5.1, ["r"])])
def test_the_half_condition_fails_when_w_falls_by_more_than_a_half(aversion, broken):
    scenario = Scenario.from_values({"risk_aversion": aversion, "t_start": 1})  # Δr = 0.1
    expected = forecast(scenario)
    met = measure_conditions(solve(scenario), expected)
    assert expected.conditions.broken_jumps == met.broken_jumps == broken


def test_at_the_marked_step_the_courant_number_is_one():
    for scenario in (DEFAULT, DEFAULT.replace(power=3, spread=0.1, drift=-0.05, offset=None)):
        marked = scenario.replace(dt=forecast(scenario).dt_limit, horizon=0.11)
        assert solve(marked).history.courant.max() == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize(
    "scenario",
    [
        DEFAULT,
        DEFAULT.replace(drift=0.1, volatility=0.05, impact=0.05),
        DEFAULT.replace(drift=-0.1, volatility=0.0, impact=0.05),
        EXAMPLE_3_AUTO,
    ],
)
def test_k_o_bounds_the_true_slope(scenario):
    slopes = -np.diff(reference(scenario).w, axis=2) / scenario.grid.dr
    assert math.exp(forecast(scenario).log_k_o) <= slopes.min()


@pytest.mark.parametrize("scenario", [EXAMPLE_1, EXAMPLE_3, DEFAULT.replace(dt=4e-4)])
def test_the_predicted_courant_number_is_the_one_measured_on_the_first_step(scenario):
    measured = attempt(scenario).solution.history.courant[0]
    assert forecast(scenario).courant == pytest.approx(measured, rel=1e-6)


@pytest.mark.parametrize("scenario", [DEFAULT, EXAMPLE_3_AUTO, DEFAULT.replace(power=2.5)])
def test_the_number_of_automatic_steps_is_roughly_foreseen(scenario):
    assert expected_steps(scenario) == pytest.approx(solve(scenario).history.steps, rel=0.25)


@pytest.mark.parametrize(
    "changes",
    [
        {"volatility": 1, "risk_aversion": 3, "dt": 1e-4},
        {"volatility": 1, "risk_aversion": 5},
        {"power": 3, "nx": 11, "t_start": 0.1, "horizon": 1, "dt": "near its limit"},
    ],
)
def test_a_divergence_that_only_the_papers_edges_cause_is_foreseen(changes):
    scenario = DEFAULT.replace(boundary="paper", **(changes | {"dt": None}))
    if (dt := changes.get("dt")) == "near its limit":
        dt = 0.9 * forecast(scenario.replace(boundary="open")).dt_limit
    for boundary in ("paper", "open"):
        variant = scenario.replace(boundary=boundary, dt=dt)
        expected, diverges = forecast(variant), bool(attempt(variant).failure)
        assert not expected.too_long and expected.may_diverge == diverges == (boundary == "paper")


@pytest.mark.full
def test_runs_with_the_papers_edges_that_are_called_stable_hardly_ever_diverge():
    diverged = {False: 0, True: 0}
    for seed in range(600):
        rng = np.random.default_rng(seed)
        scenario = random_scenario(rng, boundary="paper", nx=15, nr=21, r_min=-2, r_max=2)
        if (limit := forecast(scenario).dt_limit) > 1e-4:
            scenario = scenario.replace(dt=min(rng.uniform(0.1, 1) * limit, 0.04))
            diverged[forecast(scenario).may_diverge] += bool(attempt(scenario).failure)
    assert diverged[True] >= 10 and diverged[False] <= diverged[True] / 5
