"""Refine where the error is largest, until the tolerance is met or the work allowed cannot."""

from contextlib import suppress

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.estimate import Estimate
from solver.model.coverage import ONE_ASSET, POWER_COST, SECOND_ASSET, Coverage
from solver.model.scenario import Scenario
from solver.precise.integration.budget import WORK_LIMIT, Budget, OutOfWork
from solver.precise.mesh import scales
from solver.precise.refinement.enclosure import enclose
from solver.precise.refinement.sequence import Refinement, spans
from solver.solution import OnProgress, Solution, SolveError

PRECISE_METHOD = Coverage("the precise method", ONE_ASSET | POWER_COST | SECOND_ASSET)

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
    estimate, converged = refine_to_tolerance(scenario, times, Budget(work_limit, on_progress))
    return estimate.solution(scenario, "precise method", times, converged)


def refine_to_tolerance(
    scenario: Scenario, times: Array, budget: Budget, coarsest: float = 1.0
) -> tuple[Estimate, bool]:
    """The result, and whether it converged. `coarsest` is the resolution of the first mesh."""
    PRECISE_METHOD.require(scenario.model)
    if scenario.assets > 2:
        raise ScenarioError("model.assets", "must be 1 or 2 for the precise method.")
    tolerance = scenario.scheme.tolerance
    refinements: list[Refinement] = []
    with suppress(OutOfWork):
        for span in spans(scenario, times):
            refinements.append(Refinement(scenario, span, budget, coarsest))
        while worst := _worth_refining(scenario, refinements, budget):
            worst.refine()

    parts = [refinement.estimate() for refinement in refinements]
    converged = all(refinement.scaled_error <= tolerance for refinement in refinements)
    unreached = times[sum(len(part.log_loss) for part in parts) :]
    if unreached.size:
        parts.append(_last_resort(scenario, unreached, budget))
        converged = converged and parts[-1].meets(tolerance)
    return Estimate.joined(parts), converged


def _worth_refining(
    scenario: Scenario, refinements: list[Refinement], budget: Budget
) -> Refinement | None:
    tolerance = scenario.scheme.tolerance
    worst = max(refinements, key=lambda refinement: refinement.scaled_error)
    if worst.scaled_error <= tolerance or worst.next_work > budget.left:
        return None
    cheap = budget.spent + worst.next_work <= _READY_SHARE * budget.limit
    if cheap or worst.scaled_error > _GOOD_ENOUGH:
        return worst
    needed = budget.spent + sum(refinement.work_to_reach(tolerance) for refinement in refinements)
    share = 1.0 if scales.is_smooth(scenario.model) else _ROUGH_SHARE
    return worst if needed <= share * budget.limit else None


def _last_resort(scenario: Scenario, times: Array, budget: Budget) -> Estimate:
    try:
        with budget.at_most(_LAST_RESORT_SHARE * WORK_LIMIT):
            return enclose(scenario, times, budget)
    except OutOfWork:
        cause = "the horizon is too many times the trader's own selling time for the work allowed."
        remedy = "Shorten the horizon, lower the volatility or the drift, or raise the impact."
        raise SolveError(float(times[0]), cause, remedy) from None
