"""Gathering a view's results, and naming the first that a worker has yet to compute."""

from dataclasses import dataclass, replace
from typing import Any

from callbacks.jobs.limits import check_limits
from callbacks.jobs.task import Refusal, check_task
from callbacks.update.result_source import Declined, Missing, ResultSource
from layouts.views import VIEWS
from layouts.views.base.render import view_for
from layouts.views.base.solutions import whole_truth
from layouts.views.base.spec import Options, Results, Task
from layouts.views.base.tasks import RUN
from solver import Scenario, ScenarioError
from solver.analysis.accuracy import Run
from solver.schemes.monitor.rounding import is_at_risk
from solver.schemes.stability import forecast


@dataclass
class Gathered:
    view: Options  # the view to show, which may replace the one asked for
    results: Results | None = None  # None until the run itself is there
    missing: Task | None = None  # the first task that has no result yet
    declined: Declined = ""  # why a preview has no run, or "slow" if any task ran out of time
    damaged: bool = False  # a result is missing because the stored one was damaged


def gather(
    source: ResultSource,
    scenario: Scenario,
    view: Options,
    pinned: Scenario | None = None,
    single_frame: bool = False,
) -> Gathered:
    """Get the scenario's run, and then the results of the view's other tasks.

    With `single_frame`, as in a drag, the run may keep only the frame on screen.
    Raises ScenarioError if the run is refused, and StoreError if the store is down.
    """
    found, run_task = Gathered(view), Task(RUN, scenario)

    def fetch(task: Task) -> Any:
        if not isinstance(result := source(task), Missing):
            return result
        found.missing = found.missing or task
        found.damaged |= result.damaged
        if task is run_task or result.declined == "slow":
            found.declined = result.declined
        return None

    def check_and_fetch(task: Task) -> Any:
        try:
            check_task(task)
        except ScenarioError as error:
            return Refusal("", f"This view needs a run that is too large: {error}")
        return fetch(task)

    check_limits(scenario)
    run = single_frame and _run_for_one_frame(source, scenario, view)
    run = run or fetch(run_task)
    if isinstance(run, Refusal):
        raise ScenarioError(run.field, run.problem)
    if run is None:
        return found

    found.view = view_for(run, view)
    results = Results(run)
    for part, need in VIEWS[found.view.view].tasks(run, found.view, pinned).items():
        result = Refusal("", need) if isinstance(need, str) else check_and_fetch(need)
        if isinstance(result, Refusal):
            results = replace(results, lacking=results.lacking or result.problem)
        elif result is not None:
            results = replace(results, **{part: result})
        elif isinstance(need, Task) and not results.pending:
            results = replace(results, lacking=f"{need.kind.label}…", pending=True)
    found.results = results
    return found


def gather_truth(
    source: ResultSource, scenario: Scenario, view: Options, refusal: ScenarioError
) -> Gathered:
    """The true solution alone, in place of a refused run. If it is refused too, that is raised."""
    check_task(task := whole_truth(scenario))
    truth = source(task)
    if isinstance(truth, Refusal):
        raise ScenarioError(
            refusal.field, f"{refusal.problem} Nor is there a true solution to show."
        )
    if isinstance(truth, Missing):
        return Gathered(view, missing=task, declined=truth.declined)
    run = Run(truth.solution, failure=f"Its run is refused: {refusal.problem}")
    return Gathered(view, Results(run, truth))


def _run_for_one_frame(source: ResultSource, scenario: Scenario, view: Options) -> Run | None:
    """A run that takes the usual steps, but keeps only the frame on screen and the last one.

    This returns None if the other frames could change the picture. They could if the run is
    checked for rounding, takes an unstable step or fails, or if the paper's guarantee may apply.
    """
    if scenario.scheme.method != "explicit" or is_at_risk(scenario):
        return None
    if (expected := forecast(scenario)).conditions.cfl_holds or expected.may_diverge:
        return None
    if (frame := VIEWS[view.view].only_frame(scenario, view)) is None:
        return None
    run = source.compute(Task(RUN, scenario, tuple(sorted({frame, scenario.grid.horizon}))))
    if not isinstance(run, Run) or run.failure or not (history := run.solution.history):
        return None
    return run if history.courant.max() <= 1 else None
