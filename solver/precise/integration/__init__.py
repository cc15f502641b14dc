"""One run from the deadline to the last frame, on one mesh."""

import math

import numpy as np

from solver.arrays import Array
from solver.model.cost.power_law import as_power_law
from solver.model.scenario import Scenario
from solver.precise.equation import discretise
from solver.precise.integration.budget import Budget, OutOfWork
from solver.precise.integration.readout import Readout
from solver.precise.mesh import Mesh
from solver.precise.simd.runge_kutta import STAGES, advance

# Each row costs as much as so many nodes more. The second figure is for a mesh with no y nodes.
_ROW_WORK = 30
_BARE_ROW_WORK = 7
_POWER_WORK = _PAIR_WORK = 1.6  # the factors for p ≠ 2 and for a second asset
_WORK_BETWEEN_REPORTS = 5e6
_FEWEST_STEPS = 500  # on any mesh large enough to matter
_MARGIN = 1e-14  # as a share of a time that steps must keep clear of


def integrate(scenario: Scenario, times: Array, mesh: Mesh, budget: Budget) -> tuple[Array, Array]:
    """ψ and each asset's ξ* at `times`. Raises OutOfWork if the budget ends first."""
    model, step_work = scenario.model, _step_work(scenario, mesh)
    if _FEWEST_STEPS * step_work > budget.limit:  # before such a mesh can exhaust the memory
        raise OutOfWork
    equation = discretise(model.utility, mesh)
    readout = Readout(scenario, mesh, equation)
    batch = max(1, int(_WORK_BETWEEN_REPORTS / step_work))
    # Near the deadline everything travels at x/t, which sets a stability limit known in advance.
    crossings = (np.max(np.maximum(-x[:-1], x[1:]) / np.diff(x)) for _, x, _ in mesh.positions)
    longest_share = 1.5 / float(sum(crossings))

    # B_t jumps when drift has closed the kink, and no step may straddle that time.
    closing = 2 * as_power_law(model.cost).spread / abs(model.drift) if model.drift else 0.0

    state = np.zeros(equation.start + equation.rows * mesh.revenues.count)
    slopes = np.zeros((STAGES + 2, len(state)))
    log_loss = np.empty((len(times), *scenario.shape))
    rates = np.empty((scenario.assets, *log_loss.shape))
    t = dt = mesh.start
    for frame, end in enumerate(times.tolist()):
        while t < end:
            if closing * (1 - _MARGIN) <= t < closing * (1 + _MARGIN):
                t = closing * (1 + _MARGIN)
            stop = min(end, closing * (1 - _MARGIN)) if t < closing else end
            t, dt, tried = advance(
                equation, state, slopes, t, dt, stop, mesh.step_error, longest_share, batch
            )
            budget.spend(tried * step_work)
        log_loss[frame], rates[:, frame] = readout.frame(t, state)
    return log_loss, rates


def _step_work(scenario: Scenario, mesh: Mesh) -> float:
    sizes, count = [len(nodes.x) for nodes in mesh.positions], mesh.revenues.count
    work = STAGES * (1 if as_power_law(scenario.model.cost).power == 2 else _POWER_WORK)
    if not count:
        return work * sum(sizes) * _BARE_ROW_WORK
    return work * math.prod(sizes) * (count + _ROW_WORK) * _PAIR_WORK ** (scenario.assets - 1)
