"""How much computing a run needs, and progress through several runs."""

import math

from solver.model.scenario import Scenario
from solver.schemes.step_control import automatic_steps
from solver.solution import OnProgress, Progress

# Rough costs of one node update, against the explicit scheme's with quadratic cost.
_POWER_COSTS, _OTHER_POWER_COST = {1.5: 1.5, 2.0: 1, 3.0: 2}, 7
_IMPLICIT_COST = 50


def expected_steps(scenario: Scenario) -> float:
    grid = scenario.grid
    if grid.dt is None:
        return automatic_steps(scenario, grid.horizon)
    return max((grid.horizon - grid.start) / grid.dt, 1.0)


def expected_work(scenario: Scenario) -> float:
    """For the paper's schemes, in plain node updates. A core does about a billion a second."""
    power = scenario.model.cost.power
    cost = _POWER_COSTS.get(power, _OTHER_POWER_COST)
    if scenario.scheme.method == "implicit":
        cost = _IMPLICIT_COST + 3 * (1 if power == 2 else _OTHER_POWER_COST)
    return cost * scenario.assets * math.prod(scenario.shape) * expected_steps(scenario)


def stage(on_progress: OnProgress, index: int, count: int) -> OnProgress:
    """A listener that reports one of `count` equal stages as part of the whole."""
    return lambda progress: on_progress(Progress((index + progress.fraction) / count))
