"""March on ever finer meshes until two agree, or until the work allowed cannot do it."""

import numpy as np

from solver.arrays import Array
from solver.errors import SolveError
from solver.model.scenario import Scenario
from solver.schemes.precise.march import march
from solver.schemes.precise.mesh import build_mesh
from solver.solution import OnProgress, Progress, Solution

WORK_LIMIT = 1.2e9
_REFINEMENT = 1.5


def solve_precise(scenario: Scenario, times: Array, on_progress: OnProgress) -> Solution:
    """ψ to within tolerance·max(1, |ψ|) on every node, or the best that the work limit allows."""
    spent, best, previous = 0.0, None, None
    for index in range(20):
        mesh = build_mesh(scenario.model, scenario.grid.x_max, times, _REFINEMENT**index)
        level = march(
            scenario,
            times,
            mesh,
            WORK_LIMIT - spent,
            lambda work: on_progress(Progress(min(1.0, (spent + work) / WORK_LIMIT))),
        )
        if level is None:
            break
        spent += level.work
        if previous is not None:
            change = np.abs(level.log_loss - previous.log_loss)
            allowed = scenario.scheme.tolerance * np.maximum(1, np.abs(level.log_loss))
            converged = bool((change <= allowed).all())
            best = Solution(
                scenario,
                "precise method",
                times,
                level.log_loss,
                level.rate,
                float(change.max()),
                converged,
            )
            if converged or spent + 8 * level.work > WORK_LIMIT:
                break
        previous = level
    if best is None:
        raise SolveError(0.0, "this model is too stiff.", "Shorten the horizon.")
    return best
