"""Where a picture's results come from: memory, the store, or a computation in this process."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from callbacks.jobs.task import compute_task, task_key
from callbacks.storage.base import Store
from callbacks.storage.encoding import DamagedResultError, unpack
from layouts.views.base.spec import Task

_MOST_RECENT = 4  # as many results as one picture can need

Declined = Literal["", "busy", "costly", "slow"]  # preview.py explains each


@dataclass(frozen=True)
class Missing:
    """Returned in place of a result that is not stored and was not computed."""

    declined: Declined = ""
    damaged: bool = False  # the store held it, but not as it was written


def leave_to_job(task: Task) -> Missing:
    """A `compute` that computes nothing, so that the page is told to start a job."""
    return Missing()


@dataclass
class ResultSource:
    """Call it with a task, to get that task's result or Missing. It never writes to the store."""

    store: Store | None = None
    # Called for a task that is not stored. It may return Missing.
    compute: Callable[[Task], Any] = compute_task
    # Neighbouring stops often share a result: all the frames of a run share that run.
    recent: deque[tuple[Task, Any]] = field(default_factory=lambda: deque(maxlen=_MOST_RECENT))

    def __call__(self, task: Task) -> Any:
        if known := next((pair for pair in self.recent if pair[0] == task), None):
            self.recent.remove(known)
            result = known[1]
        elif task.kind.instant(task.scenario):
            result = compute_task(task)
        else:
            result = self._load_or_compute(task)
        if not isinstance(result, Missing):
            self.recent.append((task, result))
        return result

    def _load_or_compute(self, task: Task) -> Any:
        blob = None if self.store is None else self.store.load(task_key(task))
        if blob is None:
            return self.compute(task)
        try:
            return unpack(blob)
        except DamagedResultError:  # its job will overwrite it
            result = self.compute(task)
            return replace(result, damaged=True) if isinstance(result, Missing) else result
