"""Where a picture's results come from: the store, or work done on the spot."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any, Literal

from callbacks.jobs.task import compute_task, task_key
from callbacks.storage.base import Store
from callbacks.storage.encoding import DamagedResultError, unpack
from layouts.views.base.spec import Task
from solver import Scenario
from solver.analysis.effort import expected_work
from solver.solution import Progress

MOST_QUICK_WORK = 1.5e8  # plain node updates
MOST_QUICK_NODES = 16_000  # beyond these, keeping and drawing the frames takes too long
_MOST_RECENT = 4  # as many results as one picture can need

Reason = Literal["", "busy", "costly", "slow"]


class _DeclinedError(Exception):
    """Raised inside the solver, from its progress listener."""


class ResultSource:
    """Call it with a task, to get its result or None. It stores nothing.

    It `solves` "nothing" that the store lacks, only the "runs", or "all". With a limit on one
    picture's `seconds` of processor time, it does not begin a costly run. It gives up as soon as
    it `must_stop()`.
    """

    def __init__(
        self,
        store: Store | None = None,
        solves: Literal["nothing", "runs", "all"] = "nothing",
        seconds: float = math.inf,
        must_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self._store, self._solves = store, solves
        self._seconds, self._must_stop = seconds, must_stop
        # Neighbouring stops often share a result, as all frames share their run.
        self._recent: deque[tuple[Task, Any]] = deque(maxlen=_MOST_RECENT)
        self.begin_picture()

    def begin_picture(self) -> None:
        self.declined: Reason = ""  # why it last gave None
        self.met_damage = False
        self._deadline = time.thread_time() + self._seconds

    def __call__(self, task: Task) -> Any:
        if known := next((pair for pair in self._recent if pair[0] == task), None):
            self._recent.remove(known)
            result = known[1]
        elif task.kind.instant(task.scenario):
            result = compute_task(task)
        elif (result := self._stored(task)) is None and (result := self.solve(task)) is None:
            return None
        self._recent.append((task, result))
        return result

    def _stored(self, task: Task) -> Any:
        blob = self._store.load(task_key(task)) if self._store is not None else None
        try:
            return None if blob is None else unpack(blob)
        except DamagedResultError:
            self.met_damage = True  # its job will overwrite it
            return None

    def solve(self, task: Task) -> Any:
        """Its result, or None if it may not be computed now. The store is not asked."""
        is_run = task.kind.previewed
        if self.declined or (self._solves == "runs" and not is_run):
            return None
        if is_run and self._seconds < math.inf and not is_quick(task.scenario):
            self.declined = "costly"
        elif self._solves == "nothing":
            self.declined = "busy"
        else:
            try:
                return compute_task(task, self._watch)
            except _DeclinedError:
                pass
        return None

    def _watch(self, progress: Progress) -> None:
        if time.thread_time() > self._deadline:
            self.declined = "slow"
        elif self._must_stop():
            self.declined = "busy"
        if self.declined:
            raise _DeclinedError


def is_quick(scenario: Scenario) -> bool:
    if math.prod(scenario.shape) > MOST_QUICK_NODES:
        return False
    if scenario.scheme.method == "precise":
        return scenario.model.cost.is_quadratic  # each digit of the others costs tenfold
    return expected_work(scenario) <= MOST_QUICK_WORK
