"""Refine where the error is largest, until the tolerance is met or the work allowed cannot."""

from contextlib import suppress

import numpy as np

from solver.arrays import Array
from solver.errors import SolveError
from solver.model.scenario import Scenario
from solver.schemes.precise import scales
from solver.schemes.precise.budget import READY_WORK, Budget, OutOfWork
from solver.schemes.precise.ladder import Ladder
from solver.solution import OnProgress, Solution

# An error above this would show in the error of the paper's schemes, so it is worth all the work.
_ALWAYS_WORTH_IT = 1e-4
_SPAN_GROWTH = 5.0


def solve_precise(scenario: Scenario, times: Array, on_progress: OnProgress) -> Solution:
    """ψ to within tolerance·max(1, |ψ|) on every node, or the best that the work limit allows."""
    budget, tolerance = Budget(on_progress), scenario.scheme.tolerance
    try:
        ladders = [Ladder(scenario, span, budget) for span in _spans(scenario, times)]
    except OutOfWork:
        raise SolveError(0.0, "this model is too stiff.", "Shorten the horizon.") from None
    with suppress(OutOfWork):
        while worst := _worth_refining(ladders, tolerance, budget):
            worst.climb()

    log_loss = np.concatenate([ladder.frames.log_loss for ladder in ladders])
    rate = np.concatenate([ladder.frames.rate for ladder in ladders])
    error = max(ladder.error for ladder in ladders) + 8 * np.spacing(np.abs(log_loss).max())
    converged = all(ladder.scaled_error <= tolerance for ladder in ladders)
    return Solution(scenario, "precise method", times, log_loss, rate, float(error), converged)


def _spans(scenario: Scenario, times: Array) -> list[Array]:
    """Drift widens the domain as time grows, and early frames need a mesh of their own size."""
    extents = np.array([max(scenario.grid.x_max, scales.reach(scenario.model, t)) for t in times])
    sizes = np.floor(np.log(extents[-1] / extents) / np.log(_SPAN_GROWTH))
    return np.split(times, np.flatnonzero(np.diff(sizes)) + 1)


def _worth_refining(ladders: list[Ladder], tolerance: float, budget: Budget) -> Ladder | None:
    worst = max(ladders, key=lambda ladder: ladder.scaled_error)
    if worst.scaled_error <= tolerance or worst.next_work > budget.left:
        return None
    if budget.spent + worst.next_work <= READY_WORK or worst.scaled_error > _ALWAYS_WORTH_IT:
        return worst
    needed = sum(ladder.work_to_reach(tolerance) for ladder in ladders)
    return worst if needed <= budget.left else None
