"""Values computed outside this package. Each row is t, x, r and the value there."""

import numpy as np
import pytest

from solver import Scenario, reference, solve

MIXTURE = {"kind": "mixture", "low": 0.5, "high": 2, "weight": 0.25, "method": "precise"}

# From a spectral solution, checked at two resolutions: ψ at t = 1 and then at t = 10.
MIXTURE_POINTS = [(1, 0), (2, 0), (2, 2), (-2, 4), (1, 10)]
MIXTURES = {
    "example 3": (
        {"volatility": 0.1, "impact": 0.1},
        [0.16979974, 0.70301325, -1.93854567, -3.17083443, -6.33587731],
        [0.05036481, 0.20453988, -2.17875274, -3.34235146, -6.37768882],
    ),
    "strong risk": (
        {"volatility": 0.5, "impact": 0.5},
        [1.0007325, 4.36682496, 0.52554403, -2.10227432, -6.12596121],
        [0.58784527, 2.57091274, -0.98439248, -2.92071272, -6.29775372],
    ),
    "drift": (
        {"volatility": 0.3, "impact": 0.1, "drift": 0.05},
        [0.16983452, 0.79243171, -1.92256992, -3.12935028, -6.34512381],
        [-0.03229436, 0.34527759, -2.20292322, -3.25008742, -6.49570566],
    ),
}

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


def at(solution, t, x, r):
    axes = zip((solution.t, solution.x, solution.r), (t, x, r), strict=True)
    return tuple(np.flatnonzero(np.isclose(axis, value)).item() for axis, value in axes)


@pytest.mark.parametrize("name", MIXTURES)
def test_the_precise_method_gives_the_mixture_values(name):
    model, *frames = MIXTURES[name]
    window = {"x_max": 2, "nx": 5, "r_min": 0, "r_max": 10, "nr": 6}
    solution = solve(Scenario.from_values(MIXTURE | model | window), [1, 10])
    for t, expected in zip((1, 10), frames, strict=True):
        found = [solution.log_loss[at(solution, t, x, r)] for x, r in MIXTURE_POINTS]
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)
    assert solution.converged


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
