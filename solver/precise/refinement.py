"""Refine where the error is largest, until the tolerance is met or the work allowed cannot."""

from contextlib import suppress

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.precise import scales
from solver.precise.budget import WORK_LIMIT, Budget, OutOfWork
from solver.precise.enclosure import enclose
from solver.precise.ladder import Ladder, spans
from solver.precise.march import Frames
from solver.solution import OnProgress, Solution, SolveError

# An error above this would show in the error of the paper's schemes, so it is worth all the work.
_GOOD_ENOUGH = 1e-4
# Shares of the limit. The first is spent even if it is unlikely to reach the tolerance. The second
# is all that a rough model gets once it is good enough, since each digit costs it tenfold.
_READY_SHARE, _ROUGH_SHARE = 1 / 16, 1 / 4
_LAST_RESORT_SHARE = 1 / 4


def solve_precise(
    scenario: Scenario, times: Array, on_progress: OnProgress, work_limit: float = WORK_LIMIT
) -> Solution:
    """ψ to within tolerance·max(1, |ψ|) on every node, or the best that the work limit allows.

    Raises SolveError only for a model so stiff that not even its bounds can be marched.
    """
    budget = Budget(work_limit, on_progress)
    ladders: list[Ladder] = []
    with suppress(OutOfWork):
        for span in spans(scenario, times):
            ladders.append(Ladder(scenario, span, budget))
        while worst := _worth_refining(scenario, ladders, budget):
            worst.climb()

    parts, errors = [ladder.frames for ladder in ladders], [ladder.error for ladder in ladders]
    converged = all(ladder.scaled_error <= scenario.scheme.tolerance for ladder in ladders)
    unreached = times[sum(len(part.log_loss) for part in parts) :]
    if unreached.size:
        frames, error = _last_resort(scenario, unreached, budget)
        parts.append(frames)
        errors.append(error)
        converged = converged and error <= scenario.scheme.tolerance
    log_loss, rate = Frames.joined(parts)
    estimate = float(max(errors) + 8 * np.spacing(np.abs(log_loss).max()))
    return Solution(scenario, "precise method", times, log_loss, rate, estimate, converged)


def _worth_refining(scenario: Scenario, ladders: list[Ladder], budget: Budget) -> Ladder | None:
    tolerance = scenario.scheme.tolerance
    worst = max(ladders, key=lambda ladder: ladder.scaled_error)
    if worst.scaled_error <= tolerance or worst.next_work > budget.left:
        return None
    cheap = budget.spent + worst.next_work <= _READY_SHARE * budget.limit
    if cheap or worst.scaled_error > _GOOD_ENOUGH:
        return worst
    needed = budget.spent + sum(ladder.work_to_reach(tolerance) for ladder in ladders)
    share = 1.0 if scales.is_smooth(scenario.model) else _ROUGH_SHARE
    return worst if needed <= share * budget.limit else None


def _last_resort(scenario: Scenario, times: Array, budget: Budget) -> tuple[Frames, float]:
    budget.limit = budget.spent + _LAST_RESORT_SHARE * WORK_LIMIT
    try:
        return enclose(scenario, times, budget)
    except OutOfWork:
        cause = "the horizon is too many times the trader's own selling time for the work allowed."
        remedy = "Shorten the horizon, lower the volatility or the drift, or raise the impact."
        raise SolveError(float(times[0]), cause, remedy) from None
