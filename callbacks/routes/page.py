"""The page's plain HTTP routes: updates and previews, tracks, exports and health."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import flask
import msgspec
import segno

from callbacks.jobs.limits import LARGEST_REQUEST
from callbacks.jobs.manager import QueueManager
from callbacks.prefetch.service import PreviewService
from callbacks.routes.health import health
from callbacks.storage.base import StoreError
from callbacks.update.result_source import ResultSource
from callbacks.update.results import gather
from layouts.export.report import report
from layouts.inputs.address import Address, read_query
from layouts.inputs.view_options import VIEW_OF_PANEL, View, named_texts
from layouts.messages import Fault, PrefetchRequest, Reply, Request
from layouts.views import VIEWS
from layouts.views.base.spec import Options, Results
from solver import Scenario, ScenarioError
from solver.formats.data import csv_chunks, describing_name, write_npz
from solver.formats.files import write_scenario
from solver.formats.nesting import DEEPEST, line_nested_too_deeply
from solver.formats.trades import read_trade
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import quoted

_Message = TypeVar("_Message")

_OUTDATED = Fault("outdated", "The server has been upgraded. Retry loads the new page.")
_NOT_READY = "This result is not ready. Try again once the page shows it."


def guard(server: flask.Flask) -> None:
    """Bound what a request may be, and refuse in plain words."""
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    server.before_request(_refuse_compressed)
    server.before_request(_refuse_nested)
    server.register_error_handler(ScenarioError, lambda error: _words(str(error), 400))
    server.register_error_handler(StoreError, lambda error: _words(str(error), 503))
    too_large = f"A request may hold at most {LARGEST_REQUEST // 1000} kB."
    server.register_error_handler(413, lambda error: _words(too_large, 413))


def health_route(manager: QueueManager) -> flask.Blueprint:
    routes = flask.Blueprint("health", __name__)
    routes.add_url_rule("/health", "health", lambda: health(manager))
    return routes


def page_routes(manager: QueueManager, lessons_dir: Path | None, build: str) -> flask.Blueprint:
    """In the exports, a link's query names the run."""
    routes = flask.Blueprint("page", __name__)
    store = manager.queue.store
    desk = PreviewService(store, manager, lessons_dir)

    def stored(address: Address, scenario: Scenario, view: Options) -> tuple[Results, Options]:
        found = gather(ResultSource(store), scenario, view, address.pinned)
        return found.results or flask.abort(_words(_NOT_READY, 409)), found.view

    @routes.post("/_update")
    def update() -> flask.Response:
        if _received(_Stamp).build not in ("", build):
            return _json(Reply(fault=_OUTDATED))
        reply = desk.update(_received(Request))
        if isinstance(reply, bytes):
            return _packed(reply)
        if not reply.fault:
            desk.previews.prepare()
        return _json(reply)

    @routes.post("/_track")
    def track() -> flask.Response:
        wish = _received(PrefetchRequest)
        if wish.request.build not in ("", build):
            return _words(_OUTDATED.text, 409)
        if wish.request.moved not in PARAMETERS | View.parameters():
            return _words(f"There is no slider {quoted(wish.request.moved)}.", 400)
        return _packed(desk.parcel(wish))

    @routes.get("/_export/<any(toml, npz, csv, html):ending>")
    def export(ending: str) -> flask.Response:
        address, scenario = _address()
        name = describing_name(scenario)
        if ending == "toml":
            trade = read_trade(named_texts(address.view))
            return _download(write_scenario(scenario, trade), f"{name}-scenario.toml")
        results, view = stored(address, scenario, _named(address.view, "surfaces"))
        name += "-diverged" if results.run.failure else ""
        if ending == "html":
            if results.pending:
                results = replace(results, lacking="The true solution had not been computed yet.")
            return _download(report(results, view), f"{name}-report.html")
        if ending == "csv":
            return _download(csv_chunks(results.run.solution), f"{name}-data.csv")
        file = io.BytesIO()
        write_npz(results.run.solution, file)
        return _download(file.getvalue(), f"{name}-data.npz")

    @routes.get("/_export/panel/<name>")
    def export_panel(name: str) -> flask.Response:
        declared = VIEWS[VIEW_OF_PANEL.get(name) or flask.abort(404)]
        download = next(p.download for p in declared.panels if p.id == name) or flask.abort(404)
        address, scenario = _address()
        results, view = stored(address, scenario, _named(address.view, declared.name))
        if results.study is None and results.lacking:
            return _words(_NOT_READY if results.pending else results.lacking, 409)
        file_name = f"{describing_name(scenario)}-{download.ending}"
        return _download(download.write(results, view), file_name)

    @routes.get("/_qr")
    def qr_code() -> flask.Response:
        try:
            code = segno.make_qr(flask.request.args.get("link", ""), error="l")
        except segno.DataOverflowError:
            return _words("This link is too long for a QR code.", 400)
        image = io.BytesIO()
        code.save(image, kind="svg", omitsize=True, light="#fff", border=3)
        return flask.Response(image.getvalue(), mimetype="image/svg+xml")

    return routes


class _Stamp(msgspec.Struct):
    """All that can be read of a request from another release."""

    build: str = ""


def _received(kind: type[_Message]) -> _Message:
    try:
        return msgspec.json.decode(flask.request.get_data(), type=kind)
    except msgspec.DecodeError as error:
        flask.abort(_words(f"That request does not come from the page: {error}.", 400))


def _named(view: Options, name: str) -> Options:
    return replace(view, view=name, named=view.named | {"view"})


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


def _refuse_nested() -> flask.Response | None:
    body = flask.request.get_data() if flask.request.method == "POST" else b""
    if b"\0" in body:  # Dash would read it as UTF-16, whose depth is not seen here
        return _words("A request must be JSON in UTF-8.", 400)
    may_be_deep = body.count(b"[") + body.count(b"{") > DEEPEST
    if may_be_deep and line_nested_too_deeply(body.decode(errors="replace")):
        return _words(f"A request may be nested at most {DEEPEST} levels deep.", 400)
    return None


def _json(message: Any) -> flask.Response:
    return flask.Response(msgspec.json.encode(message), mimetype="application/json")


def _packed(content: bytes) -> flask.Response:
    return flask.Response(content, mimetype="application/octet-stream")


def _words(message: str, status: int) -> flask.Response:
    return flask.Response(message, status, mimetype="text/plain")


def _download(content: Any, name: str) -> flask.Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return flask.Response(content, headers=headers, mimetype="application/octet-stream")
