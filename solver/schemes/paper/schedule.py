"""The lengths of the steps, fixed or automatic."""

import math

import numpy as np

from solver.arrays import Array
from solver.model.grid import MOST_STEPS
from solver.model.scenario import Scenario
from solver.schemes.paper.stepping import Pace

COURANT_LIMIT = 0.9
BEND_AIM = 0.04  # the share by which w_t changes over an implicit step
FEWEST_STEPS = {"explicit": 250, "implicit": 100}
_SHORTEST = 1e-10
_PATIENCE = 100  # times the steps expected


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


def automatic_steps(scenario: Scenario, t: float) -> float:
    """Roughly how many automatic steps it takes to reach t."""
    model, grid, cost = scenario.model, scenario.grid, scenario.model.cost
    e_foldings, elapsed = math.log(t / grid.start), t - grid.start
    capped = FEWEST_STEPS[scenario.scheme.method] * elapsed / grid.horizon
    if scenario.scheme.method == "implicit":
        return capped + e_foldings * cost.power / BEND_AIM

    # ∫ρ dt at x_max. Near the deadline the trader sells at a constant rate…
    paid = float(model.steady_cost(grid.start, grid.x_max) - model.steady_cost(t, grid.x_max))
    per_share = 1 / grid.dx + cost.spread / grid.dr
    early = grid.x_max * per_share * e_foldings + paid / grid.dr
    # …and far from it, at the rate whose cost balances risk and drift.
    variance = (model.volatility * grid.x_max) ** 2
    burden = max(model.utility.aversion_limits) * variance / 2 + abs(model.drift) * grid.x_max
    rate = (burden / ((cost.power - 1) * cost.impact)) ** (1 / cost.power)
    late = variance / grid.dr**2 + rate * per_share + 2 * burden / grid.dr
    return capped + early + late * elapsed
