"""How long the steps are, which of them are accepted, and how many to expect."""

import math
from functools import lru_cache

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import compilable
from solver.model.cost.derived import growth_power, speed_and_price
from solver.model.grid import MOST_STEPS
from solver.model.scenario import Scenario
from solver.schemes.equation import largest_terms
from solver.schemes.time_loop import (
    ACCEPTED,
    DIVERGED,
    LAST_STEP,
    NEXT_STEP,
    NOW,
    RETRY,
    STALLED,
    UNCONVERGED,
    Measures,
    StepControl,
)

COURANT_LIMIT = 0.9
IMPLICIT_ERROR = 0.04  # the share by which w_t should change over an implicit step
FEWEST_STEPS = {"explicit": 250, "implicit": 100}
# The Courant number knows nothing of imposed values. So an explicit step is also made again,
# halved, if the value on r_min keeps less than this share of its lead over its neighbour.
LEAST_LEAD = 0.1

# The Courant number is known only once a step is made. So each step is sized by the one before,
# and made again if it broke the limit. Aiming a little below the limit makes that rare.
_AIM = 0.99
_FASTEST_GROWTH = 1.5  # of one implicit step over the last
_SHORTEST = 1e-10
_PATIENCE = 100  # times the steps expected
_MIDPOINTS = (np.arange(80) + 0.5) / 80


@compilable
def judge_explicit(control: StepControl, clock: Array, dt: float, measures: Measures) -> int:
    """Automatic steps are as long as stability allows. DIVERGED is said of the old level."""
    if not measures.valid:
        return DIVERGED
    if not control.adaptive:
        return ACCEPTED
    shortest = control.shortest * clock[NOW]
    clock[NEXT_STEP] = min(_AIM * control.limit / measures.courant_rate, control.longest)
    if clock[NEXT_STEP] < shortest:
        return STALLED
    if dt * measures.courant_rate > control.limit:
        return RETRY
    if measures.edge_outruns:
        clock[NEXT_STEP] = dt / 2
        return RETRY if dt > shortest else STALLED
    return ACCEPTED


@compilable
def judge_implicit(control: StepControl, clock: Array, dt: float, measures: Measures) -> int:
    """Automatic steps are as long as accuracy allows. Only a solved level is accepted."""
    if measures.residual == math.inf or not measures.valid:
        # The attempt has overwritten the level before last, so no last step is known.
        clock[NEXT_STEP], clock[LAST_STEP] = dt / 2, 0.0
        return RETRY if control.adaptive and dt > control.shortest * clock[NOW] else UNCONVERGED
    if control.adaptive and clock[LAST_STEP] > 0:
        # A kink that crosses a node changes w_t however short the step, hence the lower bound.
        accurate = max(dt / measures.error, clock[NOW] / 20) * control.limit
        clock[NEXT_STEP] = min(accurate, _FASTEST_GROWTH * clock[NEXT_STEP], control.longest)
    return ACCEPTED


@compilable
def relative_error(
    miss: float, change: float, variation: float, size: float, share_of_t: float
) -> float:
    """The `error` of an implicit step: how far it missed the trend, as a share of its change.

    Once w has all but settled, the miss is set against w's variation in x, or else its size. Each
    of those four is the largest over the nodes.
    """
    return miss / (change + 0.1 * share_of_t * variation + 1e-12 * size)


def accept_any(control: StepControl, clock: Array, dt: float, measures: Measures) -> int:
    """The judge for watching a scheme blow up."""
    return ACCEPTED


def own_control(scenario: Scenario, factor: float = 1.0) -> StepControl:
    """The scenario's steps, each divided by `factor`."""
    explicit = scenario.scheme.method == "explicit"
    return StepControl(
        adaptive=scenario.grid.dt is None,
        limit=(COURANT_LIMIT if explicit else IMPLICIT_ERROR) / factor,
        longest=scenario.grid.horizon / FEWEST_STEPS[scenario.scheme.method] / factor,
        shortest=_SHORTEST / factor,
        most_steps=_most_steps(scenario) * max(factor, 1.0),
        always_iterate=False,
    )


def following_control(scenario: Scenario) -> StepControl:
    """Another run's steps. If automatic, they are split where they are unstable or unsolvable."""
    limit = 1.0 if scenario.scheme.method == "explicit" else math.inf
    return own_control(scenario)._replace(limit=limit, longest=scenario.grid.horizon)


def first_step(scenario: Scenario, control: StepControl) -> float:
    """The step to try first. Near the deadline w_t is proportional to t to the power −p."""
    if scenario.scheme.method == "explicit":
        return control.longest
    return min(control.limit * scenario.grid.start / _starting_power(scenario), control.longest)


def _starting_power(scenario: Scenario) -> float:
    grid = scenario.grid
    return growth_power(scenario.model.cost, grid.axes[0].largest / grid.start)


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
        return capped + e_foldings * _starting_power(scenario) / IMPLICIT_ERROR
    times = grid.start * np.exp(e_foldings * _MIDPOINTS)
    return e_foldings * float(np.mean(times / automatic_step(scenario, times)))


def automatic_step(scenario: Scenario, times: Array) -> Array:
    """The step that the explicit scheme is expected to choose at these times."""
    cap = scenario.grid.horizon / FEWEST_STEPS["explicit"]
    return np.minimum(COURANT_LIMIT / expected_courant_rate(scenario, times), cap)


def expected_courant_rate(scenario: Scenario, times: Array) -> Array:
    """The Courant number per unit of Δt that is expected at the window's corner.

    The trader there sells at the rate x/t, or as if there were no deadline if that is faster.
    """
    model, dr = scenario.model, scenario.grid.dr
    aversion = max(model.utility.aversion_limits)
    variance, drift = largest_terms(model, *(axis.largest for axis in scenario.grid.axes))
    holding = aversion * variance / 2 + drift
    total = np.full(times.shape, variance / dr**2 * (1 + aversion * dr) + drift / dr)
    for cost, axis in zip(model.costs, scenario.grid.axes, strict=True):
        rate = np.maximum(axis.largest / times, speed_and_price(cost, holding)[0])
        total += rate / axis.spacing + np.maximum(cost.of_rate(rate), cost.of_rate(-rate)) / dr
    return total
