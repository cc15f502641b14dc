"""Refusing a window in r on which rounding would decide the answer.

The risk term divides second differences by Δr², and so their rounding too. On a very narrow window
that noise outgrows what holding shares really does to w. On a very wide or distant one, w is so
large that the same happens without the division.
"""

import math

import numpy as np

from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes.newton import ROUNDING, TOLERANCE

_MOST_NOISE = 2e-3  # as a share of the rate
# How the noise of single steps adds up, fitted to runs on ever wider windows.
_EXPLICIT_GROWTH, _IMPLICIT_GROWTH = 100, 2000


def check_window(scenario: Scenario) -> None:
    grid, (narrow, wide) = scenario.grid, noise_shares(scenario)
    window = f"on r from {grid.r_min:g} to {grid.r_max:g}"
    if narrow > _MOST_NOISE and narrow > wide:
        width = 2 * (grid.r_max - grid.r_min) * math.sqrt(narrow / _MOST_NOISE)
        raise ScenarioError(
            "grid.r_max",
            f"must be about {width:.1g} or more above r_min: {window} the window is so narrow "
            "that rounding drowns the risk term. Or use the precise method.",
        )
    if wide > _MOST_NOISE:
        raise ScenarioError(
            "grid.r_max",
            f"must be nearer to r_min and to 0: {window} w is so large that rounding drowns the "
            "cost of selling. Narrow the window, or use the precise method.",
        )


def noise_shares(scenario: Scenario) -> tuple[float, float]:
    """From a window's narrowness and from its size, as shares of what x does to ψ."""
    model, grid, held = scenario.model, scenario.grid, scenario.holdings
    horizon, ends = grid.horizon, np.array([grid.r_min, grid.r_max])
    variance = float(model.revenue_variance(held).max())
    steepness = float(-model.utility.slope(ends).max())
    # A schedule of length τ costs about t·f(x/t) + Aσ²x²τ/6.
    times = horizon * np.geomspace(1e-6, 1, 25)
    largest = tuple(x[-1] for x in scenario.positions)
    cost = float((model.steady_cost(times, largest) + steepness * variance * times / 6).min())
    signal = steepness * (cost + float(np.abs(model.revenue_drift(held)).max()) * horizon / 2)
    size = float(np.abs(model.utility.log_loss(ends)).max()) + signal
    if scenario.scheme.method == "explicit":  # whose steps on a narrow window are refused first
        return 0.0, _EXPLICIT_GROWTH * np.finfo(float).eps * size / signal
    narrow = 2 * ROUNDING * size * variance * horizon / grid.dr**2
    wide = _IMPLICIT_GROWTH * (ROUNDING * size + TOLERANCE * steepness * grid.dr)
    return narrow / signal, wide / signal
