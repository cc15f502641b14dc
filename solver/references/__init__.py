"""The best known solution of each model."""

import numpy as np

from solver.arrays import Array
from solver.estimate import Estimate
from solver.model.model import Model
from solver.model.scenario import Scenario
from solver.model.utility import Exponential
from solver.precise.integration.budget import WORK_LIMIT, Budget
from solver.precise.refinement.blocks import block_maxima, on_nodes
from solver.precise.refinement.method import PRECISE_METHOD, refine_to_tolerance
from solver.references.bracket import middle_of_bracket
from solver.references.closed_form import CLOSED_FORM
from solver.references.exponential import exponential_solution
from solver.solution import OnProgress, Progress, Solution, SolveError, ignore_progress

# The reference's meshes lie between those of a precise run, so that it never repeats one.
_COARSEST = 1.2


def has_closed_form(model: Model) -> bool:
    return isinstance(model.utility, Exponential) and CLOSED_FORM.covers(model)


def solve_reference(scenario: Scenario, times: Array, on_progress: OnProgress) -> Solution:
    """By the closed form, the optimal path, the bracket or the precise method: the first to do.

    Raises ScenarioError, which names the term, for a model that none of them covers.
    """
    model, tolerance = scenario.model, scenario.scheme.tolerance
    if isinstance(model.utility, Exponential):
        source = "closed form" if has_closed_form(model) else "optimal path"
        return exponential_solution(scenario, times, on_progress).solution(scenario, source, times)

    bounded = middle_of_bracket(scenario, times, lambda _: on_progress(Progress(0.0)))
    if bounded.meets(tolerance):
        return bounded.solution(scenario, "bracket", times)
    if not PRECISE_METHOD.covers(model):
        return bounded.solution(scenario, "bracket", times, converged=False)
    budget = Budget(WORK_LIMIT, on_progress)
    try:
        precise, converged = refine_to_tolerance(scenario, times, budget, _COARSEST)
    except SolveError:
        return bounded.solution(scenario, "bracket", times, converged=False)
    best, confirmed = _within(bounded, precise, tolerance)
    if converged and confirmed:
        return best.solution(scenario, "precise method", times)
    helped = bool((best.uncertainty < bounded.uncertainty).any())
    source = "precise method and bracket" if helped else "bracket"
    return best.solution(scenario, source, times, best.meets(tolerance))


def warm_up() -> None:
    """Run every kernel of the references and of the precise method once."""
    small = Scenario.from_values({"nx": 3, "nr": 3, "volatility": 0.5, "tolerance": 1e-4})
    for scenario in (small.replace(kind="mixture"), small.replace(power=3)):
        solve_reference(scenario, np.ones(1), ignore_progress)


def _within(bounded: Estimate, precise: Estimate, tolerance: float) -> tuple[Estimate, bool]:
    """The tighter of the two at each node, and whether the bracket bears the precise one out."""
    middle, half_width = bounded.log_loss, bounded.uncertainty
    inside = np.clip(precise.log_loss, middle - half_width, middle + half_width)
    miss = np.abs(precise.log_loss - inside)
    confirmed = bool((miss <= tolerance * np.maximum(1.0, np.abs(inside))).all())
    # Where it left the bracket it is at least that wrong, and may be so nearby.
    error = np.maximum(precise.uncertainty, on_nodes(block_maxima(miss), miss.shape[1:]))
    tighter = half_width <= error
    discredited = tighter & (error > 3 * precise.uncertainty)
    surer = discredited | (bounded.rate_uncertainty <= precise.rate_uncertainty)
    best = Estimate(
        log_loss=np.where(tighter, middle, inside),
        rates=np.where(surer, bounded.rates, precise.rates),
        uncertainty=np.minimum(half_width, error),
        rate_uncertainty=np.where(surer, bounded.rate_uncertainty, precise.rate_uncertainty),
    )
    return best, confirmed
