"""The route for Export → Live copy. The page asks until it is given the file, or gives up."""

import hashlib
import re
from pathlib import Path

import flask
import msgspec

from callbacks.copies.document import html_of, inside, room_for_pictures
from callbacks.copies.job import CopyOrder, make_pictures
from callbacks.copies.outline import CopyError, Outline, file_name, outline_of
from callbacks.copies.planning import Cost
from callbacks.jobs.board import JobRequest, QueueFullError
from callbacks.jobs.manager import BoardManager
from callbacks.jobs.results import DamagedResultError, unpack
from callbacks.jobs.worker import CODE_VERSION, COPY_KEY, Assignment
from layouts.messages import CopiedSetUp

_SHARE_OF_TIME = 0.6  # of a job's, since its work is only estimated and its core may be shared
_WITHOUT_LIMIT = "The command hjb-explorer export allows more work than this server does."
_ONE_AT_A_TIME = "The server is making another live copy. Try again in a minute."


def copy_route(manager: BoardManager, lessons_dir: Path | None) -> flask.Blueprint:
    routes, board = flask.Blueprint("copies", __name__), manager.board

    @routes.post("/_copy/<asker>")
    def make(asker: str) -> flask.Response:
        """202 with the share that is done, and at last the file."""
        outline = outline_of(flask.request.query_string.decode(errors="replace"), lessons_dir)
        limit = Cost(room_for_pictures(outline), _SHARE_OF_TIME * manager.job_seconds)
        order = msgspec.to_builtins(CopyOrder(outline.set_ups, limit))
        digest = hashlib.sha256(msgspec.json.encode([CODE_VERSION, order], order="sorted"))
        request = JobRequest(_checked(asker), COPY_KEY + digest.hexdigest()[:32], "0")
        job, is_renewed = board.job(request.key), board.renew(request)
        if job is None and (result := _stored(request.key)) is not None:
            board.withdraw(str(request))
            return _download(outline, result)
        if job and is_renewed and job["phase"] == "queued" and manager.workers() == "missing":
            job = board.fail(request.key, manager.why_missing())
        if job and is_renewed and job["phase"] == "failed":
            board.withdraw(str(request))
            raise CopyError(job["message"])
        if not job or not is_renewed or job["phase"] == "lost":
            _start(request, order)
        fraction = ((job or {}).get("progress") or {}).get("fraction", 0)
        return flask.make_response({"fraction": fraction}, 202)

    @routes.delete("/_copy/<asker>")
    def cancel(asker: str) -> tuple[str, int]:
        board.withdraw_page(_checked(asker))
        return "", 204

    def _stored(key: str) -> bytes | str | None:
        try:
            return unpack(blob) if (blob := board.storage.load(key)) else None
        except DamagedResultError:
            return None

    def _start(request: JobRequest, order: dict[str, object]) -> None:
        """One at a time, so that copies cannot take every worker from the class."""
        board.withdraw_page(request.page)
        if any(key.startswith(COPY_KEY) for key in board.wanted() - {request.key}):
            raise CopyError(_ONE_AT_A_TIME)
        if ticket := board.ask(request):
            seconds = manager.job_seconds
            assignment = Assignment(request.key, CODE_VERSION, ticket, order, seconds, False)
            manager.send(make_pictures, assignment)

    for refusal in (CopyError, QueueFullError):
        routes.register_error_handler(refusal, lambda error: _refusal(str(error)))
    return routes


def _checked(asker: str) -> str:
    return asker if re.fullmatch(r"[0-9a-f]{16,32}", asker) else flask.abort(404)


def _download(outline: Outline, result: bytes | str) -> flask.Response:
    if isinstance(result, str):
        return _refusal(f"{result} {_WITHOUT_LIMIT}" if "processor time" in result else result)
    html = html_of(outline, msgspec.json.decode(result, type=list[CopiedSetUp]), inside())
    name = file_name(outline).encode("ascii", "replace").decode().replace("?", "_")
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return flask.Response(html, headers=headers, mimetype="application/octet-stream")


def _refusal(words: str) -> flask.Response:
    return flask.Response(words, 409, mimetype="text/plain")
