"""Plain HTTP routes: health, a view's frames, and exports. A link's query names the run."""

import io
import threading
from dataclasses import replace
from typing import Any

import flask
import orjson

from callbacks.gathering import gather
from callbacks.jobs.limits import LARGEST_REQUEST
from callbacks.jobs.manager import BoardManager
from callbacks.jobs.storage import StorageError
from layouts.address import Address, read_query
from layouts.report import report
from layouts.view import View
from layouts.views import frames
from layouts.views.picture import Results
from solver import Scenario, ScenarioError
from solver.formats.data import csv_chunks, describing_name, write_npz
from solver.formats.files import write_scenario


def add_routes(server: flask.Flask, manager: BoardManager) -> None:
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    server.before_request(_refuse_compressed)
    server.register_error_handler(ScenarioError, lambda error: _words(str(error), 400))
    server.register_error_handler(StorageError, lambda error: _words(str(error), 503))
    too_large = f"A request may hold at most {LARGEST_REQUEST // 1000} kB."
    server.register_error_handler(413, lambda error: _words(too_large, 413))

    def results(address: Address, scenario: Scenario, view: View, whole: bool = True) -> Results:
        found = gather(manager.board.storage, scenario, view, address.pinned)
        if found.results is None or (whole and found.missing):
            flask.abort(_words("This result is not ready. Try again once the page shows it.", 409))
        return found.results

    @server.get("/health")
    def health() -> tuple[dict[str, Any], int]:
        try:
            jobs, workers = manager.board.storage.read_all("jobs").values(), manager.workers()
        except StorageError as error:
            return {"status": "down", "problem": str(error)}, 503
        counts = {p: sum(job["phase"] == p for job in jobs) for p in ("queued", "running")}
        status, code = ("ok", 200) if workers == "ready" else ("down", 503)
        return {"status": status, "workers": workers, **counts}, code

    drawing = threading.Lock()

    @server.get("/_frames")
    def all_frames() -> flask.Response:
        """One page at a time, and a mere prefetch never waits: new pictures come first."""
        if not drawing.acquire(blocking="X-Prefetch" not in flask.request.headers):
            return flask.Response(status=204)
        try:
            address, scenario = _address()
            pictures = frames(results(address, scenario, address.view, whole=False), address.view)
            return flask.Response(orjson.dumps(pictures), mimetype="application/json")
        finally:
            drawing.release()

    @server.get("/_export/<any(toml, npz, csv, html):ending>")
    def export(ending: str) -> flask.Response:
        address, scenario = _address()
        name, view = describing_name(scenario), replace(address.view, view="surfaces")
        if ending == "toml":
            return _download(write_scenario(scenario), f"{name}-scenario.toml")
        found = results(address, scenario, view, whole=False)
        name += "-diverged" if found.run.failure else ""
        if ending == "html":
            if found.truth is None:
                found = replace(found, lacking="The true solution had not been computed yet.")
            return _download(report(found, view), f"{name}-report.html")
        if ending == "csv":
            return _download(csv_chunks(found.run.solution), f"{name}-data.csv")
        file = io.BytesIO()
        write_npz(found.run.solution, file)
        return _download(file.getvalue(), f"{name}-data.npz")


def _address() -> tuple[Address, Scenario]:
    address = read_query(flask.request.query_string.decode(errors="replace"))
    if address.scenario is None or address.dropped:
        raise ScenarioError("", " ".join(["This address names no scenario.", *address.dropped]))
    return address, address.scenario


def _refuse_compressed() -> flask.Response | None:
    """Dash would inflate such a body, past any limit on its size. The page never sends one."""
    if flask.request.headers.get("Content-Encoding"):
        return _words("Compressed requests are not accepted.", 415)
    return None


def _words(message: str, status: int) -> flask.Response:
    return flask.Response(message, status, mimetype="text/plain")


def _download(content: Any, name: str) -> flask.Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return flask.Response(content, headers=headers, mimetype="application/octet-stream")
