"""The best known solution of each model."""

import numpy as np

from solver.arrays import Array
from solver.model.model import Model
from solver.model.scenario import Scenario
from solver.model.utility import Exponential
from solver.precise import solve_precise
from solver.references.closed_form import least_cost
from solver.references.optimal_path import best_paths
from solver.solution import OnProgress, Progress, Solution, ignore_progress


def has_closed_form(model: Model) -> bool:
    return isinstance(model.utility, Exponential) and model.cost.is_quadratic


def solve_reference(scenario: Scenario, times: Array, on_progress: OnProgress) -> Solution:
    """By the closed form, the optimal path or the precise method: the first that applies."""
    model, x = scenario.model, scenario.grid.x
    if not isinstance(model.utility, Exponential):
        return solve_precise(scenario, times, on_progress)
    aversion = model.utility.risk_aversion
    if has_closed_form(model):
        cost, rate = least_cost(model, aversion, times[:, None], x)
        return _exponential(scenario, "closed form", times, cost, rate, cost_error=0.0)

    cost, rate, rougher = np.empty((3, len(times), len(x)))
    for frame, t in enumerate(times):
        cost[frame], rate[frame], _ = best_paths(model, aversion, t, x, step=1 / 16)
        rougher[frame] = best_paths(model, aversion, t, x).cost
        on_progress(Progress((frame + 1) / len(times)))
    return _exponential(scenario, "optimal path", times, cost, rate, np.abs(cost - rougher).max())


def warm_up() -> None:
    """Run every kernel of the references and of the precise method once."""
    small = Scenario.from_values({"nx": 3, "nr": 3, "tolerance": 0.1})
    for scenario in (small.replace(kind="mixture"), small.replace(power=3)):
        solve_reference(scenario, np.ones(1), ignore_progress)


def _exponential(
    scenario: Scenario, source: str, times: Array, cost: Array, rate: Array, cost_error: float
) -> Solution:
    """ψ = A(J − r), from the least cost J and the first rate, both indexed [t, x]."""
    grid, aversion = scenario.grid, scenario.model.utility.aversion_limits[0]
    log_loss = aversion * (cost[:, :, None] - grid.r)
    error = aversion * cost_error + 8 * np.spacing(np.abs(log_loss).max())
    rates = np.repeat(rate[:, :, None], grid.nr, axis=2)
    return Solution(scenario, source, times, log_loss, rates, error_estimate=float(error))
