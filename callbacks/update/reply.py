"""Building the reply to a page's request.

A request holds all of the page's settings, so the server keeps no state about a page. The reply has
the controls' messages, the stability indicator, the view's content, and any job to start next.
"""

import logging
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from msgspec import structs

from callbacks.jobs.limits import MOST_NODES, check_limits
from callbacks.jobs.task import task_key, write_task
from callbacks.storage.base import StoreError
from callbacks.update.accuracy_fix import load_accuracy_fix
from callbacks.update.load import lesson_place, load
from callbacks.update.result_source import ResultSource
from callbacks.update.results import Gathered, gather, gather_truth
from callbacks.version import CODE_VERSION
from layouts.inputs.address import write_query
from layouts.inputs.curve_plots import AVERSION_CURVE, curve_plots
from layouts.inputs.form import Form, read_form
from layouts.inputs.view_options import View, named_view
from layouts.messages import Controls, Fault, Job, LoadAccuracyFix, Reply, Request, Settings
from layouts.stability.indicator import indicator
from layouts.stability.refusal import refusal_fixes, refusal_indicator
from layouts.views.base.render import render_view
from layouts.views.base.solutions import offer_truth, shows_only_truth
from layouts.views.base.spec import Options
from solver import Scenario, ScenarioError
from solver.formats.data import describing_name
from solver.formats.notation import write_value

VERSION = CODE_VERSION[:12]
_log = logging.getLogger(__name__)


def build_reply(request: Request, source: ResultSource, lessons_dir: Path | None = None) -> Reply:
    """The reply to a request. After an error it has a `fault`, and what was filled in so far."""
    reply = Reply(version=VERSION)
    try:
        _fill(reply, request, source, lessons_dir)
    except ScenarioError as error:
        reply.fault = Fault("refused", str(error))
    except StoreError as error:
        reply.fault = Fault("store", str(error))
    except Exception as error:
        _log.exception("An update failed: %s", request)
        problem = f"The server could not draw this ({type(error).__name__}); its log has more."
        reply.fault = Fault("internal", problem)
    return reply


def _fill(reply: Reply, request: Request, source: ResultSource, lessons_dir: Path | None) -> None:
    """Load new settings if asked to, check them, and fill in the controls and the picture."""
    settings = request.settings
    if isinstance(request.load, LoadAccuracyFix):
        form = read_form(settings.form)
        if (view := _read_view(settings, form)) and form.scenario:
            settings, reply.notice, reply.job = load_accuracy_fix(
                settings, form.scenario, view, source
            )
    elif request.load:
        settings, reply.notice = load(request.load, settings, lessons_dir)
    form = read_form(settings.form, request.moved)
    view = _read_view(settings, form)
    reply.settings = structs.replace(settings, form=form.texts)
    if request.mode == "final":
        reply.lesson = lesson_place(settings.page, lessons_dir)
    scenario = form.scenario
    try:
        if scenario and view:
            pinned = read_form(settings.pin).scenario if settings.pin else None
            shown = replace(view, plots="map") if request.flat else view
            _add_picture(reply, request, source, scenario, shown, pinned)
    except ScenarioError as error:
        form.refuse(error)
    finally:
        numbers = {n: write_value(v) for n, v in scenario.values().items()} if scenario else {}
        names = list(dict.fromkeys([*form.shown(), AVERSION_CURVE]))
        reply.controls = Controls(form.errors, form.notes, names, form.disabled(), numbers)
        reply.controls.curves = curve_plots(scenario) if scenario else {}


def _add_picture(
    reply: Reply,
    request: Request,
    source: ResultSource,
    scenario: Scenario,
    view: Options,
    pinned: Scenario | None,
) -> None:
    if request.mode == "final":
        reply.query, reply.file_name = write_query(scenario, pinned), describing_name(scenario)
    try:
        found = _gather_for(reply, request, source, scenario, view, pinned)
        if (task := found.missing) and not reply.job:
            reply.job = Job(task_key(task), write_task(task), task.kind.label)
        if found.results and not reply.indicator:
            reply.indicator = indicator(scenario, found.results.run, charts=request.charts)
            if not request.charts:  # this gauge is then hidden, and it would need every frame
                del reply.indicator.gauges["jump"]
        if found.results:
            reply.content = render_view(found.results, found.view, pinned)
        reply.declined = found.declined
        if request.mode == "final" and found.damaged:
            reply.notice = "A stored result was damaged, so it is being solved again."
    finally:
        reply.indicator = reply.indicator or indicator(scenario)


def _gather_for(
    reply: Reply,
    request: Request,
    source: ResultSource,
    scenario: Scenario,
    view: Options,
    pinned: Scenario | None,
) -> Gathered:
    """The picture's results. If the run is refused, the reply gets its verdict and its fixes."""
    try:
        if request.mode == "forecast":
            check_limits(scenario)
            return Gathered(view)
        drags_parameter = request.mode == "preview" and request.moved not in View.parameters()
        return gather(source, scenario, view, pinned, drags_parameter and not request.charts)
    except ScenarioError as error:
        reply.indicator = refusal_indicator(error)
        fixes = refusal_fixes(scenario, error) if request.mode == "final" else []
        if shows_only_truth(view):
            reply.fixes = fixes  # in case there is no true solution either
            found = gather_truth(source, scenario, view, error)
            reply.indicator.fix, reply.fixes = next(iter(fixes), None), []
            return found
        # The true solution needs as many nodes, and may come from the precise method.
        has_truth = math.prod(scenario.shape) <= MOST_NODES and scenario.scheme.method != "precise"
        truth = offer_truth(view) if has_truth and request.mode == "final" else None
        reply.fixes = [*fixes, truth] if truth else fixes
        raise


def _read_view(settings: Settings, form: Form) -> Options | None:
    values: dict[str, Any] = {}
    for name, parameter in View.parameters().items():
        try:
            if settings.view.get(name):
                values[name] = parameter.read(name, settings.view[name])
        except ScenarioError as error:
            form.refuse(error)
    return None if form.errors else named_view(values, settings.page)
