"""A turn as a Celery task. Workers find it through their configuration's `imports`."""

from typing import Any

from celery import shared_task

from callbacks.jobs.celery_worker import TURN, queue_of
from callbacks.prefetch.scheduler import Turn
from callbacks.prefetch.worker import take_turn


@shared_task(name=TURN, bind=True)
def _turn(task: Any, *turn: Any) -> None:
    take_turn(queue_of(task.app).store, Turn(*turn))
