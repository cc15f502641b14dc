"""The route for Export → Live copy. The page polls it until it gets the file, or a refusal.

The route keeps no state: each poll sees in the store which of the copy's jobs comes next. So pages
that export the same copy share its jobs.
"""

import io
import math
import re
from pathlib import Path
from typing import Any

import flask
import msgspec

from callbacks.jobs.manager import QueueManager
from callbacks.jobs.queue import QueueFullError, Subscription
from callbacks.live_copy.html import html_of, picture_size_limit
from callbacks.live_copy.job import Batch, JobKey, Planning, digest
from callbacks.live_copy.outline import CopyError, Outline, file_name, outline_of
from callbacks.live_copy.planning import (
    PicturePlan,
    Resources,
    fit_pictures,
    picture_requests,
    total_estimate,
)
from callbacks.storage.encoding import DamagedResultError, unpack

# In units of a job's time limit. A batch is short, so that other pages soon get its worker back.
_MOST_WORK, _BATCH_WORK = 4, 0.1
_ALLOWS_MORE = "The command hjb-explorer export allows more work than this server does."
_ONE_AT_A_TIME = "The server is making another live copy. Try again in a minute."
_DOES_NOT_FIT = (
    "The server's store dropped the first pictures before the last were made. Reduce nx and nr, "
    "have HJB_CACHE_MB raised, or use the command hjb-explorer export, which needs no store."
)


def copy_route(manager: QueueManager, lessons_dir: Path | None) -> flask.Blueprint:
    routes = flask.Blueprint("copies", __name__)

    @routes.post("/_copy/<export_id>")
    def poll(export_id: str) -> flask.Response:
        """Answers 202 with the fraction that is done, and at last 200 with the file."""
        outline = outline_of(flask.request.query_string.decode(errors="replace"), lessons_dir)
        return _Export(manager, _checked(export_id), outline).advance()

    @routes.delete("/_copy/<export_id>")
    def cancel(export_id: str) -> tuple[str, int]:
        manager.queue.unsubscribe_page(_checked(export_id))
        return "", 204

    @routes.errorhandler(CopyError)
    @routes.errorhandler(QueueFullError)
    def refuse(error: Exception) -> flask.Response:
        manager.queue.unsubscribe_page((flask.request.view_args or {})["export_id"])
        words = f"{error} {_ALLOWS_MORE}" if "processor time" in str(error) else str(error)
        return flask.Response(words, 409, mimetype="text/plain")

    return routes


def _checked(export_id: str) -> str:
    return export_id if re.fullmatch(r"[0-9a-f]{16,32}", export_id) else flask.abort(404)


class _Export:
    """One poll of one page's export. Job 0 plans the copy, and the others are its batches."""

    def __init__(self, manager: QueueManager, export_id: str, outline: Outline) -> None:
        self._manager, self._id, self._outline = manager, export_id, outline
        limit = Resources(picture_size_limit(outline), _MOST_WORK * manager.job_seconds)
        self._planning = Planning(outline.set_ups, limit)
        self._copy = digest(self._planning)
        # Read the queue before the results, so that a wanted job's predecessors are all stored.
        self._wanted = [key for key in map(JobKey.parse, manager.queue.wanted()) if key]

    def advance(self) -> flask.Response:
        plans = self._result(0, self._planning, list[PicturePlan])
        if plans is None:
            return _unfinished(self._follow(0, self._planning))
        requests = picture_requests(plans)
        batch_seconds = _BATCH_WORK * self._manager.job_seconds
        count = min(math.ceil(total_estimate(plans).seconds / batch_seconds), len(requests))
        # Interleaved, so that each batch has its share of the costly stops.
        batches = {first + 1: Batch(requests[first::count]) for first in range(count)}

        def wait_for(number: int) -> flask.Response:
            return _unfinished((number - 1 + self._follow(number, batches[number])) / count)

        for number, batch in batches.items():  # no batch is loaded until all are there
            if not self._manager.queue.store.has(self._key(number, batch)):
                return wait_for(number)
        pictures = [b""] * len(requests)
        for number, batch in batches.items():
            if (made := self._result(number, batch, list[bytes])) is None:
                return wait_for(number)
            pictures[number - 1 :: count] = made
        self._manager.queue.unsubscribe_page(self._id)
        html = html_of(self._outline, fit_pictures(plans, pictures, self._planning.limit.size))
        name = file_name(self._outline)
        return flask.send_file(
            io.BytesIO(html), "application/octet-stream", as_attachment=True, download_name=name
        )

    def _key(self, number: int, work: Planning | Batch) -> str:
        return str(JobKey(self._copy, number, digest(work)))

    def _result(self, number: int, work: Planning | Batch, result_type: Any) -> Any:
        """A job's stored result, or None if that is missing or damaged."""
        try:
            result = unpack(self._manager.queue.store.load(self._key(number, work)) or b"")
        except DamagedResultError:
            return None
        if isinstance(result, str):
            raise CopyError(result)
        return msgspec.json.decode(result, type=result_type)

    def _follow(self, number: int, work: Planning | Batch) -> float:
        """Start a job, or renew the subscription to it. Returns the fraction that is done."""
        subscription = Subscription(self._id, self._key(number, work), "0")
        if (job := self._manager.poll(subscription)) is None:
            self._check_may_start(number)
            self._manager.submit(subscription, "copy", msgspec.to_builtins(work))
            return 0
        if job["phase"] == "failed":
            raise CopyError(job["message"])
        return (job.get("progress") or {}).get("fraction", 0)

    def _check_may_start(self, number: int) -> None:
        under_way = [key.number for key in self._wanted if key.copy == self._copy]
        if self._wanted and not under_way:  # copies must not take every worker
            raise CopyError(_ONE_AT_A_TIME)
        if number < max(under_way, default=0):  # its result was evicted, and would be again
            raise CopyError(_DOES_NOT_FIT)


def _unfinished(fraction: float) -> flask.Response:
    return flask.make_response({"fraction": fraction}, 202)
