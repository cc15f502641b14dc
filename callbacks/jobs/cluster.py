"""Jobs on Celery, with state and results in Redis."""

import secrets
import threading
import time
from contextlib import suppress
from typing import Any

from celery import Celery, signals
from dash import CeleryManager
from kombu.exceptions import OperationalError
from redis import RedisError

from callbacks.jobs.board import SILENT_SECONDS, Board
from callbacks.jobs.manager import BoardManager
from callbacks.jobs.redis_storage import TIMEOUT_SECONDS, UNREACHABLE, RedisStorage
from callbacks.jobs.storage import StorageError, failing_with
from callbacks.jobs.worker import Order, attend


class ClusterManager(BoardManager, CeleryManager):
    def __init__(self, url: str, size_limit: int, job_seconds: float) -> None:
        self.board, self.job_seconds = Board(RedisStorage(url, size_limit)), job_seconds
        timeouts = {"socket_timeout": TIMEOUT_SECONDS, "socket_connect_timeout": TIMEOUT_SECONDS}
        self.celery = Celery("hjb-explorer", broker=url, backend=url)
        self.celery.conf.update(
            broker_transport_options=timeouts | {"max_retries": 1},
            broker_connection_retry_on_startup=True,
            redis_socket_timeout=TIMEOUT_SECONDS,
            redis_socket_connect_timeout=TIMEOUT_SECONDS,
            task_ignore_result=True,
            # Once, since a connection from before a restart of Redis fails at its first use.
            task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
            task_time_limit=job_seconds + 15,
            # No job waits behind a busy process. Late acknowledgement would do that too, but
            # it crashes the worker if Redis is away when a job ends.
            worker_disable_prefetch=True,
        )
        signals.worker_init.connect(self._join, weak=False)
        super().__init__(self.celery)

    def make_job_fn(self, fn: Any, progress: Any, key: Any = None) -> Any:
        @self.celery.task(name=f"hjb.{fn.__name__}", shared=False)
        def job(*order: Any) -> None:
            attend(self.board, fn, Order(*order))

        return job

    @failing_with(UNREACHABLE, OperationalError, RedisError)
    def dispatch(self, job_fn: Any, order: Order) -> None:
        job_fn.delay(*order)

    def get_or_create_signing_secret(self, generate: Any) -> str:
        """Atomic, unlike the stock one: web workers that start together must agree."""
        self.board.storage.add("secrets", "dash", {"secret": generate().decode()})
        return (self.board.storage.read("secrets", "dash") or {})["secret"]

    def workers(self) -> str:
        states = set()
        for name, worker in self.board.storage.read_all("workers").items():
            if time.time() - worker["beat"] < SILENT_SECONDS:
                states.add(worker["state"])
            else:
                self.board.storage.erase("workers", name)
        return "ready" if "ready" in states else next(iter(states), "missing")

    def _join(self, **_: Any) -> None:
        """In a Celery worker: tell the web servers of it, and load the kernels before it forks."""
        from solver.kernels import warm_up

        name, state = secrets.token_hex(8), "starting"

        def announce() -> None:
            while True:
                with suppress(StorageError):
                    self.board.storage.write("workers", name, {"state": state, "beat": time.time()})
                time.sleep(1)

        threading.Thread(target=announce, daemon=True).start()
        warm_up()
        state = "ready"
