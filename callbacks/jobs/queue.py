"""The job queue: which pages want which jobs, and how each job is doing.

A job is named by its task's key, so pages that ask for the same task share one job. A page has at
most one subscription, which its polls keep alive. A job is cancelled when no subscription is left.

A job's phase is "queued" and then "running". It leaves the queue when it ends, unless it "failed",
or was "lost" because its worker died. A lost job gets one more attempt when a page asks again.

The queue is two tables in the store. A record's "beat" is the time at which it was last written.
During a rolling upgrade two versions share these tables, and read each other's "key", "phase" and
"beat". So those names, and the tables' own, must not change.
"""

import secrets
from typing import Any, NamedTuple

from callbacks.jobs.limits import MOST_WAIT_SECONDS, MOST_WAITING
from callbacks.storage.base import Record, Store

JOBS, SUBSCRIPTIONS = "jobs", "requests"  # the tables
ACTIVE_PHASES = ("queued", "running")
POLL_TIMEOUT_SECONDS = 10.0  # a page that has not polled for this long has gone
HEARTBEAT_TIMEOUT_SECONDS = 8.0  # a worker that has been silent for this long is dead

_LOST_TWICE = "The worker process stopped unexpectedly twice, perhaps for lack of memory."
_RETRY_PREFIX = "again-"  # marks the attempt that follows a lost one


class QueueFullError(Exception):
    """Too many jobs are waiting."""


class Subscription(NamedTuple):
    """One page's interest in one job."""

    page: str  # a random id that the page chose
    key: str  # the job's key
    serial: str  # counts that page's requests

    @classmethod
    def parse(cls, text: str) -> "Subscription":
        return cls(*text.split("-"))

    def __str__(self) -> str:
        return "-".join(self)


class JobQueue:
    def __init__(self, store: Store) -> None:
        self.store = store

    def subscribe(self, subscription: Subscription) -> str | None:
        """Replace the page's subscription, and drop the jobs that are over or unwanted.

        If the job is new, this returns an attempt id, which the caller must send to a worker.
        """
        now, own_key = self.store.now(), subscription.key
        self.unsubscribe_page(subscription.page)
        self.store.write(SUBSCRIPTIONS, str(subscription), {"key": own_key, "beat": now})
        # The jobs are read first, or one that another page adds in between would look unwanted.
        jobs, wanted, waiting = self.store.read_all(JOBS), self.wanted(), 0
        for key, job in jobs.items():
            alive = job["phase"] == "running" and now - job["beat"] < HEARTBEAT_TIMEOUT_SECONDS
            restarts = key == own_key and job["phase"] != "queued"
            awaits_retry = job["phase"] == "lost" and now - job["beat"] < MOST_WAIT_SECONDS
            if not alive and (restarts or not (key in wanted or awaits_retry)):
                self.store.erase(JOBS, key)
            elif job["phase"] == "queued" and key != own_key:
                waiting += 1
        if waiting >= MOST_WAITING:
            self.unsubscribe(str(subscription))
            raise QueueFullError(f"The server is busy: {waiting} jobs are already waiting.")
        was_lost = jobs.get(own_key, {}).get("phase") == "lost"
        attempt = (_RETRY_PREFIX if was_lost else "") + secrets.token_hex(8)
        job = {"phase": "queued", "attempt": attempt, "beat": now}
        return attempt if self.store.add(JOBS, own_key, job) else None

    def unsubscribe(self, subscription: str) -> None:
        self.store.erase(SUBSCRIPTIONS, subscription)

    def unsubscribe_page(self, page: str) -> None:
        """Drop this page's subscriptions, and those of pages that have gone."""
        oldest = self.store.now() - POLL_TIMEOUT_SECONDS
        for name, record in self.store.read_all(SUBSCRIPTIONS).items():
            if name.startswith(f"{page}-") or record["beat"] < oldest:
                self.unsubscribe(name)

    def renew(self, subscription: Subscription) -> bool:
        """Record a poll. False if the subscription has timed out or been replaced."""
        record, now = self.store.read(SUBSCRIPTIONS, str(subscription)), self.store.now()
        if record is None or now - record["beat"] > POLL_TIMEOUT_SECONDS:
            return False
        if now - record["beat"] > POLL_TIMEOUT_SECONDS / 5:
            self.store.write(SUBSCRIPTIONS, str(subscription), record | {"beat": now})
        return True

    def wanted(self) -> set[str]:
        """The keys of the jobs that have a live subscription."""
        oldest = self.store.now() - POLL_TIMEOUT_SECONDS
        records = self.store.read_all(SUBSCRIPTIONS).values()
        return {record["key"] for record in records if record["beat"] > oldest}

    def job(self, key: str) -> Record | None:
        """The job's record, after applying the timeouts. None if it has left the queue."""
        job = self.store.read(JOBS, key)
        age = self.store.now() - job["beat"] if job else 0
        if job and job["phase"] == "running" and age > HEARTBEAT_TIMEOUT_SECONDS:
            return self.mark_lost(key, job.get("attempt", ""))
        if job and job["phase"] == "queued" and age > MOST_WAIT_SECONDS:
            return self.fail(key, "The job waited too long for a free worker.")
        return job

    def position(self, job: Record) -> int:
        """How many jobs are queued ahead of this one."""
        jobs = self.store.read_all(JOBS).values()
        return sum(other["phase"] == "queued" and other["beat"] < job["beat"] for other in jobs)

    def longest_wait(self) -> float:
        """The age, in seconds, of the oldest queued job that a page still wants."""
        jobs = self.store.read_all(JOBS)
        queued = {key for key, job in jobs.items() if job["phase"] == "queued"}
        wanted = queued and queued & self.wanted()
        return max((self.store.now() - jobs[key]["beat"] for key in wanted), default=0.0)

    def claim(self, key: str, attempt: str) -> bool:
        """Mark a job as running. False if it became unwanted, or was sent again, as it waited."""
        job = self.store.read(JOBS, key)
        if not job or job["phase"] != "queued" or job["attempt"] != attempt:
            return False
        if key not in self.wanted():
            self.finish(key)
            return False
        self.heartbeat(key, attempt, None)
        return True

    def heartbeat(self, key: str, attempt: str, progress: Any) -> None:
        job = {"phase": "running", "attempt": attempt, "progress": progress}
        self.store.write(JOBS, key, job | {"beat": self.store.now()})

    def mark_lost(self, key: str, attempt: str) -> Record | None:
        """Record that this attempt's worker died. A second report of it changes nothing."""
        job = self.store.read(JOBS, key)
        if not job or job.get("attempt", "") != attempt or job["phase"] not in ACTIVE_PHASES:
            return job
        if attempt.startswith(_RETRY_PREFIX):
            return self.fail(key, _LOST_TWICE)
        job = {"phase": "lost", "beat": self.store.now()}
        self.store.write(JOBS, key, job)
        return job

    def finish(self, key: str) -> None:
        self.store.erase(JOBS, key)

    def fail(self, key: str, message: str) -> Record:
        job = {"phase": "failed", "beat": self.store.now(), "message": message}
        self.store.write(JOBS, key, job)
        return job

    def clear(self) -> None:
        """Forget every job and subscription. Pages that still want a job ask again."""
        for table in (JOBS, SUBSCRIPTIONS):
            for name in self.store.read_all(table):
                self.store.erase(table, name)
