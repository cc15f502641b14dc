"""Gathering a view's results from the store, and naming the first that has yet to be computed."""

from dataclasses import dataclass, replace
from typing import Any

from callbacks.jobs.limits import check_limits
from callbacks.jobs.results import DamagedResultError, unpack
from callbacks.jobs.storage import Storage
from callbacks.jobs.tasks import Refusal, Task
from layouts.view import View
from layouts.views.picture import Results
from solver import Scenario, ScenarioError
from solver.analysis.accuracy import Run, find_truth, reference_scenario
from solver.references import has_closed_form

WORK = {
    "run": "Solving",
    "truth": "Computing the true solution",
    "boundaries": "Solving with other edges",
    "convergence": "Solving on finer grids",
    "strategy": "Simulating traders",
}


@dataclass
class Gathered:
    results: Results | None = None  # None until the run itself is there
    missing: Task | None = None
    damaged: bool = False


def gather(
    storage: Storage, scenario: Scenario, view: View, pinned: Scenario | None = None
) -> Gathered:
    """Raises ScenarioError if the run is refused, and StorageError if the store is down."""
    check_limits(scenario)
    found = Gathered()

    def fetch(task: Task) -> Any:
        blob = storage.load(task.key)
        try:
            if blob is not None:
                return unpack(blob)
        except DamagedResultError:
            found.damaged = True  # its job will overwrite it
        found.missing = found.missing or task
        return None

    run = fetch(Task("run", scenario))
    if isinstance(run, Refusal):
        raise ScenarioError(run.field, run.problem)
    if run is None:
        return found

    results = Results(run)
    for part, wanted in _wants(run, view, pinned).items():
        result = fetch(wanted) if isinstance(wanted, Task) else wanted
        if result is None or isinstance(result, Refusal):
            why = result.problem if result else f"{WORK[wanted.kind]}…"
            results = replace(results, lacking=results.lacking or why)
        else:
            results = replace(results, **{part: result})
    found.results = results
    return found


def _wants(run: Run, view: View, pinned: Scenario | None) -> dict[str, Any]:
    """By field of Results: the task that makes it, or what stands in its place."""
    scenario, times = run.solution.scenario, run.solution.t
    wants: dict[str, Any] = {}
    if view.view in ("surfaces", "concavity"):
        truth = Task("truth", reference_scenario(scenario), tuple(times.tolist()))
        quick = has_closed_form(scenario.model)
        wants["truth"] = find_truth(truth.scenario, times) if quick else truth
    if view.view in ("concavity", "compare") and pinned:
        wants["pinned"] = _pinned(pinned, run)
    if view.view == "boundaries":
        wants["study"] = Task("boundaries", scenario)
        if scenario.scheme.method == "precise":
            why = "None: the precise method has no edges here. Choose explicit or implicit."
            wants["study"] = Refusal("", why)
        elif run.failure:
            wants["study"] = Refusal("", "This run diverged, so its error cannot be split.")
    if view.view == "convergence":
        wants["study"] = Task("convergence", scenario, options={"refine": view.refine})
    if view.view == "strategy":
        shares, revenue = view.start(scenario.grid)
        options = {"shares": shares, "revenue": revenue, "seed": view.seed}
        same_model = reference_scenario(scenario.replace(method="explicit")).replace(
            method="precise"
        )
        wants["study"] = Task("strategy", same_model, options=options)
    return wants


def _pinned(pinned: Scenario, run: Run) -> Task | Refusal:
    """The pinned scenario at this run's times, so that nothing is interpolated in time."""
    try:
        check_limits(pinned)
    except ScenarioError as error:
        return Refusal("", f"The pinned run is too large: {error}")
    grid = pinned.grid
    shared = [t for t in run.solution.t.tolist() if grid.start <= t <= grid.horizon]
    return Task("run", pinned, () if shared == grid.frame_times().tolist() else tuple(shared))
