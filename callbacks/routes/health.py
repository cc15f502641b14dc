"""The answer to `GET /health`."""

from typing import Any

from callbacks.jobs.manager import QueueManager
from callbacks.storage.base import StoreError


def health(manager: QueueManager) -> tuple[dict[str, Any], int]:
    """The body and the HTTP status, which is 200 when a job could run."""
    try:
        manager.queue.store.check()
        jobs, workers = manager.queue.store.read_all("jobs").values(), manager.workers()
        problem = {"problem": manager.why_missing()} if workers == "missing" else {}
    except StoreError as error:
        return {"status": "down", "problem": str(error)}, 503
    counts = {p: sum(job["phase"] == p for job in jobs) for p in ("queued", "running")}
    status, code = ("ok", 200) if workers == "ready" else ("down", 503)
    return {"status": status, "workers": workers, **counts, **problem}, code
