"""`GET /health`, whose status is 200 when a job could run and otherwise 503."""

from typing import Any

import flask

from callbacks.jobs.manager import QueueManager
from callbacks.jobs.queue import ACTIVE_PHASES, JOBS
from callbacks.storage.base import StoreError


def health_route(manager: QueueManager) -> flask.Blueprint:
    routes = flask.Blueprint("health", __name__)

    @routes.get("/health")
    def health() -> tuple[dict[str, Any], int]:
        try:
            manager.queue.store.check()
            jobs, workers = manager.queue.store.read_all(JOBS).values(), manager.worker_state()
            problem = {"problem": manager.why_missing()} if workers == "missing" else {}
        except StoreError as error:
            return {"status": "down", "problem": str(error)}, 503
        counts = {p: sum(job["phase"] == p for job in jobs) for p in ACTIVE_PHASES}
        status, code = ("ok", 200) if workers == "ready" else ("down", 503)
        return {"status": status, "workers": workers, **counts, **problem}, code

    return routes
