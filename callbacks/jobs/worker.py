"""Running one job, in whichever kind of worker."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from callbacks.jobs.queue import JobQueue
from callbacks.jobs.task import solver_version
from callbacks.storage.base import StorageError
from callbacks.storage.encoding import pack

# Taken as the code is imported: later, the files may be those of an upgrade.
CODE_VERSION = solver_version()
COPY_KEY = "copy"  # begins the key of a job that makes a live copy

_BEAT_SECONDS = 0.1
_OTHER_CODE = "The program was changed while it ran. Ask whoever runs this server to restart it."
_log = logging.getLogger(__name__)

Callback = Callable[[Callable[[Any], None], dict[str, Any]], Any]


class Assignment(NamedTuple):
    """What a worker is sent. Every part is JSON, as Celery requires."""

    key: str
    version: str  # of the code that made the key
    ticket: str
    request: dict[str, Any]
    seconds: float  # the time limit
    early: bool  # it needs only the explicit scheme, so it need not wait for the other kernels


class _StoppedError(Exception):
    """Raised inside the solver, from its progress listener. The message, if any, is for users."""


def overdue(limit: float) -> str:
    return f"Stopped at the limit of {limit:g} s. Reduce nx and nr, or raise Δt or t₀."


def attend(board: JobQueue, callback: Callback, assignment: Assignment) -> None:
    """Run the callback and store its result. Whatever happens ends up on the board."""
    failure = ""
    try:
        if not board.claim(assignment.key, assignment.ticket):
            return
        if assignment.version != CODE_VERSION:
            raise _StoppedError(_OTHER_CODE)
        with _Watch(board, assignment) as watch:
            board.storage.save(
                assignment.key, pack(callback(watch.set_progress, assignment.request))
            )
    except (_StoppedError, StorageError) as error:
        failure = str(error)
    except MemoryError:
        failure = "The worker ran out of memory. Reduce nx or nr."
    except Exception as error:
        _log.exception("A job failed: %s", assignment.request)
        failure = f"The solver met an internal error ({type(error).__name__}); the log has more."
    # If the board cannot be written, the page finds that out when it polls.
    with suppress(StorageError):
        if failure:
            board.fail(assignment.key, failure)
        else:
            board.finish(assignment.key)


class _Watch(threading.Thread):
    """Posts a job's progress, and stops the job when it is unwanted or overdue."""

    def __init__(self, board: JobQueue, assignment: Assignment) -> None:
        super().__init__(daemon=True)
        self._board, self._assignment = board, assignment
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
        key, limit = self._assignment.key, self._assignment.seconds
        deadline = time.monotonic() + limit
        while not self._ended.wait(_BEAT_SECONDS):
            try:
                self._board.beat(key, self._assignment.ticket, self._progress)
                if key not in self._board.wanted():
                    self._reason_to_stop = _StoppedError()
                elif time.monotonic() > deadline:
                    self._reason_to_stop = _StoppedError(overdue(limit))
            except StorageError as error:
                self._reason_to_stop = error
