"""A level: w on every node at one time, as the schemes hold it.

With B = sup u a level is ψ, which is w. With B above sup u it is w − log(B − sup u): the equation
ignores the constant, and a slope of 1e-108 would be rounded away beside it.
"""

import math

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.model import Model
from solver.model.scenario import Scenario

# exp(−650) leaves room above the smallest float for the products that a step forms.
_DEEPEST = 650.0
# A difference in r must be this many roundings large to mean anything.
_LEAST_ROUNDINGS = 64


def level_of(model: Model, log_loss: Array) -> Array:
    if not model.headroom:
        return log_loss
    return np.logaddexp(0.0, log_loss - math.log(model.headroom))


def log_loss_of(model: Model, level: Array) -> Array:
    if not model.headroom:
        return level
    return math.log(model.headroom) + (level + np.log(-np.expm1(-level)))


def is_valid(model: Model, level: Array) -> bool:
    """Can a scheme go on from it? It must be finite, fall in r, and keep V below sup u.

    Values imposed on r_max need not fall.
    """
    if not np.isfinite(level).all() or (model.headroom and level[..., -2:].min() <= 0):
        return False
    return bool((level[..., 1:-1] < level[..., :-2]).all())


def starting_level(scenario: Scenario, log_loss: Array) -> Array:
    """The level for ψ on every node, refused if rounding would hide its slope in r."""
    model = scenario.model
    if not np.isfinite(log_loss).all() or not _falls_clearly(log_loss):
        raise _drowned(scenario)
    check_depth(scenario, float(model.utility.log_loss(scenario.grid.r_max)))
    level = level_of(model, log_loss)
    if model.headroom and not _falls_clearly(level):
        raise ScenarioError(
            "model.offset",
            f"must be sup u = {model.utility.supremum:.12g} (or left out) for this utility and "
            f"window: with B = {model.offset:g}, w is flat in r to rounding.",
        )
    return level


def check_depth(scenario: Scenario, least_log_loss: float) -> None:
    """Refuse an offset so far above V that w − log(B − sup u) underflows."""
    model, grid = scenario.model, scenario.grid
    if not model.headroom or least_log_loss >= math.log(model.headroom) - _DEEPEST:
        return
    below_utility = float(model.utility.log_loss(grid.r_max)) - least_log_loss
    deepest = math.log(model.headroom) - _DEEPEST + below_utility
    highest = float(model.utility.certainty_equivalent(deepest))
    raise ScenarioError(
        "grid.r_max",
        f"must be below {highest:.4g} with the offset B = {model.offset:g}, not {grid.r_max:g}: "
        f"beyond that w is flat to rounding. Or set B to sup u = {model.utility.supremum:.12g}.",
    )


def _falls_clearly(values: Array) -> bool:
    return bool((-np.diff(values) > _LEAST_ROUNDINGS * np.spacing(np.abs(values[..., 1:]))).all())


def _drowned(scenario: Scenario) -> ScenarioError:
    grid = scenario.grid
    cost = float(scenario.model.steady_cost(grid.start, scenario.holdings).max())
    if cost > max(abs(grid.r_min), abs(grid.r_max), 1e6 * grid.dr):
        return ScenarioError(
            "grid.t_start",
            f"must be late enough that selling x_max costs less than about {1e13 * grid.dr:.1g}. "
            f"At {grid.start:g} it costs {cost:.3g}, and a step in r is lost in the rounding.",
        )
    return ScenarioError(
        "grid.r_max",
        f"must be further above r_min: over a step of {grid.dr:.3g} in r, "
        "the utility changes by no more than its rounding.",
    )
