"""Deciding when a worker may prefetch.

A prefetch job makes the pictures of one track. It never waits in the job queue: it starts only if
a worker is idle. It is cancelled as soon as a queued job needs that worker, when pages stop asking
for the track, or after a few seconds, so that other tracks get a worker too.
"""

import secrets

import msgspec

from callbacks.jobs.queue import HEARTBEAT_TIMEOUT_SECONDS, JOBS
from callbacks.jobs.worker import JobCancelled, JobMessage
from callbacks.storage.base import Record, Store
from layouts.messages import PrefetchRequest

REQUEST_TIMEOUT_SECONDS = 1.5  # a page that wants a track asks several times a second
_JOB_SECONDS = 3.0
_RENEWAL_TIMEOUT_SECONDS = 3.0  # a job that has not been renewed for this long lost its worker
_RUNNING, _REQUESTS = "prefetch-jobs", "prefetch-requests"  # tables, each keyed by the track


class NoIdleWorkerError(Exception):
    """No worker can be spared for prefetching."""


class PrefetchScheduler:
    def __init__(self, store: Store) -> None:
        self._store = store

    def request(self, track: str, prefetch: PrefetchRequest, capacity: int) -> JobMessage | None:
        """Record which stops a page wants next. `capacity` is the number of workers to count on.

        If the track has no job yet, this returns one, which the caller must send to a worker.
        """
        running, now = self._running(), self._store.now()
        if track not in running and not self._has_idle_worker(len(running), capacity):
            raise NoIdleWorkerError
        latest = {"prefetch": msgspec.to_builtins(prefetch), "beat": now}
        self._store.write(_REQUESTS, track, latest)
        attempt = secrets.token_hex(8)
        job = {"attempt": attempt, "since": now, "beat": now}
        if track in running or not self._store.add(_RUNNING, track, job):
            return None
        return JobMessage("prefetch", track, attempt, {"capacity": capacity}, _JOB_SECONDS)

    def renew(self, message: JobMessage) -> PrefetchRequest:
        """The latest request for a running job's track. Raises JobCancelled if the job must end."""
        running, now = self._running(), self._store.now()
        job = running.get(message.key)
        if not job or job["attempt"] != message.attempt or now - job["since"] > message.seconds:
            raise JobCancelled
        latest = self._store.read(_REQUESTS, message.key)
        if not latest or now - latest["beat"] > REQUEST_TIMEOUT_SECONDS:
            raise JobCancelled
        # Only older jobs count, so that the newest is the first to lose its worker.
        older = sum(other["since"] < job["since"] for other in running.values())
        if not self._has_idle_worker(older, message.arguments["capacity"]):
            raise JobCancelled
        self._store.write(_RUNNING, message.key, job | {"beat": now})
        return msgspec.convert(latest["prefetch"], PrefetchRequest)

    def finish(self, message: JobMessage) -> None:
        if (self._store.read(_RUNNING, message.key) or {}).get("attempt") == message.attempt:
            self._erase(message.key)

    def _has_idle_worker(self, prefetch_jobs: int, capacity: int) -> bool:
        if prefetch_jobs >= capacity:  # the usual case under load, which needs no query
            return False
        jobs, now = self._store.read_all(JOBS).values(), self._store.now()
        phases = [job["phase"] for job in jobs if now - job["beat"] < HEARTBEAT_TIMEOUT_SECONDS]
        return "queued" not in phases and phases.count("running") + prefetch_jobs < capacity

    def _running(self) -> dict[str, Record]:
        """The prefetch jobs, after dropping those of dead workers."""
        running, now = self._store.read_all(_RUNNING), self._store.now()
        for track, job in list(running.items()):
            # A reboot restarts the store's clock, which leaves older records in the future.
            if abs(now - job["beat"]) > _RENEWAL_TIMEOUT_SECONDS:
                self._erase(track)
                del running[track]
        return running

    def _erase(self, track: str) -> None:
        self._store.erase(_REQUESTS, track)
        self._store.erase(_RUNNING, track)
