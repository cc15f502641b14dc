"""Previews: the pictures that the web process makes during a drag, and when it declines to.

A preview's run takes the same steps as a worker's would. Every reason to decline is in this file:

- "busy": previews are made one at a time, and never while a final reply is being built or a job
  waits for a worker. So a busy server drops previews first. See `PreviewService._slot`.
- "costly": the run is expected to take too long. See `is_quick`.
- "slow": it was started, and ran out of time. See `Budget`.

The page's response to each is in `afterPreview`, in assets/js/state/replies.js.
"""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from callbacks.jobs.task import compute_task
from callbacks.storage.base import Store
from callbacks.update.reply import build_reply
from callbacks.update.result_source import Missing, ResultSource
from layouts.inputs.view_options import View
from layouts.messages import Reply, Request
from layouts.views.base.spec import Task
from solver import Scenario
from solver.analysis.effort import expected_work
from solver.analysis.stopwatch import Stopwatch
from solver.kernels import warm_up
from solver.solution import Progress

if TYPE_CHECKING:  # workers use `Budget` too, and the manager would make them import Dash
    from callbacks.jobs.manager import QueueManager

MOST_SECONDS = 0.25  # of processor time, for one preview
MOST_QUICK_WORK = 1.5e8  # node updates, as `expected_work` counts them
MOST_QUICK_NODES = 16_000  # with more, keeping and drawing the frames takes too long
_SLOT_WAIT_SECONDS = 0.05

_log = logging.getLogger(__name__)


class PreviewService:
    """Makes or declines previews. Each web process has one, shared by its threads."""

    def __init__(self, store: Store, manager: "QueueManager") -> None:
        self._store, self._manager = store, manager
        self._slot_freed = threading.Condition()
        self._slot_taken, self._pauses = False, 0
        self._loading_started = threading.Lock()  # never released: kernels are loaded once
        self.kernels_loaded = threading.Event()

    @contextmanager
    def preview(self, request: Request) -> Iterator[Reply]:
        """Yields the reply. No other preview starts until the block ends."""
        with self._slot() as has_slot:
            # A view's slider needs no slot, since its run is usually in the store. Nor does any
            # request before the kernels are loaded: it gets only the stability indicator.
            needs_slot = self.kernels_loaded.is_set() and request.moved not in View.parameters()
            if needs_slot and not has_slot:
                yield Reply(declined="busy")  # even the indicator costs a third of a picture
            else:
                compute = partial(_compute_for_preview, Budget(MOST_SECONDS) if has_slot else None)
                yield build_reply(request, ResultSource(self._store, compute))

    @contextmanager
    def _slot(self) -> Iterator[bool]:
        """Wait a moment for the one slot in which previews are solved. Yields whether we got it."""
        with self._slot_freed:
            acquired = self.kernels_loaded.is_set() and self._slot_freed.wait_for(
                lambda: not (self._slot_taken or self._pauses), _SLOT_WAIT_SECONDS
            )
            self._slot_taken |= acquired
        try:
            yield acquired and not self._manager.is_busy()
        finally:
            if acquired:
                with self._slot_freed:
                    self._slot_taken = False
                    self._slot_freed.notify()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """No preview starts during this block."""
        with self._slot_freed:
            self._pauses += 1
        try:
            yield
        finally:
            with self._slot_freed:
                self._pauses -= 1
                self._slot_freed.notify()

    def load_kernels_when_ready(self) -> None:
        """Start loading the kernels in the background, if the workers have compiled them."""
        if self._loading_started.locked() or self._manager.worker_state() != "ready":
            return
        if self._loading_started.acquire(blocking=False):
            threading.Thread(target=self._load_kernels, daemon=True).start()

    def _load_kernels(self) -> None:
        try:
            warm_up()
        except Exception:
            _log.exception("The kernels could not be loaded, so there are no previews.")
        else:
            self.kernels_loaded.set()


class _OutOfTimeError(Exception):
    """Raised from the solver's progress listener, to end the computation."""


class Budget:
    """The processor time that all the tasks of one picture may take, counted from now.

    `on_progress` is called now and then as they are computed. It may raise JobCancelled.
    """

    def __init__(self, seconds: float, on_progress: Callable[[], object] = lambda: None) -> None:
        self._seconds, self._on_progress = seconds, on_progress
        self._stopwatch = Stopwatch()

    def compute(self, task: Task) -> Any:
        """The task's result, or Missing if it is too costly or too slow."""
        if task.kind.previewed and not is_quick(task.scenario):
            return Missing("costly")
        try:
            self._check()
            return compute_task(task, self._check)
        except _OutOfTimeError:
            return Missing("slow")

    def _check(self, progress: Progress | None = None) -> None:
        if self._stopwatch.exceeds(self._seconds):
            raise _OutOfTimeError
        self._on_progress()


def _compute_for_preview(budget: Budget | None, task: Task) -> Any:
    """A preview's `compute`. `budget` is None if it did not get the slot, and may not solve."""
    if not task.kind.previewed:
        return Missing()  # the preview is shown without this task's result
    if budget is None:
        return Missing("busy" if is_quick(task.scenario) else "costly")
    return budget.compute(task)


def is_quick(scenario: Scenario) -> bool:
    if math.prod(scenario.shape) > MOST_QUICK_NODES:
        return False
    # The precise method's work is not known in advance, so only the time limit stops it.
    return scenario.scheme.method == "precise" or expected_work(scenario) <= MOST_QUICK_WORK
