"""The server for `--debug`: Werkzeug's, which restarts whenever the source changes.

A parent process holds the port, and restarts a child. Only the child builds the app, so there is
one worker pool at a time, and it ends with that child.
"""

import json
import logging
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import flask
from werkzeug.serving import is_running_from_reloader, run_simple

_ROOT = Path(__file__).parents[2]
_FOLDERS = ("solver", "layouts", "callbacks", "assets/js")
_READ_AT_THE_START = {".py", ".js", ".html", ".md", ".toml"}  # Dash itself swaps style sheets


def serve_reloading(build: Callable[[], flask.Flask], host: str, port: int) -> None:
    application: Any = None
    if is_running_from_reloader():
        try:
            application = build()
            application.after_request(_reload_whole_page)
        except Exception:  # a mistake in the last edit: show it, and wait for the next edit
            logging.getLogger(__name__).exception("The app could not be built.")
            application = flask.Response(traceback.format_exc(), 500, mimetype="text/plain")
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    paths = (path for folder in _FOLDERS for path in (_ROOT / folder).rglob("*"))
    watched = [str(path) for path in paths if path.suffix in _READ_AT_THE_START]
    run_simple(host, port, application, use_reloader=True, extra_files=watched, threaded=True)


def _reload_whole_page(response: flask.Response) -> flask.Response:
    """After a restart Dash would fetch only the layout again, and keep the old scripts."""
    if flask.request.path.endswith("/_reload-hash") and response.is_json:
        response.set_data(json.dumps(response.get_json() | {"hard": True}))
    return response
