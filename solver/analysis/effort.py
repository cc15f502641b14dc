"""How much computing a run needs, and progress through several runs."""

from solver.model.scenario import Scenario
from solver.schemes import work_per_step
from solver.schemes.step_control import automatic_steps
from solver.solution import OnProgress, Progress


def expected_steps(scenario: Scenario) -> float:
    grid = scenario.grid
    if grid.dt is None:
        return automatic_steps(scenario, grid.horizon)
    return max((grid.horizon - grid.start) / grid.dt, 1.0)


def expected_work(scenario: Scenario) -> float:
    """For the paper's schemes, in node updates. A core does about a billion a second."""
    return work_per_step(scenario) * expected_steps(scenario)


def stage(on_progress: OnProgress, index: int, count: int) -> OnProgress:
    """A listener that reports one of `count` equal stages as part of the whole."""
    return lambda progress: on_progress(Progress((index + progress.fraction) / count))
