"""What runs in a Celery worker.

A process that Celery spawns, as on macOS, inherits only the configuration. So the task is found by
importing this module, and finds its store in the configuration.
"""

import secrets
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

from celery import Celery, shared_task, signals

from callbacks.jobs.queue import JobQueue
from callbacks.jobs.task import run_task_job
from callbacks.jobs.worker import CODE_VERSION, QueuedTask, run_job
from callbacks.storage.base import StoreError
from callbacks.storage.redis import RedisStore
from solver.kernels import warm_up

JOB, TURN, COPY = "hjb.job", "hjb.turn", "hjb.copy"


@cache
def queue_of(celery: Celery) -> JobQueue:
    return JobQueue(RedisStore(*celery.conf.hjb_store))


@shared_task(name=JOB, bind=True)
def _job(task: Any, *queued: Any) -> None:
    run_job(queue_of(task.app), run_task_job, QueuedTask(*queued))


@signals.task_failure.connect
def _report_loss(sender: Any, args: list[Any], **_: Any) -> None:
    """`run_job` raises nothing, so its process was lost, perhaps before it had claimed the job."""
    if sender.name == TURN:
        return  # a lost turn falls silent, and the next wish starts another
    queued = QueuedTask(*args)
    with suppress(StoreError):
        queue_of(sender.app).mark_lost(queued.key, queued.attempt)


@signals.worker_init.connect
def _join(sender: Any, **_: Any) -> None:
    """Tell the web servers of this worker, and compile the kernels once for all its processes."""
    # A store of its own, since a fork must not copy a lock that this thread holds.
    store = RedisStore(*sender.app.conf.hjb_store)
    name = secrets.token_hex(8)
    record = {"state": "starting", "version": CODE_VERSION, "processes": sender.concurrency}

    def announce() -> None:
        while True:
            with suppress(StoreError):
                store.write("workers", name, record | {"beat": store.now()})
            time.sleep(1)

    threading.Thread(target=announce, daemon=True).start()
    warm_up()
    record["state"] = "ready"


@signals.worker_process_init.connect
def _load_kernels(**_: Any) -> None:
    warm_up()
