"""Running one job, in whichever kind of worker."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from callbacks.jobs.queue import JobQueue
from callbacks.jobs.task import solver_version
from callbacks.storage.base import StoreError
from callbacks.storage.encoding import pack

# Taken as the code is imported: later, the files may be those of an upgrade.
CODE_VERSION = solver_version()
COPY_KEY = "copy"  # begins the key of a job that makes a live copy

_BEAT_SECONDS = 0.1
_OTHER_CODE = "The program was changed while it ran. Ask whoever runs this server to restart it."
_log = logging.getLogger(__name__)

Callback = Callable[[Callable[[Any], None], dict[str, Any]], Any]


class QueuedTask(NamedTuple):
    """What a worker is sent. Every part is JSON, as Celery requires."""

    key: str
    version: str  # of the code that made the key
    attempt: str
    request: dict[str, Any]
    seconds: float  # the time limit
    early: bool  # it needs only the explicit scheme, so it need not wait for the other kernels


class _StoppedError(Exception):
    """Raised inside the solver, from its progress listener. The message, if any, is for users."""


def overdue(limit: float) -> str:
    return f"Stopped at the limit of {limit:g} s. Reduce nx and nr, or raise Δt or t₀."


def run_job(queue: JobQueue, callback: Callback, queued: QueuedTask) -> None:
    """Run the callback and store its result. Whatever happens ends up on the queue."""
    failure = ""
    try:
        if not queue.claim(queued.key, queued.attempt):
            return
        if queued.version != CODE_VERSION:
            raise _StoppedError(_OTHER_CODE)
        with _Watch(queue, queued) as watch:
            queue.store.save(queued.key, pack(callback(watch.set_progress, queued.request)))
    except (_StoppedError, StoreError) as error:
        failure = str(error)
    except MemoryError:
        failure = "The worker ran out of memory. Reduce nx or nr."
    except Exception as error:
        _log.exception("A job failed: %s", queued.request)
        failure = f"The solver met an internal error ({type(error).__name__}); the log has more."
    # If the queue cannot be written, the page finds that out when it polls.
    with suppress(StoreError):
        if failure:
            queue.fail(queued.key, failure)
        else:
            queue.finish(queued.key)


class _Watch(threading.Thread):
    """Posts a job's progress, and stops the job when it is unwanted or overdue."""

    def __init__(self, queue: JobQueue, queued: QueuedTask) -> None:
        super().__init__(daemon=True)
        self._queue, self._queued = queue, queued
        self._ended = threading.Event()
        self._progress: Any = None
        self._reason_to_stop: Exception | None = None

    def __enter__(self) -> "_Watch":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self.join()

    def set_progress(self, progress: Any) -> None:
        if self._reason_to_stop:
            raise self._reason_to_stop
        self._progress = progress

    def run(self) -> None:
        key, limit = self._queued.key, self._queued.seconds
        deadline = time.monotonic() + limit
        while not self._ended.wait(_BEAT_SECONDS):
            try:
                self._queue.heartbeat(key, self._queued.attempt, self._progress)
                if key not in self._queue.wanted():
                    self._reason_to_stop = _StoppedError()
                elif time.monotonic() > deadline:
                    self._reason_to_stop = _StoppedError(overdue(limit))
            except StoreError as error:
                self._reason_to_stop = error
