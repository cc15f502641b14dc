"""The two entry points: run the method asked for, or give the best known answer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.interpolation import FLOAT32_ROUNDING
from solver.model.parameter import quoted, refuse_durations
from solver.model.scenario import Scenario, as_scenario
from solver.precise import solve_precise
from solver.references import solve_reference
from solver.schemes import solve_by_scheme
from solver.solution import OnProgress, Solution, ignore_progress, made_by


def solve(
    scenario: Scenario | Mapping[str, Any],
    times: ArrayLike | None = None,
    *,
    on_progress: OnProgress = ignore_progress,
) -> Solution:
    """Solve the scenario by its own method, never from a formula.

    Args:
        scenario: a Scenario, its document, or parameters by name.
        times: the times to go at which to keep frames, in any order, up to the horizon. The
            paper's schemes have nothing before `t_start`. The default is about 20 frames.
        on_progress: called often with an object whose `fraction` runs from 0 to 1. Raise from it
            to cancel.

    Raises:
        ScenarioError: for bad input.
        SolveError: if the run diverges. It holds the frames reached.
    """
    scenario = as_scenario(scenario)
    method = scenario.scheme.method
    asked = _checked_times(scenario, times, 0.0 if method == "precise" else scenario.grid.start)
    run = solve_precise if method == "precise" else solve_by_scheme
    return made_by(solve, _in_order(run(scenario, np.unique(asked), on_progress), asked))


def reference(
    scenario: Scenario | Mapping[str, Any],
    times: ArrayLike | None = None,
    *,
    on_progress: OnProgress = ignore_progress,
) -> Solution:
    """The best known solution on the scenario's nodes, whatever its scheme.

    Its `source` says what that is, and its `error_estimate` how good.

    Args:
        scenario: as for `solve`.
        times: as for `solve`, but any time above 0 will do.
        on_progress: as for `solve`.

    Raises:
        ScenarioError: for bad input, or a model with a term that no reference knows.
    """
    scenario = as_scenario(scenario)
    asked = _checked_times(scenario, times, 0.0)
    found = solve_reference(scenario, np.unique(asked), on_progress)
    return made_by(reference, _in_order(found, asked))


def _checked_times(scenario: Scenario, times: ArrayLike | None, earliest: float) -> Array:
    grid = scenario.grid
    if times is None:
        return grid.frame_times()
    lower = f"from t_start = {earliest:.10g}" if earliest else "above 0 and"
    allowed = f"must be a list of numbers {lower} up to the horizon, {grid.horizon:.10g}"
    refuse_durations("times", times)
    try:
        asked = np.array(times, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        asked = np.empty(0)
    if asked.ndim != 1 or not asked.size:
        raise ScenarioError("times", f"{allowed}, not {quoted(times)}.")
    inside = (asked > earliest * (1 - FLOAT32_ROUNDING)) & (
        asked <= grid.horizon * (1 + FLOAT32_ROUNDING)
    )
    if not inside.all():
        problem = f"{allowed}, not {asked[~inside][0]:.10g}."
        if asked[~inside][0] == 0:
            even = f"np.linspace({grid.start:.10g}, {grid.horizon:.10g}, {max(len(asked), 2)})"
            problem += f" Times are times to go, and V is infinite at 0: pass {even}."
        raise ScenarioError("times", problem)
    # Times summed from steps miss an end by less than this, and come back as they were given.
    ends = np.clip(asked, earliest, grid.horizon)
    return np.where(np.abs(asked - ends) < 1e-12 * ends, asked, ends)


def _in_order(solution: Solution, asked: Array) -> Solution:
    if np.array_equal(solution.t, asked):
        return solution
    return solution.frames(np.searchsorted(solution.t, asked))
