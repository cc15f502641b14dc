"""Values computed outside this package. Each row is t, x, r and the value there."""

import numpy as np
import pytest

from solver import Scenario, reference, solve
from tests.solver import spectral

# From the formula or a quadrature, each checked against direct minimisation.
EXPONENTIALS = {
    "drift": (
        {"drift": 0.05},
        1e-9,
        [
            (1, -1, 1, -1.6977132957),
            (1, 0, 1, -2.0009557412),
            (1, 1, 1, -1.790831959),
            (5, -1, 1, -1.7473151243),
            (5, 0, 1, -2.0406696885),
            (5, 1, 1, -1.9544933675),
        ],
    ),
    "power 1.5": (
        {"power": 1.5},
        1e-7,
        [(1, 1, 0, 0.251968597), (5, 1, 0, 0.219427041), (5, 0.5, 0, 0.069293782)],
    ),
    "power 3": (
        {"power": 3},
        1e-7,
        [(1, 1, 0, 0.258843474), (5, 1, 0, 0.151002038), (5, 0.5, 0, 0.029962599)],
    ),
}


def at(solution, *point):
    axes = zip(solution.axes.values(), point, strict=True)
    return tuple(np.flatnonzero(np.isclose(axis, value)).item() for axis, value in axes)


@pytest.mark.parametrize("name", spectral.CASES)
def test_the_precise_method_gives_the_spectral_values_within_its_estimate(name):
    case, stored = spectral.CASES[name], spectral.stored()[name]
    rows, assets = np.array(stored["rows"]), case.get("assets", 1)
    window = {"x_max": 2, "nx": 5, "r_min": 0, "r_max": 10, "nr": 6}
    if assets == 2:
        window = {"nx": 5, "nx2": 5, "r_min": -1, "r_max": 2, "nr": 4, "horizon": 5}
    scenario = Scenario.from_values(case | window | {"method": "precise"})
    solution = solve(scenario, spectral.TIMES[assets])
    nodes = tuple(np.array([at(solution, *row[: assets + 2]) for row in rows]).T)
    log_loss, *rates = rows[:, assets + 2 :].T
    error = np.abs(solution.log_loss[nodes] - log_loss).max()
    assert solution.converged and error < 1e-6
    assert error <= 3 * solution.error_estimate + stored["change"][0]
    rate_error = np.abs([rate[nodes] for rate in solution.rates] - np.array(rates)).max()
    assert rate_error <= 3 * solution.rate_error_estimate + stored["change"][1]


def test_the_stored_values_are_those_that_the_script_makes():
    rough = spectral.solve_case(spectral.CASES["example 3"], 14, 0.3)
    np.testing.assert_allclose(rough, spectral.stored()["example 3"]["rows"], atol=1e-4)


@pytest.mark.parametrize("name", EXPONENTIALS)
def test_the_reference_gives_the_exponential_values(name):
    model, tolerance, rows = EXPONENTIALS[name]
    scenario = Scenario.from_values({"volatility": 0.3, "risk_aversion": 2} | model)
    truth = reference(scenario, [1, 5])
    for *point, expected in rows:
        assert truth.log_loss[at(truth, *point)] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("run", [reference, solve])
def test_the_rate_in_the_units_of_almgren_and_chriss(run):
    model = {"volatility": 0.9486832980505138, "impact": 2.5e-6, "risk_aversion": 2e-6}
    solution = run(Scenario.from_values(model | {"x_max": 1e6, "method": "precise"}), [5])
    assert solution.rate[at(solution, 5, 1e6, 0)] == pytest.approx(602981.89, rel=1e-5)


@pytest.mark.parametrize("run", [reference, solve])
@pytest.mark.parametrize(
    ("power", "impact", "expected"),
    [(1.5, 0.0015811388300841895, 1.42866), (2, 5e-6, 1.41422), (3, 5e-11, 1.28572)],
)
def test_the_long_horizon_costs_of_almgren_2003(run, power, impact, expected):
    model = {"volatility": 1, "impact": impact, "power": power, "risk_aversion": 2e-5}
    scenario = Scenario.from_values(model | {"x_max": 1e5, "horizon": 200, "method": "precise"})
    solution = run(scenario, [200])
    assert solution.log_loss[at(solution, 200, 1e5, 0)] == pytest.approx(expected, rel=1e-3)
