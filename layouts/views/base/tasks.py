"""The tasks that several views need, and what a view shows while a result is missing."""

import numpy as np

from layouts.messages import PanelContent, ViewContent
from layouts.views.base.spec import Panel, Results, Task, TaskKind
from solver import Scenario
from solver.analysis.accuracy import Run, attempt, find_truth, reference_scenario
from solver.arrays import Array
from solver.references import has_closed_form

RUN = TaskKind(
    "run",
    "Solving",
    lambda task, report: attempt(task.scenario, task.frames, report),
    previewed=True,
)
TRUTH = TaskKind(
    "truth",
    "Computing the true solution",
    lambda task, report: find_truth(task.scenario, task.frames, report),
    instant=lambda scenario: has_closed_form(scenario.model),
    marches=False,
)


def truth_of(run: Run) -> Task:
    solution = run.solution
    return Task(TRUTH, reference_scenario(solution.scenario), tuple(solution.t.tolist()))


def pinned_run(run: Run, pinned: Scenario) -> Task:
    """The pinned scenario at this run's times, so that nothing is interpolated in time."""
    grid = pinned.grid
    shared = [t for t in run.solution.t.tolist() if grid.start <= t <= grid.horizon]
    return Task(RUN, pinned, () if shared == grid.frame_times().tolist() else tuple(shared))


def nearest(nodes: Array, value: float | None, default: int = -1) -> int:
    return default % len(nodes) if value is None else int(np.abs(nodes - value).argmin())


def lacking(results: Results) -> PanelContent:
    """A panel that says why its result is missing."""
    return PanelContent(None, results.lacking, pending=results.pending)


def unavailable(panels: tuple[Panel, ...], results: Results) -> ViewContent:
    empty = {panel.id: lacking(results) for panel in panels}
    return ViewContent(results.lacking, empty, pending=results.pending)
