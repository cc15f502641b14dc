"""How much computing a run needs, and progress through several runs."""

from solver.model.scenario import Scenario
from solver.schemes.paper.schedule import automatic_steps
from solver.schemes.stability import forecast
from solver.solution import OnProgress, Progress

# Rough costs of one node update, against the explicit scheme's with quadratic cost.
_POWER_COST = 8
_IMPLICIT_COST = 40


def expected_steps(scenario: Scenario) -> float:
    if scenario.scheme.method == "implicit" and scenario.grid.dt is None:
        return automatic_steps(scenario, scenario.grid.horizon)
    return forecast(scenario).steps


def expected_work(scenario: Scenario) -> float:
    """For the paper's schemes, in plain node updates. A core does one to two billion a second."""
    cost = 1 if scenario.model.cost.power == 2 else _POWER_COST
    if scenario.scheme.method == "implicit":
        cost = _IMPLICIT_COST + 3 * cost
    return cost * scenario.grid.nx * scenario.grid.nr * expected_steps(scenario)


def stage(on_progress: OnProgress, index: int, count: int) -> OnProgress:
    """A listener that reports one of `count` equal stages as part of the whole."""
    return lambda progress: on_progress(Progress((index + progress.fraction) / count))
