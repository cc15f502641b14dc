"""A copy as a Celery task. Workers find it through their configuration's `imports`."""

from typing import Any

from celery import shared_task

from callbacks.jobs.celery_worker import COPY, board_of
from callbacks.jobs.worker import Assignment, attend
from callbacks.live_copy.job import perform_copy


@shared_task(name=COPY, bind=True)
def _copy(task: Any, *assignment: Any) -> None:
    attend(board_of(task.app), perform_copy, Assignment(*assignment))
