"""The routes that give the page its pictures: `/_update` for one, and `/_track` to prefetch."""

from pathlib import Path
from typing import TypeVar

import flask
import msgspec

from callbacks.jobs.manager import QueueManager
from callbacks.prefetch.batch import next_batch
from callbacks.prefetch.cache import cached_preview
from callbacks.routes.responses import text_response
from callbacks.storage.base import Store
from callbacks.update.preview import PreviewService
from callbacks.update.reply import build_reply
from callbacks.update.result_source import ResultSource, leave_to_job
from layouts.inputs.view_options import View
from layouts.messages import Fault, PrefetchRequest, Reply, Request
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import quoted

_Message = TypeVar("_Message")

_OUTDATED = Fault("outdated", "The server has been upgraded. Retry loads the new page.")


def update_routes(manager: QueueManager, lessons_dir: Path | None, build: str) -> flask.Blueprint:
    """Both routes. A page whose scripts are not of this `build` is told to reload."""
    routes = flask.Blueprint("update", __name__)
    store = manager.queue.store
    previews = PreviewService(store, manager)

    @routes.post("/_update")
    def update() -> flask.Response:
        if _read_body(_BuildOnly).build not in ("", build):
            return _respond(Reply(fault=_OUTDATED))
        reply = handle_update(_read_body(Request), store, previews, lessons_dir)
        if isinstance(reply, Reply) and not reply.fault:
            previews.load_kernels_when_ready()
        return _respond(reply)

    @routes.post("/_track")
    def track() -> flask.Response:
        prefetch = _read_body(PrefetchRequest)
        if prefetch.request.build not in ("", build):
            return text_response(_OUTDATED.text, 409)
        if prefetch.request.moved not in PARAMETERS | View.parameters():
            return text_response(f"There is no slider {quoted(prefetch.request.moved)}.", 400)
        return _respond(next_batch(prefetch, manager))

    return routes


def handle_update(
    request: Request, store: Store, previews: PreviewService, lessons_dir: Path | None = None
) -> Reply | bytes:
    """Answer one request. A preview may be solved here; any other run is left to a job."""
    if request.mode == "preview" and not request.load:
        return cached_preview(store, request, previews)
    with previews.paused():
        return build_reply(request, ResultSource(store, leave_to_job), lessons_dir)


class _BuildOnly(msgspec.Struct):
    """The one field that a request from any release of the page is sure to have."""

    build: str = ""


def _read_body(kind: type[_Message]) -> _Message:
    try:
        return msgspec.json.decode(flask.request.get_data(), type=kind)
    except msgspec.DecodeError as error:
        flask.abort(text_response(f"That request does not come from the page: {error}.", 400))


def _respond(content: Reply | bytes) -> flask.Response:
    """Send packed pictures or JSON. The page tells them apart by the content type."""
    if isinstance(content, bytes):
        return flask.Response(content, mimetype="application/octet-stream")
    return flask.Response(msgspec.json.encode(content), mimetype="application/json")
