"""Our background-callback manager for Dash, which starts jobs through the queue.

Dash's own managers start one job per request without limit, and report nothing when a worker dies.
This one answers every poll with progress or a result, tagged with the request's serial number.
"""

import re
import time
from contextlib import suppress
from typing import Any

import msgspec
from dash import Dash, DiskcacheManager

from callbacks.jobs.pool import Pool
from callbacks.jobs.queue import ACTIVE_PHASES, JobQueue, QueueFullError, Subscription
from callbacks.jobs.task import needs_only_explicit_kernel, read_task, task_key, write_task
from callbacks.jobs.worker import JobKind, JobMessage, time_limit_message
from callbacks.storage.base import Record, Store, StoreError
from callbacks.storage.disk import DiskStore
from callbacks.throttle import throttled
from layouts.messages import JobResult
from solver import ScenarioError

_LONG_POLL_SECONDS = 0.15
_COMPILING_POLL_SECONDS = 1.0  # fewer polls leave more processor time to the compiler
_BUSY_SECONDS = 0.2  # a job that has been queued this long is waiting for a worker
_REFUSED = "refused_"
NO_WORKER = "No worker is running, so nothing can be solved. Ask whoever runs this server."


class QueueManager:
    """What the local pool and Celery have in common. A subclass also derives from Dash's class."""

    UNDEFINED: object  # Dash's marker for "no result yet"

    def __init__(self, store: Store, job_seconds: float) -> None:
        self.queue, self.job_seconds = JobQueue(store), job_seconds
        self.is_busy = throttled(self._has_waiting_job, _BUSY_SECONDS, initial=False)

    def dispatch(self, message: JobMessage) -> None:
        """Send the message to the next free worker."""
        raise NotImplementedError

    def capacity(self) -> int:
        """How many jobs the workers can run at once, each at full speed."""
        raise NotImplementedError

    def worker_state(self) -> str:
        """One of "starting", "compiling", "ready" and "missing"."""
        raise NotImplementedError

    def why_missing(self) -> str:
        """What to tell the user while `worker_state()` is "missing"."""
        return NO_WORKER

    def attach(self, app: Dash) -> None:
        """Called once the app has been built."""
        app.server.extensions["hjb.manager"] = self

    def submit(
        self,
        subscription: Subscription,
        kind: JobKind,
        arguments: dict[str, Any],
        early: bool = False,
    ) -> None:
        """Subscribe a page to a job, and start that job unless another page has done so."""
        key = subscription.key
        if attempt := self.queue.subscribe(subscription):
            try:
                self.dispatch(JobMessage(kind, key, attempt, arguments, self.job_seconds, early))
            except StoreError:
                self.queue.finish(key)
                raise

    def poll(self, subscription: Subscription) -> Record | None:
        """Renew the subscription, and return its queued, running or failed job.

        None means that there is nothing left to wait for: either the result is in the store, or
        the job must be submitted again.
        """
        job = self.queue.job(subscription.key)
        if job is None or job["phase"] == "lost" or not self.queue.renew(subscription):
            return None
        if job["phase"] == "queued" and self.worker_state() == "missing":
            return self.queue.fail(subscription.key, self.why_missing())
        return job

    def _has_waiting_job(self) -> bool:
        try:
            return self.queue.longest_wait() > _BUSY_SECONDS
        except StoreError:
            return False

    # Dash calls the methods below. Its `key` and its `job` handle are both a Subscription as text.

    def make_job_fn(self, fn: Any, progress: Any, key: Any = None) -> Any:
        return fn  # not used: a worker finds it in JOB_FUNCTIONS

    def build_cache_key(self, fn: Any, args: Any, *_: Any, **__: Any) -> str:
        """Dash signs this key, and the page sends it back with each poll."""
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
        subscription = Subscription.parse(key)
        try:
            if not subscription.page:
                raise ScenarioError("", "That request does not come from the page.")
            if args[0].get("task") is None:  # a page cancels by asking for no task
                self.queue.unsubscribe_page(subscription.page)
                return key
            task = read_task(args[0]["task"])
            arguments = {"task": msgspec.to_builtins(write_task(task))}
            self.submit(subscription, "task", arguments, needs_only_explicit_kernel(task))
        except (ScenarioError, QueueFullError, StoreError) as error:
            # The store may be what failed, so the error travels in the job's handle.
            return _REFUSED + str(error).encode(errors="replace").hex()
        return key

    def get_progress(self, key: str) -> list[Any] | None:
        """A long poll: it returns as soon as the job ends, so a quick job needs only one."""
        subscription = Subscription.parse(key)
        began, pause = time.monotonic(), 0.004
        with suppress(StoreError):
            while (job := self.queue.job(subscription.key)) and job["phase"] in ACTIVE_PHASES:
                if (waited := time.monotonic() - began) > _LONG_POLL_SECONDS:
                    state = {"serial": int(subscription.serial), "phase": job["phase"]}
                    if job["phase"] == "queued":
                        state |= {"ahead": self.queue.position(job), "workers": self.worker_state()}
                    if state.get("workers") != "compiling" or waited > _COMPILING_POLL_SECONDS:
                        return [state | (job.get("progress") or {})]
                time.sleep(pause)
                pause = min(pause * 1.3, 0.04)
        return None

    def get_result(self, key: str, job: str | None) -> Any:
        subscription = Subscription.parse(key)
        try:
            if result := self._job_result(subscription, job or ""):
                self.terminate_job(job)  # unsubscribe now: leftover subscriptions slow `submit`
        except StoreError as error:
            result = JobResult(int(subscription.serial), "failed", str(error))
        return self.UNDEFINED if result is None else msgspec.to_builtins(result)

    def _job_result(self, subscription: Subscription, handle: str) -> JobResult | None:
        """How the job ended, or None while it is queued or running."""
        serial = int(subscription.serial)
        if handle.startswith(_REFUSED):
            refusal = bytes.fromhex(handle.removeprefix(_REFUSED)).decode()
            return JobResult(serial, "failed", refusal)
        if (job := self.poll(subscription)) is None:
            is_stored = self.queue.store.has(subscription.key)
            return JobResult(serial, "done" if is_stored else "lapsed", "")
        return JobResult(serial, "failed", job["message"]) if job["phase"] == "failed" else None

    def terminate_job(self, job: str | None) -> None:
        """Unsubscribe the page. The job goes on if other pages still want it."""
        if job and not job.startswith(_REFUSED):
            with suppress(StoreError):
                self.queue.unsubscribe(job)

    def job_running(self, job: str) -> bool:
        return True  # so Dash goes on polling until `get_result` returns a result

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}


class LocalManager(QueueManager, DiskcacheManager):
    """Runs jobs on this machine's worker pool, with the store on disk."""

    def __init__(self, store: DiskStore, pool: Pool, job_seconds: float) -> None:
        QueueManager.__init__(self, store, job_seconds)
        DiskcacheManager.__init__(self, store.dash_cache)
        self._pool = pool
        self.queue.clear()  # jobs that an earlier server left behind will never run
        pool.on_death = lambda job: self.queue.mark_lost(job.key, job.attempt)
        pool.on_overrun = lambda job: self.queue.fail(job.key, time_limit_message(job.seconds))

    def attach(self, app: Dash) -> None:
        super().attach(app)
        app._get_signing_secret()  # Dash now holds it in memory, in case the store is deleted

    def dispatch(self, message: JobMessage) -> None:
        self._pool.submit(message)

    def capacity(self) -> int:
        return self._pool.capacity

    def worker_state(self) -> str:
        return self._pool.state
