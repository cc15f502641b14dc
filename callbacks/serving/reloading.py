"""Werkzeug's development server, which starts afresh whenever the source changes.

A first process holds the port and only restarts a second. That one alone builds the app, so there
is one worker pool at a time, and it ends with the process.
"""

import logging
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from werkzeug import Response
from werkzeug.serving import is_running_from_reloader, run_simple

_PACKAGES = [str(Path(__file__).parents[2] / name) for name in ("solver", "layouts", "callbacks")]


def serve_reloading(build: Callable[[], Any], host: str, port: int) -> None:
    application: Any = None
    if is_running_from_reloader():
        try:
            application = build()
        except Exception:  # a slip in an edit: show it, and wait for the next edit
            logging.getLogger(__name__).exception("The app could not be built.")
            application = Response(traceback.format_exc(), 500, mimetype="text/plain")
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    run_simple(host, port, application, use_reloader=True, extra_files=_PACKAGES, threaded=True)
