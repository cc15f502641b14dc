"""The two entry points: run the method asked for, or give the best known answer."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.parameter import quoted
from solver.model.scenario import Scenario
from solver.precise import solve_precise
from solver.references import solve_reference
from solver.schemes import solve_by_scheme
from solver.solution import OnProgress, Solution, ignore_progress


def solve(
    scenario: Scenario, times: ArrayLike | None = None, *, on_progress: OnProgress = ignore_progress
) -> Solution:
    """Solve the scenario by its own method, and keep the frames at `times` (time to go).

    Raises ScenarioError for bad input and SolveError if the run diverges.
    """
    method = scenario.scheme.method
    asked = _checked_times(scenario, times, 0.0 if method == "precise" else scenario.grid.start)
    run = solve_precise if method == "precise" else solve_by_scheme
    return _in_order(run(scenario, np.unique(asked), on_progress), asked)


def reference(
    scenario: Scenario, times: ArrayLike | None = None, *, on_progress: OnProgress = ignore_progress
) -> Solution:
    """The best known solution on the scenario's nodes, whatever its scheme.

    Its `source` says what that is, and its `error_estimate` how good.
    """
    asked = _checked_times(scenario, times, 0.0)
    return _in_order(solve_reference(scenario, np.unique(asked), on_progress), asked)


def _checked_times(scenario: Scenario, times: ArrayLike | None, earliest: float) -> Array:
    grid = scenario.grid
    if times is None:
        return grid.frame_times()
    lower = f"from t_start = {earliest:g}" if earliest else "above 0 and"
    allowed = f"must be a list of numbers {lower} up to the horizon, {grid.horizon:g}"
    try:
        asked = np.array(times, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        asked = np.empty(0)
    if asked.ndim != 1 or not asked.size:
        raise ScenarioError("times", f"{allowed}, not {quoted(times)}.")
    rounding = 1e-12  # times summed from steps may miss an end by this much
    inside = (asked > earliest * (1 - rounding)) & (asked <= grid.horizon * (1 + rounding))
    if not inside.all():
        raise ScenarioError("times", f"{allowed}, not {asked[~inside][0]:g}.")
    return asked


def _in_order(solution: Solution, asked: Array) -> Solution:
    if np.array_equal(solution.t, asked):
        return solution
    order = np.searchsorted(solution.t, asked)
    return replace(solution, t=asked, log_loss=solution.log_loss[order], rate=solution.rate[order])
