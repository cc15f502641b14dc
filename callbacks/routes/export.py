"""The routes behind Export and Share. The query string of an export is a link's."""

import io
from dataclasses import replace

import flask
import segno

from callbacks.routes.responses import download_response, text_response
from callbacks.storage.base import Store
from callbacks.update.result_source import ResultSource, leave_to_job
from callbacks.update.results import gather
from layouts.export.report import report
from layouts.inputs.address import Address, read_query
from layouts.inputs.view_options import VIEW_OF_PANEL, named_texts
from layouts.views import VIEWS
from layouts.views.base.spec import Options, Results
from solver import Scenario, ScenarioError
from solver.formats.data import csv_chunks, describing_name, write_npz
from solver.formats.files import write_scenario
from solver.formats.trades import read_trade

_NOT_READY = "This result is not ready. Try again once the page shows it."


def export_routes(store: Store) -> flask.Blueprint:
    routes = flask.Blueprint("export", __name__)

    def stored(address: Address, scenario: Scenario, view: Options) -> tuple[Results, Options]:
        found = gather(ResultSource(store, leave_to_job), scenario, view, address.pinned)
        return found.results or flask.abort(text_response(_NOT_READY, 409)), found.view

    @routes.get("/_export/<any(toml, npz, csv, html):ending>")
    def export(ending: str) -> flask.Response:
        address, scenario = _read_address()
        name = describing_name(scenario)
        if ending == "toml":
            trade = read_trade(named_texts(address.view))
            return download_response(write_scenario(scenario, trade), f"{name}-scenario.toml")
        results, view = stored(address, scenario, _with_view(address.view, "surfaces"))
        name += "-diverged" if results.run.failure else ""
        if ending == "html":
            if results.pending:
                results = replace(results, lacking="The true solution had not been computed yet.")
            return download_response(report(results, view), f"{name}-report.html")
        if ending == "csv":
            return download_response(csv_chunks(results.run.solution), f"{name}-data.csv")
        file = io.BytesIO()
        write_npz(results.run.solution, file)
        return download_response(file.getvalue(), f"{name}-data.npz")

    @routes.get("/_export/panel/<name>")
    def export_panel(name: str) -> flask.Response:
        spec = VIEWS[VIEW_OF_PANEL.get(name) or flask.abort(404)]
        download = next(p.download for p in spec.panels if p.id == name) or flask.abort(404)
        address, scenario = _read_address()
        results, view = stored(address, scenario, _with_view(address.view, spec.name))
        if results.study is None and results.lacking:
            return text_response(_NOT_READY if results.pending else results.lacking, 409)
        file_name = f"{describing_name(scenario)}-{download.ending}"
        return download_response(download.write(results, view), file_name)

    @routes.get("/_qr")
    def qr_code() -> flask.Response:
        try:
            code = segno.make_qr(flask.request.args.get("link", ""), error="l")
        except segno.DataOverflowError:
            return text_response("This link is too long for a QR code.", 400)
        image = io.BytesIO()
        code.save(image, kind="svg", omitsize=True, light="#fff", border=3)
        return flask.Response(image.getvalue(), mimetype="image/svg+xml")

    return routes


def _with_view(options: Options, name: str) -> Options:
    """The same options, as if the link had asked for the view `name`."""
    return replace(options, view=name, named=options.named | {"view"})


def _read_address() -> tuple[Address, Scenario]:
    address = read_query(flask.request.query_string.decode(errors="replace"))
    if address.scenario is None or address.dropped:
        raise ScenarioError("", " ".join(["This address names no scenario.", *address.dropped]))
    return address, address.scenario
