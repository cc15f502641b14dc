"""Running one job. The local pool's processes and Celery's both call `run_job`."""

import logging
import threading
import time
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any, Literal, NamedTuple

from callbacks.jobs.queue import JobQueue
from callbacks.storage.base import StoreError
from callbacks.storage.encoding import pack
from callbacks.version import CODE_VERSION

JobKind = Literal["task", "copy", "prefetch"]

# Listed by name, because their modules import this one.
JOB_FUNCTIONS: dict[JobKind, str] = {
    "task": "callbacks.jobs.task:run_task_job",
    "copy": "callbacks.live_copy.job:run_copy_job",
    "prefetch": "callbacks.prefetch.worker:run_prefetch_job",
}

_HEARTBEAT_SECONDS = 0.1
_OTHER_CODE = "The program was changed while it ran. Ask whoever runs this server to restart it."
_log = logging.getLogger(__name__)


class JobMessage(NamedTuple):
    """What a worker is sent. Every field is JSON, as Celery requires."""

    kind: JobKind
    key: str  # names the job, and its result in the store
    attempt: str  # tells this message from an earlier one with the same key
    arguments: dict[str, Any]
    seconds: float  # the time limit
    early: bool = False  # it needs only the explicit kernel, so it may run while others compile
    version: str = CODE_VERSION  # of the web process that sent it


class JobCancelled(BaseException):
    """Raised from a job's progress listener to end the job. Any message is shown to the user.

    Like asyncio's CancelledError, it passes through the `except Exception` of the code it ends.
    """


def time_limit_message(seconds: float) -> str:
    return f"Stopped at the limit of {seconds:g} s. Reduce nx and nr, or raise Δt or t₀."


def run_job(queue: JobQueue, message: JobMessage) -> None:
    """Store the job's result, or record its failure in the queue. Raises nothing."""
    function = resolve_name(JOB_FUNCTIONS[message.kind])  # imported before the clock starts
    if message.kind == "prefetch":  # it is not in the queue, and stores its own pictures
        function(queue.store, message)
        return
    failure = ""
    try:
        if not queue.claim(message.key, message.attempt):
            return
        if message.version != CODE_VERSION:
            raise JobCancelled(_OTHER_CODE)
        with _Heartbeat(queue, message) as heartbeat:
            queue.store.save(message.key, pack(function(heartbeat.set_progress, message.arguments)))
    except (JobCancelled, StoreError) as error:
        failure = str(error)
    except MemoryError:
        failure = "The worker ran out of memory. Reduce nx or nr."
    except Exception as error:
        _log.exception("A job failed: %s", message.arguments)
        failure = f"The solver met an internal error ({type(error).__name__}); the log has more."
    with suppress(StoreError):  # the page meets the same error at its next poll
        if failure:
            queue.fail(message.key, failure)
        else:
            queue.finish(message.key)


class _Heartbeat(threading.Thread):
    """Writes a job's progress to the queue, and cancels the job once it is unwanted or overdue."""

    def __init__(self, queue: JobQueue, message: JobMessage) -> None:
        super().__init__(daemon=True)
        self._queue, self._message = queue, message
        self._ended = threading.Event()
        self._progress: Any = None
        self._cancellation: JobCancelled | None = None

    def __enter__(self) -> "_Heartbeat":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self.join()

    def set_progress(self, progress: Any) -> None:
        """Record progress, or raise JobCancelled. The job calls this from its own thread."""
        if self._cancellation:
            raise self._cancellation
        self._progress = progress

    def run(self) -> None:
        message = self._message
        deadline = time.monotonic() + message.seconds
        while not self._ended.wait(_HEARTBEAT_SECONDS):
            try:
                self._queue.heartbeat(message.key, message.attempt, self._progress)
                if message.key not in self._queue.wanted():
                    self._cancellation = JobCancelled()
                elif time.monotonic() > deadline:
                    self._cancellation = JobCancelled(time_limit_message(message.seconds))
            except StoreError as error:
                self._cancellation = JobCancelled(str(error))
