"""The lengths of the steps, fixed or automatic."""

import math
from functools import lru_cache

import numpy as np

from solver.arrays import Array
from solver.model.grid import MOST_STEPS
from solver.model.scenario import Scenario
from solver.schemes.stepping import Pace

COURANT_LIMIT = 0.9
BEND_AIM = 0.04  # the share by which w_t changes over an implicit step
FEWEST_STEPS = {"explicit": 250, "implicit": 100}
_SHORTEST = 1e-10
_PATIENCE = 100  # times the steps expected
_MIDPOINTS = (np.arange(80) + 0.5) / 80


def own_pace(scenario: Scenario, factor: float = 1.0) -> Pace:
    """The scenario's steps, each divided by `factor`."""
    explicit = scenario.scheme.method == "explicit"
    return Pace(
        adaptive=scenario.grid.dt is None,
        limit=(COURANT_LIMIT if explicit else BEND_AIM) / factor,
        longest=scenario.grid.horizon / FEWEST_STEPS[scenario.scheme.method] / factor,
        shortest=_SHORTEST / factor,
        most_steps=_most_steps(scenario) * max(factor, 1.0),
    )


def following_pace(scenario: Scenario, may_split: bool) -> Pace:
    """Another run's steps, split only where they would be unstable or unsolvable."""
    limit = 1.0 if scenario.scheme.method == "explicit" else math.inf
    return Pace(may_split, limit, scenario.grid.horizon, _SHORTEST, _most_steps(scenario))


def first_step(scenario: Scenario, pace: Pace) -> float:
    """The step to try first. Near the deadline w_t is proportional to t to the power −p."""
    if scenario.scheme.method == "explicit":
        return pace.longest
    return min(pace.limit * scenario.grid.start / scenario.model.cost.power, pace.longest)


def next_targets(scenario: Scenario, factor: float, taken: int, count: int) -> Array:
    """The times at which the next steps must end. Automatic steps are bound by the horizon only."""
    grid = scenario.grid
    if grid.dt is None:
        return np.array([grid.horizon])
    dt = grid.dt / factor
    total = max(math.ceil((grid.horizon - grid.start) / dt * (1 - 1e-12)), 1)
    numbers = np.arange(taken + 1, min(taken + count, total) + 1)
    return np.where(numbers == total, grid.horizon, grid.start + numbers * dt)


def share_done(scenario: Scenario, t: float, end: float) -> float:
    """A guess at the share of the steps up to `end` that it takes to reach t."""
    start = scenario.grid.start
    if scenario.grid.dt is not None:
        return min((t - start) / (end - start), 1.0)
    return min(automatic_steps(scenario, t) / automatic_steps(scenario, end), 1.0)


def _most_steps(scenario: Scenario) -> float:
    grid = scenario.grid
    expected = automatic_steps(scenario, grid.horizon)
    if grid.dt is None and expected > MOST_STEPS:
        return 0.0
    return _PATIENCE * (1 + expected + (grid.horizon / grid.dt if grid.dt else 0.0))


@lru_cache(maxsize=64)  # every check of a limit asks again
def automatic_steps(scenario: Scenario, t: float) -> float:
    """Roughly how many automatic steps it takes to reach t."""
    grid = scenario.grid
    e_foldings = math.log(t / grid.start)
    if scenario.scheme.method == "implicit":
        capped = FEWEST_STEPS["implicit"] * (t - grid.start) / grid.horizon
        return capped + e_foldings * scenario.model.cost.power / BEND_AIM
    times = grid.start * np.exp(e_foldings * _MIDPOINTS)
    return e_foldings * float(np.mean(times / automatic_step(scenario, times)))


def automatic_step(scenario: Scenario, times: Array) -> Array:
    """The step that the explicit scheme is expected to choose at these times."""
    cap = scenario.grid.horizon / FEWEST_STEPS["explicit"]
    return np.minimum(COURANT_LIMIT / expected_speed(scenario, times), cap)


def expected_speed(scenario: Scenario, times: Array) -> Array:
    """ρ at the window's corner, for a trader who sells at x/t, or as with no deadline if faster."""
    model, dr = scenario.model, scenario.grid.dr
    aversion = max(model.utility.aversion_limits)
    variance = float(model.revenue_variance(scenario.holdings).max())
    drift = float(np.abs(model.revenue_drift(scenario.holdings)).max())
    holding = aversion * variance / 2 + drift
    speed = np.full(times.shape, variance / dr**2 * (1 + aversion * dr) + drift / dr)
    for cost, x, dx in zip(model.costs, scenario.positions, scenario.spacings, strict=True):
        unhurried = (holding / ((cost.power - 1) * cost.impact)) ** (1 / cost.power)
        rate = np.maximum(x[-1] / times, unhurried)
        speed += rate / dx + cost.of_rate(rate) / dr
    return speed
