"""The pieces of work that a page can ask for, and the background callback that does them."""

import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

import solver
from callbacks.jobs.limits import MOST_FRAMES, check_limits
from layouts.indicator import indicator
from layouts.view import View
from solver import Scenario, ScenarioError, SolveError
from solver.analysis.accuracy import attempt, find_truth
from solver.analysis.boundaries import study_edges
from solver.analysis.convergence import study_convergence
from solver.analysis.strategy import study_strategy
from solver.solution import OnProgress, Progress

_REPORT_SECONDS = 0.08


@dataclass(frozen=True)
class Refusal:
    """The result of a task that cannot succeed, so that it is not tried again."""

    field: str
    problem: str


@dataclass(frozen=True)
class Task:
    """Everything that a result depends on. `options` are View parameters."""

    kind: str
    scenario: Scenario
    times: tuple[float, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_dict(cls, sent: Any) -> Self:
        """Read and check a task that has been through a browser."""
        match sent:
            case {
                "kind": str(kind),
                "scenario": document,
                "times": list(times),
                "options": dict(options),
            } if (
                kind in KINDS
                and len(times) <= MOST_FRAMES
                and all(type(t) in (int, float) and 0 < t < 1e16 for t in times)
                and set(options) <= set(View.parameters())
            ):
                scenario, view = Scenario.from_dict(document), View(**options).values()
            case _:
                raise ScenarioError("", f"That is no task, or it has over {MOST_FRAMES} frames.")
        # The truth does not take the scheme's steps.
        check_limits(scenario.replace(method="precise") if kind == "truth" else scenario)
        return cls(kind, scenario, tuple(map(float, times)), {name: view[name] for name in options})

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "scenario": self.scenario.to_dict(),
            "times": list(self.times),
            "options": self.options,
        }

    @cached_property
    def key(self) -> str:
        text = json.dumps([_solver_version(), self.to_dict()], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    @property
    def is_plain_run(self) -> bool:
        """Does it need no kernel but the explicit scheme's?"""
        scheme = self.scenario.scheme
        return self.kind == "run" and scheme.method == "explicit" and scheme.boundary != "reference"

    @property
    def frames(self) -> Any:
        return np.array(self.times) if self.times else self.scenario.grid.frame_times()


def _strategy(task: Task, on_progress: OnProgress) -> Any:
    view = View(**task.options)
    return study_strategy(task.scenario, *view.start(task.scenario.grid), view.seed, on_progress)


KINDS: dict[str, Callable[[Task, OnProgress], Any]] = {
    "run": lambda task, report: attempt(task.scenario, task.frames, report),
    "truth": lambda task, report: find_truth(task.scenario, task.frames, report),
    "boundaries": lambda task, report: study_edges(task.scenario, task.frames, report),
    "convergence": lambda task, report: study_convergence(
        task.scenario, View(**task.options).refine, report
    ),
    "strategy": _strategy,
}


def perform(set_progress: Callable[[Any], None], request: dict[str, Any]) -> Any:
    """The background callback. Its manager stores what it returns and tells the page."""
    task = Task.from_dict(request["task"])
    reported = -np.inf

    def report(progress: Progress) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _REPORT_SECONDS:
            reported = time.monotonic()
            live = progress.history and progress.history.t.size and task.kind == "run"
            gauges = indicator(task.scenario, live=progress.history) if live else None
            set_progress({"fraction": float(progress.fraction), "indicator": gauges})

    try:
        return KINDS[task.kind](task, report)
    except ScenarioError as error:
        return Refusal(error.field, error.problem)
    except SolveError as error:
        return Refusal("", str(error))


@cache
def _solver_version() -> str:
    """A digest of the solver's source, so that no change to it can meet an old result."""
    digest = hashlib.sha256()
    for path in sorted(Path(solver.__file__).parent.rglob("*.py")):
        digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()
