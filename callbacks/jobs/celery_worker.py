"""A Celery worker's side: the one Celery task, which runs any job, and the worker's start-up.

A process that Celery spawns, as on macOS, inherits only the configuration. So it finds the task by
importing this module, and reads the store's address from the configuration.
"""

import secrets
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

from celery import Celery, shared_task, signals

from callbacks.jobs.queue import JobQueue
from callbacks.jobs.worker import JobMessage, run_job
from callbacks.storage.base import StoreError
from callbacks.storage.redis import RedisStore
from callbacks.version import CODE_VERSION
from solver.kernels import warm_up

CELERY_TASK = "hjb.job"


@cache
def _queue_of(celery: Celery) -> JobQueue:
    return JobQueue(RedisStore(*celery.conf.hjb_store))


@shared_task(name=CELERY_TASK, bind=True)
def _run(celery_task: Any, *message: Any) -> None:
    run_job(_queue_of(celery_task.app), JobMessage(*message))


@signals.task_failure.connect
def _report_lost_job(sender: Any, args: list[Any], **_: Any) -> None:
    """`run_job` raises nothing, so a failure means that its process died."""
    message = JobMessage(*args)
    with suppress(StoreError):
        _queue_of(sender.app).mark_lost(message.key, message.attempt)


@signals.worker_init.connect
def _start_worker(sender: Any, **_: Any) -> None:
    """Announce this worker to the web servers, and compile the kernels for all its processes."""
    # A connection of its own, so that no fork copies a lock that the heartbeat thread holds.
    store = RedisStore(*sender.app.conf.hjb_store)
    name = secrets.token_hex(8)
    record = {"state": "starting", "version": CODE_VERSION, "processes": sender.concurrency}

    def send_heartbeats() -> None:
        while True:
            with suppress(StoreError):
                store.write("workers", name, record | {"beat": store.now()})
            time.sleep(1)

    threading.Thread(target=send_heartbeats, daemon=True).start()
    warm_up()
    record["state"] = "ready"


@signals.worker_process_init.connect
def _load_kernels(**_: Any) -> None:
    warm_up()
