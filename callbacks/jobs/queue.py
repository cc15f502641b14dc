"""Who wants which job, and how each job is doing.

A job is named by its task's key, so pages that ask for the same thing share it. A page has at most
one request, kept alive by its polls, and a job lives only while some request wants it.

A job is "queued", then "running", and then gone from the queue, unless it "failed" or was "lost"
with its worker. Pages ask again for a lost job, which fails if it loses that worker too.
"""

import secrets
from typing import Any, NamedTuple

from callbacks.jobs.limits import MOST_WAIT_SECONDS, MOST_WAITING
from callbacks.storage.base import Record, Store

ABANDONED_SECONDS = 10.0  # without a poll from the page
SILENT_SECONDS = 8.0  # without a beat from the worker

KILLED = "The worker process stopped unexpectedly twice, perhaps for lack of memory."
_SECOND_TRY = "again-"  # begins the attempt of a job that has already lost one worker


class QueueFullError(Exception):
    """Too many jobs are waiting."""


class Subscription(NamedTuple):
    page: str
    key: str
    serial: str

    def __str__(self) -> str:
        return "-".join(self)


class JobQueue:
    def __init__(self, store: Store) -> None:
        self.store = store

    def subscribe(self, request: Subscription) -> str | None:
        """Enter a request. Returns a attempt if a new job must be sent to the workers."""
        now = self.store.now()
        self.unsubscribe_page(request.page)
        self.store.write("requests", str(request), {"key": request.key, "beat": now})
        # In this order: a job that another page adds in between must not look unwanted.
        jobs, wanted, waiting = self.store.read_all("jobs"), self.wanted(), 0
        for key, job in jobs.items():
            alive = job["phase"] == "running" and now - job["beat"] < SILENT_SECONDS
            retried = key == request.key and job["phase"] != "queued"
            awaited = job["phase"] == "lost" and now - job["beat"] < MOST_WAIT_SECONDS
            if not alive and (retried or not (key in wanted or awaited)):
                self.store.erase("jobs", key)
            elif job["phase"] == "queued" and key != request.key:
                waiting += 1
        if waiting >= MOST_WAITING:
            self.unsubscribe(str(request))
            raise QueueFullError(f"The server is busy: {waiting} jobs are already waiting.")
        was_lost = jobs.get(request.key, {}).get("phase") == "lost"
        attempt = (_SECOND_TRY if was_lost else "") + secrets.token_hex(8)
        job = {"phase": "queued", "attempt": attempt, "beat": now}
        return attempt if self.store.add("jobs", request.key, job) else None

    def unsubscribe(self, request: str) -> None:
        self.store.erase("requests", request)

    def unsubscribe_page(self, page: str) -> None:
        """Drop this page's earlier requests, and those of pages that have gone."""
        oldest = self.store.now() - ABANDONED_SECONDS
        for name, record in self.store.read_all("requests").items():
            if name.startswith(f"{page}-") or record["beat"] < oldest:
                self.unsubscribe(name)

    def renew(self, request: Subscription) -> bool:
        """Note a poll. False if the request has lapsed, or has been superseded."""
        record, now = self.store.read("requests", str(request)), self.store.now()
        if record is None or now - record["beat"] > ABANDONED_SECONDS:
            return False
        if now - record["beat"] > ABANDONED_SECONDS / 5:
            self.store.write("requests", str(request), record | {"beat": now})
        return True

    def wanted(self) -> set[str]:
        oldest = self.store.now() - ABANDONED_SECONDS
        requests = self.store.read_all("requests").values()
        return {request["key"] for request in requests if request["beat"] > oldest}

    def job(self, key: str) -> Record | None:
        """The job's record; None once it has ended, unless it failed or was lost."""
        job = self.store.read("jobs", key)
        age = self.store.now() - job["beat"] if job else 0
        if job and job["phase"] == "running" and age > SILENT_SECONDS:
            return self.mark_lost(key, job.get("attempt", ""))
        if job and job["phase"] == "queued" and age > MOST_WAIT_SECONDS:
            return self.fail(key, "The job waited too long for a free worker.")
        return job

    def position(self, job: Record) -> int:
        jobs = self.store.read_all("jobs").values()
        return sum(other["phase"] == "queued" and other["beat"] < job["beat"] for other in jobs)

    def longest_wait(self) -> float:
        """Among the queued jobs that some page still wants."""
        jobs = self.store.read_all("jobs")
        queued = {key for key, job in jobs.items() if job["phase"] == "queued"}
        wanted = queued and queued & self.wanted()
        return max((self.store.now() - jobs[key]["beat"] for key in wanted), default=0.0)

    def claim(self, key: str, attempt: str) -> bool:
        """Start a job, unless it was dropped or sent again while it waited."""
        job = self.store.read("jobs", key)
        if not job or job["phase"] != "queued" or job["attempt"] != attempt:
            return False
        if key not in self.wanted():
            self.finish(key)
            return False
        self.heartbeat(key, attempt, None)
        return True

    def heartbeat(self, key: str, attempt: str, progress: Any) -> None:
        job = {"phase": "running", "attempt": attempt, "progress": progress}
        self.store.write("jobs", key, job | {"beat": self.store.now()})

    def mark_lost(self, key: str, attempt: str) -> Record | None:
        """The worker with this attempt has died. Hearing of that twice changes nothing."""
        job = self.store.read("jobs", key)
        if (
            not job
            or job.get("attempt", "") != attempt
            or job["phase"] not in ("queued", "running")
        ):
            return job
        if attempt.startswith(_SECOND_TRY):
            return self.fail(key, KILLED)
        job = {"phase": "lost", "beat": self.store.now()}
        self.store.write("jobs", key, job)
        return job

    def finish(self, key: str) -> None:
        self.store.erase("jobs", key)

    def fail(self, key: str, message: str) -> Record:
        job = {"phase": "failed", "beat": self.store.now(), "message": message}
        self.store.write("jobs", key, job)
        return job

    def clear(self) -> None:
        """Forget every job and request. Pages that still want one ask again."""
        for table in ("jobs", "requests"):
            for name in self.store.read_all(table):
                self.store.erase(table, name)
