"""The route for Export → Live copy. The page asks until it is given the file, or gives up.

Nothing is kept between requests: each sees in the store which job comes next.
"""

import math
import re
from pathlib import Path
from typing import Any

import flask
import msgspec

from callbacks.jobs.manager import QueueManager
from callbacks.jobs.queue import QueueFullError, Subscription
from callbacks.live_copy.html import html_of, room_for_pictures
from callbacks.live_copy.job import COPY_KEY, Batch, Planning, key_of
from callbacks.live_copy.outline import CopyError, Outline, file_name, outline_of
from callbacks.live_copy.planning import Cost, Plan, total
from callbacks.live_copy.rendering import collect, orders_of
from callbacks.storage.encoding import DamagedResultError, unpack

# In units of a job's time limit. A batch is short, so that the class gets its worker back often.
_MOST_WORK, _BATCH_WORK = 4, 0.1
_ALLOWS_MORE = "The command hjb-explorer export allows more work than this server does."
_ONE_AT_A_TIME = "The server is making another live copy. Try again in a minute."


def copy_route(manager: QueueManager, lessons_dir: Path | None) -> flask.Blueprint:
    routes = flask.Blueprint("copies", __name__)

    @routes.post("/_copy/<asker>")
    def make(asker: str) -> flask.Response:
        """202 with the share that is done, and at last the file."""
        outline = outline_of(flask.request.query_string.decode(errors="replace"), lessons_dir)
        return _advance(_Jobs(manager, _checked(asker)), outline, manager.job_seconds)

    @routes.delete("/_copy/<asker>")
    def cancel(asker: str) -> tuple[str, int]:
        manager.queue.unsubscribe_page(_checked(asker))
        return "", 204

    @routes.errorhandler(CopyError)
    @routes.errorhandler(QueueFullError)
    def refuse(error: Exception) -> flask.Response:
        manager.queue.unsubscribe_page((flask.request.view_args or {})["asker"])
        words = f"{error} {_ALLOWS_MORE}" if "processor time" in str(error) else str(error)
        return flask.Response(words, 409, mimetype="text/plain")

    return routes


def _checked(asker: str) -> str:
    return asker if re.fullmatch(r"[0-9a-f]{16,32}", asker) else flask.abort(404)


class _Jobs:
    """Those of one asker, who wants one at a time."""

    def __init__(self, manager: QueueManager, asker: str) -> None:
        self._manager, self._queue, self._asker = manager, manager.queue, asker

    def is_done(self, work: Planning | Batch) -> bool:
        return self._queue.store.has(key_of(work))

    def result(self, work: Planning | Batch, kind: Any) -> Any:
        """None if it has yet to be made, or made again."""
        try:
            result = unpack(self._queue.store.load(key_of(work)) or b"")
        except DamagedResultError:
            return None
        if isinstance(result, str):
            raise CopyError(result)
        return msgspec.json.decode(result, type=kind)

    def follow(self, work: Planning | Batch) -> float:
        """Start its job or keep that wanted, and return how far it is."""
        request = Subscription(self._asker, key_of(work), "0")
        if (job := self._manager.poll(request)) is None:
            self._start(request, work)
            return 0
        if job["phase"] == "failed":
            raise CopyError(job["message"])
        return (job.get("progress") or {}).get("fraction", 0)

    def _start(self, request: Subscription, work: Planning | Batch) -> None:
        """Copies must not take every worker from the class."""
        self.end()
        if any(key.startswith(COPY_KEY) for key in self._queue.wanted() - {request.key}):
            raise CopyError(_ONE_AT_A_TIME)
        self._manager.submit(request, "copy", msgspec.to_builtins(work))

    def end(self) -> None:
        self._queue.unsubscribe_page(self._asker)


def _advance(jobs: _Jobs, outline: Outline, job_seconds: float) -> flask.Response:
    room = room_for_pictures(outline)
    planning = Planning(outline.set_ups, Cost(room, _MOST_WORK * job_seconds))
    plans = jobs.result(planning, list[Plan])
    if plans is None:
        return _unfinished(jobs.follow(planning))
    orders = orders_of(plans)
    count = min(math.ceil(total(plans).seconds / (_BATCH_WORK * job_seconds)), len(orders))
    # Dealt out in turn, so that each has its share of the costly stops.
    batches = [Batch(orders[number::count]) for number in range(count)]
    missing = next((n for n, batch in enumerate(batches) if not jobs.is_done(batch)), None)
    pictures = [b""] * len(orders)
    for number, batch in enumerate(batches if missing is None else []):
        if (made := jobs.result(batch, list[bytes])) is None:
            missing = number
            break
        pictures[number::count] = made
    if missing is not None:
        return _unfinished((missing + jobs.follow(batches[missing])) / count)
    jobs.end()
    html = html_of(outline, collect(plans, pictures, room))
    name = file_name(outline).encode("ascii", "replace").decode().replace("?", "_")
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return flask.Response(html, headers=headers, mimetype="application/octet-stream")


def _unfinished(fraction: float) -> flask.Response:
    return flask.make_response({"fraction": fraction}, 202)
