"""One run from the deadline to the last frame, on one mesh."""

from typing import NamedTuple, Self

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.precise.budget import Budget, OutOfWork
from solver.precise.equation import discretise
from solver.precise.mesh import Mesh
from solver.precise.readout import Readout
from solver.precise.stepping import STAGES, advance

# What a row of nodes adds to their work, what one costs without ρ nodes, and the factor for p ≠ 2.
_ROW_WORK = 30
_BARE_ROW_WORK = 7
_POWER_WORK = 1.6
_WORK_BETWEEN_REPORTS = 5e6
_FEWEST_STEPS = 500  # on any mesh large enough to matter
_HAIR = 1e-14


class Frames(NamedTuple):
    log_loss: Array
    rate: Array

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True))) if parts[1:] else parts[0]


def march(scenario: Scenario, times: Array, mesh: Mesh, budget: Budget) -> Frames:
    """The frames at `times`. Raises OutOfWork if the budget ends first."""
    model, grid = scenario.model, scenario.grid
    nx, count = len(mesh.x), mesh.revenues.count
    step_work = (
        STAGES
        * nx
        * (count + _ROW_WORK if count else _BARE_ROW_WORK)
        * (1 if model.cost.power == 2 else _POWER_WORK)
    )
    if _FEWEST_STEPS * step_work > budget.limit:  # before such a mesh can exhaust the memory
        raise OutOfWork
    equation = discretise(model, mesh)
    readout = Readout(scenario, mesh, equation.market)
    batch = max(1, int(_WORK_BETWEEN_REPORTS / step_work))
    # Near the deadline everything travels at x/t, which sets a stability limit known in advance.
    longest_share = float(np.min(np.diff(mesh.x) / np.maximum(-mesh.x[:-1], mesh.x[1:])))

    # B_t jumps when drift has closed the kink, and no step may straddle that time.
    closing = 2 * model.cost.spread / abs(model.drift) if model.drift else 0.0

    state = np.zeros(nx * (count + 1))
    slopes = np.zeros((STAGES + 2, len(state)))
    log_loss, rate = np.empty((2, len(times), grid.nx, grid.nr))
    t = dt = float(mesh.start)
    for frame, end in enumerate(times.tolist()):
        while t < end:
            if closing * (1 - _HAIR) <= t < closing * (1 + _HAIR):
                t = closing * (1 + _HAIR)
            stop = min(end, closing * (1 - _HAIR)) if t < closing else end
            t, dt, tried = advance(
                equation, state, slopes, t, dt, stop, mesh.step_error, 1.5 * longest_share, batch
            )
            budget.spend(tried * step_work)
        log_loss[frame], rate[frame] = readout.frame(t, state)
    return Frames(log_loss, rate)
