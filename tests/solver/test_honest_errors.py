"""References that fail, windows that cannot matter, and errors told in revenue."""

import numpy as np
import pytest

from solver import Scenario, load, plan, reference, solve
from solver.analysis.accuracy import Errors
from solver.analysis.revenue import misfit
from solver.cli import main
from solver.presets import presets
from solver.references.bracket import bracket
from tests.scenarios import DEFAULT
from tests.solver.sampling import random_scenario

STIFF = {"kind": "mixture", "low": 0.01, "high": 0.04, "volatility": 0.02, "impact": 2.5e-6}
STIFF |= {"x_max": 1e6, "horizon": 1}
REAL_UNITS = Scenario.from_values(
    {"volatility": 0.95, "impact": 2.5e-6, "x_max": 1e6, "horizon": 5, "risk_aversion": 2e-9}
)


def printed(capsys, values):
    assert main(["solve", "v=1", *(f"--set={name}={value}" for name, value in values.items())]) == 0
    return capsys.readouterr().out


def test_where_the_bracket_pins_the_answer_it_is_the_reference():
    truth = reference(STIFF, [1])
    assert (truth.source, truth.converged) == ("bracket", True)
    assert truth.at(1, 1e6, 0).log_loss == pytest.approx(189_168.4522, abs=1e-3)


@pytest.mark.full
def test_a_precise_run_is_never_measured_against_itself(capsys):
    text = printed(capsys, STIFF | {"method": "precise"})
    assert "Against    the bracket" in text and "Error of w 0 " not in text


def test_a_plan_is_worth_what_the_bracket_allows():
    scenario = load(
        "?v=1&volatility=0.97&drift=-0.06&impact=0.01&power=1.75&kind=mixture&low=0.18&high=5"
        "&weight=0.5&horizon=17.5&x_max=0.5&r_min=-30&r_max=-1&nx=29&nr=35"
    )
    assert plan(scenario, revenue=-15.5).certainty_equivalent == pytest.approx(-15.5254, abs=5e-5)


@pytest.mark.parametrize("seed", range(6))
def test_the_reference_never_leaves_the_bracket(seed):
    scenario = random_scenario(np.random.default_rng(seed), kind="mixture", nx=11, nr=11)
    truth = reference(scenario.replace(tolerance=1e-3), [scenario.grid.horizon / 10])
    lower, upper = bracket(scenario, truth.t)
    assert ((lower <= truth.log_loss) & (truth.log_loss <= upper)).all()


def test_an_error_is_unknown_where_the_reference_is_as_uncertain():
    signed = np.array([0.1, -0.3])
    told = [str(Errors(signed, np.full(2, size)).largest()) for size in (1e-9, 0.02, 0.4)]
    assert told == ["0.3", "0.3 ± 0.02", "unknown (at most 0.7)"]


def test_the_rate_has_an_estimate_of_its_own():
    scenario = DEFAULT.replace(drift=0.1, power=3, method="precise")
    solution = solve(scenario)
    error = np.abs(solution.rate - reference(scenario).rate).max()
    assert 100 * solution.error_estimate < error < 3 * solution.rate_error_estimate


def test_a_tiny_error_of_w_is_told_as_a_fifth_of_the_cost(capsys):
    text = printed(capsys, REAL_UNITS.replace(r_min=-2e6, r_max=2e6).values() | {"offset": "auto"})
    assert "0.000213" in text and "608209, truly 501503, so 21% off" in text


@pytest.mark.parametrize("scenario", [REAL_UNITS, DEFAULT.replace(r_min=-1e3, r_max=1e3)])
def test_a_window_out_of_scale_is_fitted_in_one_go(scenario):
    fitted = scenario.replace(**misfit(scenario).fix)
    assert misfit(fitted) is None and solve(fitted).history.steps < 5000


def test_the_opening_and_the_real_windows_are_in_scale():
    assert not any(misfit(presets()[name].scenario) for name in ("default", "block-trade"))
