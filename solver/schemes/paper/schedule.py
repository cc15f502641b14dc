"""The lengths of the steps, fixed or automatic."""

import math

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.paper.stepping import Pace

COURANT_LIMIT = 0.9
BEND_AIM = 0.04  # the share by which w_t changes over an implicit step
FEWEST_STEPS = {"explicit": 250, "implicit": 100}
_SHORTEST = 1e-10


def own_pace(scenario: Scenario, factor: float = 1.0) -> Pace:
    """The scenario's steps, each divided by `factor`."""
    explicit = scenario.scheme.method == "explicit"
    return Pace(
        adaptive=scenario.grid.dt is None,
        limit=(COURANT_LIMIT if explicit else BEND_AIM) / factor,
        longest=scenario.grid.horizon / FEWEST_STEPS[scenario.scheme.method] / factor,
        shortest=_SHORTEST / factor,
    )


def following_pace(scenario: Scenario, may_split: bool) -> Pace:
    """Another run's steps, split only where they would be unstable or unsolvable."""
    limit = 1.0 if scenario.scheme.method == "explicit" else math.inf
    return Pace(may_split, limit, longest=scenario.grid.horizon, shortest=_SHORTEST)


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


def share_done(scenario: Scenario, t: float) -> float:
    """A guess at the share of all steps that it takes to reach t."""
    return _steps_until(scenario, t) / _steps_until(scenario, scenario.grid.horizon)


def _steps_until(scenario: Scenario, t: float) -> float:
    model, grid = scenario.model, scenario.grid
    if grid.dt is not None:
        return (t - grid.start) / grid.dt
    e_foldings = math.log(t / grid.start)
    capped = FEWEST_STEPS[scenario.scheme.method] * (t - grid.start) / grid.horizon
    if scenario.scheme.method == "implicit":
        return capped + e_foldings * model.cost.power / BEND_AIM
    # ∫ρ dt for a trader who sells at a constant rate.
    paid = float(model.steady_cost(grid.start, grid.x_max) - model.steady_cost(t, grid.x_max))
    diffusion = (model.volatility * grid.x_max / grid.dr) ** 2 * (t - grid.start)
    return capped + grid.x_max / grid.dx * e_foldings + paid / grid.dr + diffusion
