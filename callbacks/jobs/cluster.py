"""The manager for several machines: jobs go to Celery, and the store is in Redis."""

import os
import secrets
from contextlib import suppress

from celery import Celery
from dash import CeleryManager, Dash

from callbacks.jobs import celery_worker
from callbacks.jobs.manager import NO_WORKER, QueueManager
from callbacks.jobs.queue import HEARTBEAT_TIMEOUT_SECONDS
from callbacks.jobs.worker import JOB_FUNCTIONS, JobMessage
from callbacks.storage.base import Record, StoreError
from callbacks.storage.redis import RedisStore
from callbacks.storage.redis_connection import TIMEOUTS, as_store_error, split_url
from callbacks.version import CODE_VERSION

_OTHER_VERSION = (
    "The workers run another version than this web server, so nothing can be solved until the "
    "upgrade is complete."
)


class ClusterManager(QueueManager, CeleryManager):
    def __init__(self, url: str, size_limit: int, job_seconds: float) -> None:
        QueueManager.__init__(self, RedisStore(url, size_limit), job_seconds)
        self._secret = secrets.token_hex(32)
        broker, tls = split_url(url)
        job_modules = [function.partition(":")[0] for function in JOB_FUNCTIONS.values()]
        # Dash insists on a result backend, but results go to the store.
        self.celery = Celery("hjb-explorer", broker=broker, backend="cache+memory://")
        self.celery.conf.update(
            hjb_store=(url, size_limit),
            imports=[celery_worker.__name__, *job_modules],
            # A queue for each version, so that no worker on other code takes a job.
            task_default_queue=f"hjb-{CODE_VERSION[:16]}",
            broker_use_ssl=tls or None,
            broker_transport_options=TIMEOUTS | {"max_retries": 1},
            broker_connection_retry_on_startup=True,
            task_ignore_result=True,
            # Retry once: a connection from before a restart of Redis fails at its first use.
            task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
            task_time_limit=job_seconds + 15,
            # So that no job waits behind a busy process. Late acknowledgement would do that
            # too, but it crashes the worker if Redis is down when a job ends.
            worker_disable_prefetch=True,
            worker_proc_alive_timeout=120,  # a spawned process has to load the kernels
        )
        CeleryManager.__init__(self, self.celery)

    def attach(self, app: Dash) -> None:
        """Make Dash reread its signing key, or it would keep a wrong one if Redis was down."""
        super().attach(app)
        if not os.environ.get("DASH_SECRET_KEY"):
            app._get_signing_secret = self._signing_secret  # type: ignore[method-assign]

    def _signing_secret(self) -> bytes:
        """The key in Redis. If it is gone, the first web process to notice stores its own."""
        store = self.queue.store
        with suppress(StoreError):
            if not (record := store.read("secrets", "dash")):
                store.add("secrets", "dash", {"secret": self._secret})
                record = store.read("secrets", "dash")
            self._secret = record["secret"] if record else self._secret
        return self._secret.encode()

    @as_store_error()
    def dispatch(self, message: JobMessage) -> None:
        self.celery.send_task(celery_worker.CELERY_TASK, list(message), ignore_result=True)

    def capacity(self) -> int:
        """Each Celery worker's processes but one, since it should have one more than its cores."""
        ours = (w for w in self._live_workers() if w.get("version") == CODE_VERSION)
        return sum(max(w["processes"] - 1, 1) for w in ours if w["state"] == "ready")

    def worker_state(self) -> str:
        states = {w["state"] for w in self._live_workers() if w.get("version") == CODE_VERSION}
        return "ready" if "ready" in states else next(iter(states), "missing")

    def why_missing(self) -> str:
        return _OTHER_VERSION if self._live_workers() else NO_WORKER

    def _live_workers(self) -> list[Record]:
        store, living = self.queue.store, []
        for name, worker in store.read_all("workers").items():
            if store.now() - worker["beat"] < HEARTBEAT_TIMEOUT_SECONDS:
                living.append(worker)
            else:
                store.erase("workers", name)
        return living
