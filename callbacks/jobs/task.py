"""Tasks on the server: reading, checking, naming and computing them.

A task is one slow computation, such as a run or a study. Views declare their kinds of task.
"""

import hashlib
import json
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import msgspec

from callbacks.jobs.limits import MOST_FRAMES, check_limits
from callbacks.version import CODE_VERSION
from layouts.inputs.view_options import View
from layouts.messages import TaskText
from layouts.stability.indicator import indicator
from layouts.views import VIEWS
from layouts.views.base.spec import Task
from layouts.views.base.tasks import RUN, TRUTH
from solver import Scenario, ScenarioError, SolveError
from solver.solution import OnProgress, Progress, ignore_progress

_VIEWS_KINDS = [kind for view in VIEWS.values() for kind in view.task_kinds]
TASK_KINDS = {kind.name: kind for kind in (RUN, TRUTH, *_VIEWS_KINDS)}
_REPORT_SECONDS = 0.08


@dataclass(frozen=True)
class Refusal:
    """Why a task cannot succeed. It is stored as the result, so the task is not tried again."""

    field: str
    problem: str


def read_task(sent: Any) -> Task:
    """Read and check a task that a browser has sent back."""
    try:
        message = msgspec.convert(sent, TaskText)
    except msgspec.ValidationError as error:
        raise ScenarioError("", f"That is no task: {error}.") from None
    if (
        message.kind not in TASK_KINDS
        or len(message.times) > MOST_FRAMES
        or not all(0 < t < 1e16 for t in message.times)
        or not set(message.options) <= set(View.parameters())
    ):
        raise ScenarioError("", f"That is no task, or it has over {MOST_FRAMES} frames.")
    scenario = Scenario.from_dict(message.scenario)
    task = Task(TASK_KINDS[message.kind], scenario, tuple(message.times), message.options)
    check_task(task)
    return task


def write_task(task: Task) -> TaskText:
    """The task as a message, which `read_task` reads."""
    return TaskText(task.kind.name, task.scenario.to_dict(), list(task.times), _options(task))


def check_task(task: Task) -> None:
    """Raise ScenarioError if the task is beyond the server's limits, or an option is invalid."""
    check_limits(task.scenario, task.kind.marches)
    _options(task)


def task_key(task: Task) -> str:
    """The name of the task's job in the queue, and of its result in the store."""
    text = json.dumps([CODE_VERSION, msgspec.to_builtins(write_task(task))], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def needs_only_explicit_kernel(task: Task) -> bool:
    scheme = task.scenario.scheme
    return task.kind is RUN and scheme.method == "explicit" and scheme.boundary != "reference"


def compute_task(task: Task, on_progress: OnProgress = ignore_progress) -> Any:
    """The task's result, or a Refusal."""
    try:
        return task.kind.compute(replace(task, options=_options(task)), on_progress)
    except ScenarioError as error:
        return Refusal(error.field, error.problem)
    except SolveError as error:
        return Refusal("", str(error))


def _options(task: Task) -> dict[str, Any]:
    """The task's options in their declared types, since a browser writes 2.0 as 2."""
    known = View.parameters()
    return {name: known[name].checked(name, value) for name, value in task.options.items()}


def run_task_job(set_progress: Callable[[Any], None], arguments: dict[str, Any]) -> Any:
    """Dash's background callback. `run_job` calls it in a worker, and stores what it returns."""
    task = read_task(arguments["task"])
    # A run's first progress report waits too, because a quick run ends before it could be read.
    reported = time.monotonic() if task.kind is RUN else -math.inf

    def report(progress: Progress) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _REPORT_SECONDS:
            reported = time.monotonic()
            history = progress.history
            live = history and history.t.size and task.kind is RUN
            gauges = indicator(task.scenario, live=history, charts=True) if live else None
            fraction = float(progress.fraction)
            set_progress({"fraction": fraction, "indicator": msgspec.to_builtins(gauges)})

    return compute_task(task, report)
