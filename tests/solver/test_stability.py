import math

import numpy as np
import pytest

from solver import reference, solve
from solver.analysis.accuracy import attempt
from solver.analysis.effort import expected_steps
from solver.schemes.stability import forecast
from tests.scenarios import DEFAULT, EXAMPLE_1, EXAMPLE_3, EXAMPLE_3_AUTO


def test_example_1_has_the_papers_cfl_value():
    assert math.exp(forecast(EXAMPLE_1).log_cfl) == pytest.approx(162.002, abs=5e-4)


def test_k_o_collapses_without_overflow():
    wide = EXAMPLE_1.replace(risk_aversion=5, offset=1)
    assert math.exp(forecast(wide).log_k_o) == pytest.approx(1.3e-108, abs=0.05e-108)
    assert math.exp(forecast(wide).log_cfl) == pytest.approx(9e217, abs=0.5e217)
    assert forecast(wide.replace(r_max=1e4)).log_k_o == pytest.approx(math.log(5) - 5e4)


def test_the_general_cfl_value_is_the_papers_formula():
    scenario = DEFAULT.replace(power=3, spread=0.1, drift=-0.05, dt=1e-3, offset=None)
    rate = scenario.model.cost.best_rate(1 / (2 * 0.1))  # Δx = Δr = 0.1 and K_O = 1
    expected = 1e-3 * (1.5 * (0.5 * 2 / 0.1) ** 2 + 0.05 * 2 / 0.1 + rate / 0.1**2)
    assert math.exp(forecast(scenario).log_cfl) == pytest.approx(expected)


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
