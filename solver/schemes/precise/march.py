"""One run from the deadline to the last frame, on one mesh."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.precise.equation import discretise
from solver.schemes.precise.mesh import Mesh
from solver.schemes.precise.readout import Readout
from solver.schemes.precise.stepping import STAGES, advance

# Work is counted in evaluations of the equation at one node with a quadratic cost.
_ROW_WORK = 12
_POWER_WORK = 1.6
_WORK_BETWEEN_REPORTS = 1e7


@dataclass(frozen=True)
class Level:
    log_loss: Array
    rate: Array
    work: float


def march(
    scenario: Scenario, times: Array, mesh: Mesh, budget: float, report: Callable[[float], None]
) -> Level | None:
    """The frames at `times`, or None if they take more than `budget`. Reports the work done."""
    model, grid = scenario.model, scenario.grid
    equation = discretise(model, mesh)
    readout = Readout(scenario, mesh, equation.market)
    nx, count = len(mesh.x), mesh.revenues.count
    step_work = STAGES * nx * (count + _ROW_WORK) * (1 if model.cost.power == 2 else _POWER_WORK)
    batch = max(1, int(_WORK_BETWEEN_REPORTS / step_work))
    # Near the deadline everything travels at x/t, which sets a stability limit known in advance.
    longest_share = float(np.min(np.diff(mesh.x) / np.maximum(-mesh.x[:-1], mesh.x[1:])))

    state = np.zeros(nx * (count + 1))
    log_loss, rate = np.empty((2, len(times), grid.nx, grid.nr))
    t, dt, work = float(mesh.start), float(mesh.start), 0.0
    for frame, end in enumerate(times.tolist()):
        while t < end:
            if work > budget:
                return None
            t, dt, tried = advance(
                equation, state, t, dt, end, mesh.step_error, 1.5 * longest_share, batch
            )
            work += tried * step_work
            report(work)
        log_loss[frame], rate[frame] = readout.frame(t, state)
    return Level(log_loss, rate, work)
