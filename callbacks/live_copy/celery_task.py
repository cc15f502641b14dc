"""A copy as a Celery task. Workers find it through their configuration's `imports`."""

from typing import Any

from celery import shared_task

from callbacks.jobs.celery_worker import COPY, queue_of
from callbacks.jobs.worker import QueuedTask, run_job
from callbacks.live_copy.job import run_copy_job


@shared_task(name=COPY, bind=True)
def _copy(task: Any, *queued: Any) -> None:
    run_job(queue_of(task.app), run_copy_job, QueuedTask(*queued))
