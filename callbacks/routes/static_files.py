"""Serving the page's scripts, and compressing responses.

The path of each script contains a version, so browsers may cache it for ever: a new release has
new paths. Dash does the same for its own scripts.
"""

import gzip
import hashlib
from pathlib import Path

import flask
import plotly
from dash.fingerprint import check_fingerprint
from flask_compress import Compress

from callbacks.assets import SCRIPTS, plotly_source
from layouts.schema import schema

_CACHE_FOR_EVER = "public, max-age=31536000, immutable"


def page_scripts() -> list[Path]:
    """The scripts that a served page loads: all but those for live copies."""
    return sorted(path for path in SCRIPTS.rglob("*.js") if path.parent.name != "live_copy")


def build() -> str:
    """A digest of the scripts, and of the types of the messages that they exchange."""
    digest = hashlib.sha256(repr(schema()).encode())
    for path in page_scripts():
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def script_paths(build_id: str) -> list[str]:
    """The scripts' URL paths, relative to the server's base path."""
    names = (path.relative_to(SCRIPTS).as_posix() for path in page_scripts())
    return [f"_page/{build_id}/{name}" for name in names]


def plotly_path() -> str:
    return f"_plotly/{plotly.__version__}.js"


def script_routes(build_id: str) -> flask.Blueprint:
    routes = flask.Blueprint("scripts", __name__)
    sources = {
        path: (SCRIPTS / path.split("/", 2)[2]).read_bytes() for path in script_paths(build_id)
    }

    def script(content: bytes) -> flask.Response:
        headers = {"Cache-Control": _CACHE_FOR_EVER}
        return flask.Response(content, headers=headers, mimetype="text/javascript")

    @routes.get("/_page/<path:name>")
    def page_script(name: str) -> flask.Response:
        return script(sources.get(f"_page/{name}") or flask.abort(404))

    @routes.get(f"/{plotly_path()}")
    def plotly_script() -> flask.Response:
        return script(plotly_source())

    return routes


def _script_name(request: flask.Request) -> str | None:
    """The key under which a script is kept compressed, or None if the request is for no script."""
    if request.blueprint == "scripts":
        return request.path
    if request.view_args and "fingerprinted_path" in request.view_args:
        # Without the fingerprint, or a client could fill our memory by varying it.
        name, _ = check_fingerprint(request.view_args["fingerprinted_path"])
        return f"{request.view_args['package_name']}/{name}"
    return None


def compress(server: flask.Flask) -> None:
    """Compress each script once, and keep it. Flask-Compress handles every other response."""
    server.config.update(
        COMPRESS_ALGORITHM=["zstd", "gzip"],
        COMPRESS_LEVEL=4,
        COMPRESS_ALGORITHM_STREAMING=["zstd", "deflate"],
    )
    Compress(server)
    compressed: dict[str, bytes] = {}

    @server.after_request  # the last one registered runs first
    def compress_script(response: flask.Response) -> flask.Response:
        name = _script_name(flask.request)
        if name and response.status_code == 200 and flask.request.accept_encodings["gzip"]:
            if name not in compressed:
                compressed[name] = gzip.compress(response.get_data(), compresslevel=6)
            response.set_data(compressed[name])
            response.content_encoding = "gzip"
        return response
