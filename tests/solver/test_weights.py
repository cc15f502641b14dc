"""The weights of a step, against the textbook step perturbed one node at a time."""

import numpy as np
import pytest

from solver import load, solve
from solver.analysis.theorem import halved_residuals, unmet_assumptions
from solver.analysis.weights import step_weights
from tests.scenarios import DEFAULT, EXAMPLE_1
from tests.solver import textbook


@pytest.mark.parametrize(
    ("name", "t", "own", "neighbour"),
    [
        ("opening", 5, 0.2095, 0),
        ("example-1", 0.04, -30.21, -2e-4),
        ("example-1", 10, 0.713, -2e-4),
    ],
)
def test_the_least_weights_of_two_presets(name, t, own, neighbour):
    weights = step_weights(solve(load(name), [t]), 0)
    assert weights.own.min() == pytest.approx(own, rel=5e-4)
    assert weights.neighbours.min() == pytest.approx(neighbour, abs=5e-5)
    assert (weights.least < 0).any() == (neighbour < 0)


@pytest.mark.parametrize(
    "changes", [{}, {"stencil": "upwind", "drift": -0.2}, {"power": 1.5, "spread": 0.1}]
)
def test_each_weight_is_what_one_old_value_adds_to_the_new_one(changes):
    scenario = DEFAULT.replace(nx=9, nr=7, dt=0.002, **changes)
    solution = solve(scenario, [1.0])
    weights, w, nudge = step_weights(solution, 0), solution.w[0], 1e-6
    offsets = {(0, 0): weights.own}
    for axis, side in np.ndindex(2, 2):
        offsets[tuple((2 * side - 1) * np.eye(2, dtype=int)[axis])] = weights.neighbours[axis, side]
    for i, k in [(1, 1), (2, 4), (6, 3), (7, 5)]:
        for (di, dk), measured in offsets.items():
            moved = np.zeros_like(w)
            moved[i + di, k + dk] = nudge
            up, down = (textbook.explicit_step(scenario, w + s * moved, 1, 0.002) for s in (1, -1))
            expected = (up - down)[i, k] / (2 * nudge)
            assert measured[i - 1, k - 1] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    "changes", [{}, {"method": "implicit", "dt": 0.5}, {"assets": 2, "nx2": 7, "correlation": -0.5}]
)
def test_a_nodes_weights_add_up_to_one(changes):
    weights = step_weights(solve(DEFAULT.replace(nx=11, nr=21, **changes), [2.1]), 0)
    np.testing.assert_allclose(weights.own + weights.neighbours.sum(axis=(0, 1)), 1, atol=1e-6)
    assert weights.least.min() >= 0


def test_the_forward_neighbours_weight_is_negative_where_w_falls_by_over_a_half():
    solution = solve(EXAMPLE_1, [10])
    forward = np.diff(solution.w[0])[1:-1, 1:]
    scale = 0.04 * (0.1 * solution.x[1:-1, None] / EXAMPLE_1.grid.dr) ** 2 / 2
    measured = step_weights(solution, 0).neighbours[1, 1]
    np.testing.assert_allclose(measured, scale * (1 + 2 * forward), atol=1e-8)
    upwind = solve(EXAMPLE_1.replace(stencil="upwind"), [10])
    assert step_weights(upwind, 0).neighbours.min() == 0


@pytest.mark.parametrize("method", ["explicit", "implicit"])
def test_the_residual_falls_at_order_one(method):
    residuals = halved_residuals(DEFAULT.replace(nx=161, nr=161, method=method))
    assert residuals.fine / residuals.coarse == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("changes", "is_riskless"),
    [
        ({"volatility": 0, "drift": 0.1}, True),
        ({"volatility": 0}, False),
        ({"assets": 2, "correlation": 1, "volatility2": 0.5, "drift": 0.1, "drift2": 0}, True),
        ({"assets": 2, "correlation": 1, "volatility2": 1, "drift": 0.1, "drift2": 0.2}, False),
    ],
)
def test_drift_without_risk_breaks_an_assumption(changes, is_riskless):
    assert (
        any("drift" in each for each in unmet_assumptions(DEFAULT.replace(**changes)))
        == is_riskless
    )
