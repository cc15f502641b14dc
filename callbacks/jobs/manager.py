"""Dash's background-callback protocol, answered from the queue.

The stock managers start one unbounded job per request, and say nothing when a job or worker dies.
Here every poll ends in progress or an outcome, tagged with the request that it answers.
"""

import math
import re
import time
from contextlib import suppress
from typing import Any

import msgspec
from dash import Dash, DiskcacheManager

from callbacks.jobs.pool import Pool
from callbacks.jobs.queue import JobQueue, QueueFullError, Subscription
from callbacks.jobs.task import needs_only_explicit_kernel, read_task, task_key, write_task
from callbacks.jobs.worker import CODE_VERSION, QueuedTask, overdue
from callbacks.storage.base import StoreError
from callbacks.storage.disk import DiskStore
from layouts.messages import JobResult
from solver import ScenarioError

_LONG_POLL_SECONDS = 0.15
_COMPILING_POLL_SECONDS = 1.0  # each answer costs the browser time that the compiler could use
_BUSY_SECONDS = 0.2  # a free worker takes a job much sooner
_REFUSED = "refused_"
NO_WORKER = "No worker is running, so nothing can be solved. Ask whoever runs this server."


class QueueManager:
    """The part of a manager that is the same on one machine and on Celery."""

    UNDEFINED: object
    queue: JobQueue
    job_seconds: float
    _busy = (-math.inf, False)  # when it was last looked up, and what was found

    def dispatch(self, job_fn: Any, queued: QueuedTask) -> None:
        raise NotImplementedError

    def dispatch_turn(self, take_turn: Any, turn: Any) -> None:
        """Have an idle worker call `take_turn(store, turn)`, to make a track."""
        raise NotImplementedError

    def capacity(self) -> int:
        """How many jobs the workers can do at once, each at full speed."""
        raise NotImplementedError

    def workers(self) -> str:
        """One of "starting", "compiling", "ready" and "missing"."""
        raise NotImplementedError

    def why_missing(self) -> str:
        """For when `workers()` is "missing"."""
        return NO_WORKER

    def attach(self, app: Dash) -> None:
        app.server.extensions["hjb.manager"] = self

    def busy(self) -> bool:
        """Are jobs waiting for a worker? Cheap, because the answer is kept for a moment."""
        if time.monotonic() - self._busy[0] > _BUSY_SECONDS:
            self._busy = (time.monotonic(), self._busy[1])  # other threads need not look too
            try:
                self._busy = (time.monotonic(), self.queue.longest_wait() > _BUSY_SECONDS)
            except StoreError:
                self._busy = (time.monotonic(), False)
        return self._busy[1]

    def make_job_fn(self, fn: Any, progress: Any, key: Any = None) -> Any:
        return fn

    def build_cache_key(self, fn: Any, args: Any, *_: Any, **__: Any) -> str:
        """The request's name. Dash signs it, and the page returns it with each poll."""
        sent = args[0] if isinstance(args[0], dict) else {}
        page, serial = str(sent.get("page")), str(sent.get("serial"))
        if not re.fullmatch(r"[0-9a-f]{16,32} [0-9]{1,9}", f"{page} {serial}"):
            page, serial = "", "0"
        try:
            key = task_key(read_task(sent.get("task")))
        except ScenarioError:
            key = ""
        return str(Subscription(page, key, serial))

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        request = _parsed(key)
        try:
            if not request.page:
                raise ScenarioError("", "That request does not come from the page.")
            if args[0].get("task") is None:  # how a page cancels
                self.queue.unsubscribe_page(request.page)
                return key
            task = read_task(args[0]["task"])
            if attempt := self.queue.subscribe(request):
                asked = {"task": msgspec.to_builtins(write_task(task))}
                queued = QueuedTask(
                    request.key,
                    CODE_VERSION,
                    attempt,
                    asked,
                    self.job_seconds,
                    needs_only_explicit_kernel(task),
                )
                self.send(job_fn, queued)
        except (ScenarioError, QueueFullError, StoreError) as error:
            # The store may be what failed, so the message travels in the job's handle.
            return _REFUSED + str(error).encode(errors="replace").hex()
        return key

    def send(self, job_fn: Any, queued: QueuedTask) -> None:
        try:
            self.dispatch(job_fn, queued)
        except StoreError:
            self.queue.finish(queued.key)
            raise

    def get_progress(self, key: str) -> list[Any] | None:
        """Wait a little for the job to end: a quick job then costs one poll and no delay."""
        request = _parsed(key)
        began, pause = time.monotonic(), 0.004
        with suppress(StoreError):
            while (job := self.queue.job(request.key)) and job["phase"] in ("queued", "running"):
                if (waited := time.monotonic() - began) > _LONG_POLL_SECONDS:
                    state = {"serial": int(request.serial), "phase": job["phase"]}
                    if job["phase"] == "queued":
                        state |= {"ahead": self.queue.position(job), "workers": self.workers()}
                    if state.get("workers") != "compiling" or waited > _COMPILING_POLL_SECONDS:
                        return [state | (job.get("progress") or {})]
                time.sleep(pause)
                pause = min(pause * 1.3, 0.04)
        return None

    def get_result(self, key: str, job: str | None) -> Any:
        request = _parsed(key)
        try:
            if outcome := self._outcome(request, job or ""):
                self.terminate_job(job)  # every new request reads all those that are left
        except StoreError as error:
            outcome = JobResult(int(request.serial), "failed", str(error))
        return self.UNDEFINED if outcome is None else msgspec.to_builtins(outcome)

    def _outcome(self, request: Subscription, handle: str) -> JobResult | None:
        """None while the job goes on. It is "done" only if its result is in the store."""
        serial = int(request.serial)
        if handle.startswith(_REFUSED):
            return JobResult(
                serial, "failed", bytes.fromhex(handle.removeprefix(_REFUSED)).decode()
            )
        job = self.queue.job(request.key)
        if job is None or job["phase"] == "lost" or not self.queue.renew(request):
            return JobResult(serial, "done" if self.queue.store.has(request.key) else "lapsed", "")
        if job["phase"] == "queued" and self.workers() == "missing":
            job = self.queue.fail(request.key, self.why_missing())
        return JobResult(serial, "failed", job["message"]) if job["phase"] == "failed" else None

    def terminate_job(self, job: str | None) -> None:
        if job and not job.startswith(_REFUSED):
            with suppress(StoreError):
                self.queue.unsubscribe(job)

    def job_running(self, job: str) -> bool:
        return True  # get_result always has the last word

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}


class LocalManager(QueueManager, DiskcacheManager):
    """Jobs on this machine's worker pool, with state and results in diskcache."""

    def __init__(self, store: DiskStore, pool: Pool, job_seconds: float) -> None:
        self.queue, self.job_seconds, self._pool = JobQueue(store), job_seconds, pool
        self.queue.clear()  # jobs that an earlier server left behind will never run
        pool.on_death = lambda order: self.queue.mark_lost(order.key, order.attempt)
        pool.on_overrun = lambda order: self.queue.fail(order.key, overdue(order.seconds))
        super().__init__(store.secrets)

    def attach(self, app: Dash) -> None:
        super().attach(app)
        app._get_signing_secret()  # Dash keeps it from now on, so its folder may be deleted

    def dispatch(self, job_fn: Any, queued: QueuedTask) -> None:
        self._pool.submit(job_fn, queued)

    def dispatch_turn(self, take_turn: Any, turn: Any) -> None:
        self._pool.submit(take_turn, turn)

    def capacity(self) -> int:
        return self._pool.capacity

    def workers(self) -> str:
        return self._pool.state


def _parsed(key: str) -> Subscription:
    return Subscription(*key.split("-"))
