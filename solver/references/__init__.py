"""The best known solution of each model."""

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.market import Model
from solver.model.scenario import Scenario
from solver.model.utility import Exponential
from solver.references.closed_form import least_cost
from solver.solution import OnProgress, Solution


def has_closed_form(model: Model) -> bool:
    return isinstance(model.utility, Exponential) and model.cost.is_quadratic


def solve_reference(scenario: Scenario, times: Array, on_progress: OnProgress) -> Solution:
    model, grid = scenario.model, scenario.grid
    if not has_closed_form(model):
        raise ScenarioError("model", "has no closed form.")
    aversion = model.utility.aversion_limits[0]
    cost, rate = least_cost(model, aversion, times[:, None, None], grid.x[:, None])
    log_loss = aversion * (cost - grid.r)
    rounding = 8 * float(np.spacing(np.abs(log_loss).max()))
    rates = np.repeat(rate, grid.nr, axis=2)
    return Solution(scenario, "closed form", times, log_loss, rates, error_estimate=rounding)
