"""The fast lane: a run solved in the web process while its slider is still held.

It is the very run that a worker would make, but it is never stored. Previews give way to all other
work, so under load they thin out and the settled pictures keep coming.
"""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, Protocol

from callbacks.jobs.tasks import Task
from solver import Scenario
from solver.analysis.effort import expected_work
from solver.kernels import warm_up
from solver.solution import Progress

MOST_PREVIEW_WORK = 1.5e8  # plain node updates
MOST_PREVIEW_NODES = 16_000  # beyond these, keeping and drawing the frames takes too long
MOST_SECONDS = 0.25  # of processor time, for runs whose cost was not foreseen

Reason = Literal["", "busy", "costly", "slow"]
_log = logging.getLogger(__name__)


class Workers(Protocol):
    def busy(self) -> bool: ...

    def workers(self) -> str: ...


class _TooSlowError(Exception):
    pass


class Previews:
    """One at a time in each web process."""

    def __init__(self, pool: Workers) -> None:
        self._pool = pool
        self._turn, self._loading = threading.Lock(), threading.Lock()
        self._settling: list[None] = []  # one entry for each such request under way
        self.ready = threading.Event()

    def prepare(self) -> None:
        """Load the kernels, once the workers have compiled them."""
        if self._loading.locked() or self._pool.workers() != "ready":
            return
        if self._loading.acquire(blocking=False):
            threading.Thread(target=self._load, daemon=True).start()

    def _load(self) -> None:
        try:
            warm_up()
        except Exception:
            _log.exception("The kernels could not be loaded, so there are no previews.")
        else:
            self.ready.set()

    @property
    def must_give_way(self) -> bool:
        return bool(self._settling)

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """No preview starts during this block."""
        self._settling.append(None)
        try:
            yield
        finally:
            self._settling.pop()

    @contextmanager
    def turn(self, scenario: Scenario) -> Iterator["Turn"]:
        """Never waits: the turn says at once if it is declined."""
        if not is_cheap(scenario):
            yield Turn("costly")
        elif (
            self.must_give_way or not self.ready.is_set() or not self._turn.acquire(blocking=False)
        ):
            yield Turn("busy")
        else:
            try:
                yield Turn("busy" if self._pool.busy() else "")
            finally:
                self._turn.release()


class Turn:
    def __init__(self, declined: Reason) -> None:
        self.declined = declined
        self._deadline = time.thread_time() + MOST_SECONDS

    def solve(self, task: Task) -> Any:
        """The run, or None if it is declined after all."""
        if self.declined or not is_cheap(task.scenario):
            return None
        try:
            return task.compute(self._watch)
        except _TooSlowError:
            self.declined = "slow"
            return None

    def _watch(self, progress: Progress) -> None:
        if time.thread_time() > self._deadline:
            raise _TooSlowError


def is_cheap(scenario: Scenario) -> bool:
    if math.prod(scenario.shape) > MOST_PREVIEW_NODES:
        return False
    if scenario.scheme.method == "precise":
        return scenario.model.cost.is_quadratic  # each digit of the others costs tenfold
    return expected_work(scenario) <= MOST_PREVIEW_WORK
