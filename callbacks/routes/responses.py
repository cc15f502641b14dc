"""The kinds of response that several routes give."""

from typing import Any

import flask


def text_response(message: str, status: int) -> flask.Response:
    """A refusal or an error, in words that the page shows as they are."""
    return flask.Response(message, status, mimetype="text/plain")


def download_response(content: Any, file_name: str) -> flask.Response:
    headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
    return flask.Response(content, headers=headers, mimetype="application/octet-stream")
