"""Checks that every request passes before it reaches a route, and the shared error handlers."""

import flask

from callbacks.jobs.limits import LARGEST_REQUEST
from callbacks.routes.responses import text_response
from callbacks.storage.base import StoreError
from solver import ScenarioError
from solver.formats.nesting import DEEPEST, line_nested_too_deeply


def install_guards(server: flask.Flask) -> None:
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    server.before_request(_refuse_compressed)
    server.before_request(_refuse_nested)
    server.register_error_handler(ScenarioError, lambda error: text_response(str(error), 400))
    server.register_error_handler(StoreError, lambda error: text_response(str(error), 503))
    too_large = f"A request may hold at most {LARGEST_REQUEST // 1000} kB."
    server.register_error_handler(413, lambda error: text_response(too_large, 413))


def _refuse_compressed() -> flask.Response | None:
    """Refuse a compressed body, which Dash would inflate past any limit. The page sends none."""
    if flask.request.headers.get("Content-Encoding"):
        return text_response("Compressed requests are not accepted.", 415)
    return None


def _refuse_nested() -> flask.Response | None:
    """Refuse deeply nested JSON, which would exhaust the parser's stack."""
    body = flask.request.get_data() if flask.request.method == "POST" else b""
    if b"\0" in body:  # Dash would read it as UTF-16, which the check below cannot read
        return text_response("A request must be JSON in UTF-8.", 400)
    may_be_deep = body.count(b"[") + body.count(b"{") > DEEPEST
    if may_be_deep and line_nested_too_deeply(body.decode(errors="replace")):
        return text_response(f"A request may be nested at most {DEEPEST} levels deep.", 400)
    return None
