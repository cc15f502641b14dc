"""Refusing a run whose result rounding has decided.

The risk term divides second differences by Δr², and so their rounding too. On a very narrow window
that noise outgrows what holding shares really does to w. On a very wide or distant one, w is so
large that the same happens without the division.

A cautious estimate picks out the runs that are at risk, and refuses nothing. Each of those is made
twice, with all its roundings changed in between. It is refused only if the two rates differ.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.arrays import log_spaced
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes.implicit import ROUNDING, TOLERANCE
from solver.schemes.monitor.failures import or_precise
from solver.solution import DivergenceError, OnProgress, Progress, Solution, SolveError

_MOST_HARM = 2e-3  # as a share of the largest rate in a frame
# Shrinking the window by this factor changes every rounding, and the true answer hardly at all.
_SHRINK = 1 - math.pi * 1e-7
# More than the noise of single steps was seen to add up to, in runs on ever wider windows.
_EXPLICIT_GROWTH, _IMPLICIT_GROWTH = 100, 2000

# solve(scenario, on_progress, always_iterate, lift), with the last two as in StepControl and Run.
Solve = Callable[[Scenario, OnProgress, bool, float], Solution]


class _Outcome(NamedTuple):
    solution: Solution  # as far as the run got
    failure: SolveError | None


def is_at_risk(scenario: Scenario) -> bool:
    return max(_estimated_noise(scenario)) > _MOST_HARM


def runs_needed(scenario: Scenario) -> int:
    """How many runs it usually takes to give one result."""
    if not is_at_risk(scenario):
        return 1
    return 3 if scenario.model.headroom else 2


def solve_checked(solve: Solve, scenario: Scenario, on_progress: OnProgress) -> Solution:
    """The result of `solve`, or its failure, if a run with other roundings agrees with it."""
    turns, count = itertools.count(), runs_needed(scenario)

    def attempt(which: Scenario, always_iterate: bool, lift: float = 0.0) -> _Outcome:
        turn = next(turns)

        def report(progress: Progress) -> None:
            on_progress(replace(progress, fraction=min((turn + progress.fraction) / count, 1.0)))

        try:
            return _Outcome(solve(which, report, always_iterate, lift), None)
        except SolveError as error:
            if error.partial is None:
                raise
            return _Outcome(error.partial, error)

    # Two runs would lose the same small changes to Newton's tolerance, and to the spacing of floats
    # near a large ψ. So the check always iterates, and takes the largest ψ₀ off ψ. That constant
    # leaves the scheme as it is only if B = sup u, so that is the scenario tested.
    model = scenario.model
    tested = replace(scenario, model=replace(model, offset=None)) if model.headroom else scenario
    outcome, always_iterate = attempt(tested, False), False
    largest = max(model.utility.log_loss(scenario.grid.r), key=abs)
    check = attempt(_shrunk(tested), True, -largest)
    harm = _disagreement(outcome, check)
    if harm > _MOST_HARM and scenario.scheme.method == "implicit" and not _is_narrow(scenario):
        # Newton's tolerance grows with Δr. If it alone did the harm, iterating more is the cure.
        outcome, always_iterate = attempt(tested, True), True
        harm = _disagreement(outcome, check)
    if harm > _MOST_HARM:
        raise _refusal(scenario, harm)
    if model.headroom:
        outcome = attempt(scenario, always_iterate)
    if outcome.failure:
        raise outcome.failure
    return outcome.solution


def _is_narrow(scenario: Scenario) -> bool:
    narrow, wide = _estimated_noise(scenario)
    return narrow > wide


def _shrunk(scenario: Scenario) -> Scenario:
    grid = scenario.grid
    axes = tuple(replace(axis, largest=axis.largest * _SHRINK) for axis in grid.axes)
    grid = replace(grid, axes=axes, r_min=grid.r_min * _SHRINK, r_max=grid.r_max * _SHRINK)
    return replace(scenario, grid=grid)


def _disagreement(first: _Outcome, second: _Outcome) -> float:
    """The largest difference of the rates, as a share. It is infinite if one run ended sooner."""
    if all(isinstance(outcome.failure, DivergenceError) for outcome in (first, second)):
        return 0.0  # unstable steps amplify any rounding, and they are what the user should mend
    one, other = first.solution, second.solution
    if one.t.shape != other.t.shape or not np.allclose(one.t, other.t, rtol=_MOST_HARM, atol=0):
        return math.inf
    rates, others = (np.stack(s.rates, axis=1).reshape(len(s.t), -1) for s in (one, other))
    sizes = np.maximum(np.abs(rates), np.abs(others)).max(axis=1)
    if not sizes.all():  # rounding has swallowed the whole cost of selling
        return math.inf
    return float((np.abs(rates - others).max(axis=1) / sizes).max())


def _refusal(scenario: Scenario, harm: float) -> ScenarioError:
    grid, (narrow, _) = scenario.grid, _estimated_noise(scenario)
    window = f"on r from {grid.r_min:.12g} to {grid.r_max:.12g}"
    effect = f"changed the rate by {100 * harm:.2g}%" if harm < 0.99 else "decided the outcome"
    if _is_narrow(scenario):
        width = 2 * (grid.r_max - grid.r_min) * math.sqrt(narrow / _MOST_HARM)
        return ScenarioError(
            "grid.r_max",
            f"must be about {width:.1g} or more above r_min: {window} the window is so narrow "
            f"that rounding drowns the risk term, and {effect}.{or_precise(scenario)}",
        )
    return ScenarioError(
        "grid.r_max",
        f"must be nearer to r_min and to 0: {window} w is so large that rounding drowns the cost "
        f"of selling, and {effect}. Narrow the window.{or_precise(scenario)}",
    )


@lru_cache(maxsize=64)  # every check of a limit asks again
def _estimated_noise(scenario: Scenario) -> tuple[float, float]:
    """The noise from a window's narrowness and from its size, as shares of what x does to ψ."""
    model, grid, held = scenario.model, scenario.grid, scenario.holdings
    horizon, ends = grid.horizon, np.array([grid.r_min, grid.r_max])
    variance = float(model.revenue_variance(held).max())
    steepness = float(-model.utility.slope(ends).max())
    # A schedule of length τ costs about t·f(x/t) + Aσ²x²τ/6.
    times = horizon * log_spaced(1e-6, 1, 25)
    largest = tuple(x[-1] for x in scenario.positions)
    cost = float((model.steady_cost(times, largest) + steepness * variance * times / 6).min())
    signal = steepness * (cost + float(np.abs(model.revenue_drift(held)).max()) * horizon / 2)
    size = float(np.abs(model.utility.log_loss(ends)).max()) + signal
    if scenario.scheme.method == "explicit":  # a narrow window stalls its steps before this matters
        return 0.0, _EXPLICIT_GROWTH * np.finfo(float).eps * size / signal
    narrow = 2 * ROUNDING * size * variance * horizon / grid.dr**2
    wide = _IMPLICIT_GROWTH * (ROUNDING * size + TOLERANCE * steepness * grid.dr)
    return narrow / signal, wide / signal
