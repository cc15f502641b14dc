"""w, V, log(−V) and the error, over two of the variables."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from layouts.figures import theme
from layouts.figures.field import Field, field_figure
from layouts.figures.value_axis import value_axis
from layouts.messages import PanelContent, Texts, ViewContent
from layouts.stability import accuracy_fix
from layouts.views.base.error_surface import accuracy_sentence, error_surface
from layouts.views.base.planes import ANY_PLANE, PLANES, Cut
from layouts.views.base.solutions import (
    SolutionOptions,
    about_truth,
    frame_times,
    offer_truth,
    shown_solutions,
    truth_for,
)
from layouts.views.base.spec import FrameSlider, Panel, Results, Tasks, ViewSpec, choice
from layouts.views.base.tasks import lacking, nearest, unavailable
from layouts.views.base.wording import after_divergence, make_fix, out_of_scale
from solver import Scenario, Solution
from solver.analysis.accuracy import Run
from solver.analysis.cost_accuracy import CostAccuracy, cost_accuracy
from solver.analysis.revenue import misfit
from solver.arrays import Array, Mask
from solver.formats.notation import number
from solver.references import has_closed_form

PANELS = (
    Panel("w", "w = log(B − V)", "What the scheme computes. Lower is better for the trader.", "w"),
    Panel("value", "Value V", "The best expected utility. It should be a dome, rising with r."),
    Panel("log", "log(−V)", "The loss on a log scale. It is steep in r if risk is feared.", "log"),
    Panel("error", "Error of w", "The computed w minus the true w, node by node.", "error"),
)
_LEAST_PICTURE = 0.25  # the share of the cells on which log(−V) must exist


@dataclass(frozen=True)
class SurfacesOptions(SolutionOptions):
    w: str = choice("Quantity", {"whole": "w", "excess": "w − ũ"})
    error: str = choice(
        "Kind of error", {"signed": "Signed", "absolute": "Absolute", "relative": "Relative"}
    )
    log: str = choice("Logarithm", {"value": "log(−V)", "loss": "log(sup u − V)"})


def tasks(run: Run, view: SurfacesOptions, pinned: Scenario | None) -> Tasks:
    return {"truth": truth_for(run, view)}


def only_frame(scenario: Scenario, view: SurfacesOptions) -> float | None:
    """The time of the one frame drawn. None if t is an axis, or there is no closed form."""
    if "t" in PLANES[ANY_PLANE.shown(scenario, view)] or not has_closed_form(scenario.model):
        return None
    times = scenario.grid.frame_times()
    return float(times[nearest(times, view.t)])


def sliders(results: Results, view: SurfacesOptions) -> list[FrameSlider]:
    return ANY_PLANE.cut(results, view, t=frame_times(results, view)).sliders


def draw(results: Results, view: SurfacesOptions) -> ViewContent:
    run, truth, shown = results.run, results.truth, shown_solutions(results, view)
    if not shown:
        return unavailable(PANELS, results)
    cut, flat = ANY_PLANE.cut(results, view, t=shown[0].t), view.plots == "map"
    if len(cut.plane.first) < 2:
        why = "The run stopped on its first step, so there is no time axis to draw."
        empty = {panel.id: PanelContent(None, why) for panel in PANELS}
        return ViewContent(why, empty, offer_truth(view))

    has_error = not (run.failure and view.solution == "true")
    accuracy = None
    if truth and has_error:
        accuracy = cost_accuracy(run.solution, truth.solution, cut.held)

    def error() -> PanelContent:
        if not has_error:
            return PanelContent(None, f"The scheme has no result to compare. {run.failure}")
        if not truth:
            return lacking(results)
        return error_surface(run.solution, truth, cut, accuracy, view.error, flat)

    log_loss, supremum = _log_loss(shown, cut), run.solution.scenario.model.utility.supremum
    painters: dict[str, Callable[[], PanelContent]] = {
        "w": lambda: _w(shown[0], log_loss, cut, view),
        "value": lambda: _value(cut, log_loss, supremum, flat),
        "log": lambda: _logarithm(cut, log_loss, supremum, view),
        "error": error,
    }
    # Panels behind an enlarged one are left empty, which makes its prefetched pictures smaller.
    in_sight = painters.keys() & view.focus.split(",") or painters.keys()
    panels = {
        name: paint() if name in in_sight else PanelContent(None)
        for name, paint in painters.items()
    }
    content = ViewContent(_headline(results, view, cut, accuracy), panels)
    if run.failure:
        content.fix = offer_truth(view)  # the indicator has the fix for the run itself
        return content
    if window := misfit(run.solution.scenario):
        panels["w"].note = "Window out of scale"
        panels["w"].detail = f"{out_of_scale(window)} {panels['w'].detail}".strip()
        content.fix = make_fix("Fit the window", window.fix)
    if accuracy and accuracy.inaccurate and run.solution.converged and view.solution != "true":
        content.fix = accuracy_fix.FIX
    return content


def _log_loss(shown: list[Solution], cut: Cut) -> Array:
    """ψ on the plane, indexed [solution, first axis, second axis]."""
    return np.array([solution.log_loss[cut.index] for solution in shown])


def _headline(
    results: Results, view: SurfacesOptions, cut: Cut, accuracy: CostAccuracy | None
) -> str:
    source = about_truth(results, view)
    if view.solution == "true":
        return f"The true solution at {cut.where()}. {source}"
    sentence = f"The value function at {cut.where()}."
    if results.truth:
        sentence = accuracy_sentence(cut, accuracy)
    return f"{after_divergence(results.run, sentence)} {source}".strip()


def _w(solution: Solution, log_loss: Array, cut: Cut, view: SurfacesOptions) -> PanelContent:
    model, name = solution.scenario.model, "w"
    w, panel = model.w_of(log_loss), PanelContent(None)
    if solution.history and any(count % 2 == 0 for count in solution.scenario.shape[:-1]):
        panel.note = "No node at x = 0"
        panel.detail = (
            "With an even nx no node lies at x = 0, so the scheme never sells the last shares."
        )
    if view.w == "excess":
        t, *held, r = cut.coordinates().values()
        w = w - model.w_of(model.steady_log_loss(t, tuple(held), r))
        panel.title = name = "w − ũ"
        panel.caption = (
            "What is left when the singularity ũ is taken out. The true one fades as t → 0."
        )
    shown = Field.layered(cut.plane, w, name, theme.VIRIDIS)
    panel.figure = field_figure(shown, view.plots == "map")
    return panel


def _value(cut: Cut, log_loss: Array, supremum: float, flat: bool) -> PanelContent:
    value = value_axis(log_loss, supremum)
    figure = field_figure(value.over(cut.plane, theme.PLASMA), flat)
    return PanelContent(figure, value.note, detail=value.warning)


def _cells(exists: Mask) -> Mask:
    """The cells whose four corners all exist."""
    return exists[1:, 1:] & exists[:-1, 1:] & exists[1:, :-1] & exists[:-1, :-1]


def _falls_back(log_loss: Array, supremum: float, view: SurfacesOptions) -> bool:
    """Is log(sup u − V) shown unasked, because too little of log(−V) exists?"""
    if not supremum or view.log == "loss" or "log" in view.named:
        return False
    return bool(_cells(log_loss[0] > math.log(supremum)).mean() < _LEAST_PICTURE)


def _logarithm(cut: Cut, log_loss: Array, supremum: float, view: SurfacesOptions) -> PanelContent:
    def figure(values: Array, name: str) -> theme.Figure:
        shown = Field.layered(cut.plane, values, name, theme.OCEAN)
        return field_figure(shown, view.plots == "map")

    if not supremum:
        return PanelContent(figure(log_loss, "log(−V)"))
    excess = log_loss - math.log(supremum)
    exists = excess[0] > 0
    share = min(max(1 - exists.mean(), 0.01), 0.99)
    extent = f"at {share:.0%} of the nodes" if exists.any() else "everywhere here"
    if view.log == "loss" or _falls_back(log_loss, supremum, view):
        name, note = "log(sup u − V)", f"sup u = {number(supremum)}"
        detail = f"This is {name}, with {note}."
        if view.log == "value":
            detail = f"log(−V) does not exist where V ≥ 0, which is {extent}. {detail}"
        return PanelContent(figure(log_loss, name), note, title=name, detail=detail)
    advice = "Choose log(sup u − V), which always exists."
    if not _cells(exists).any():
        return PanelContent(None, f"V ≥ 0 {extent}, so log(−V) does not exist. {advice}")
    values = log_loss + np.log(-np.expm1(-np.where(excess > 0, excess, np.nan)))
    panel = PanelContent(figure(values, "log(−V)"))
    if not exists.all():
        panel.note, panel.detail = "Gap: V ≥ 0", f"The gap is where V ≥ 0, {extent}. {advice}"
    return panel


def hidden(results: Results, view: SurfacesOptions) -> list[str]:
    same_logarithms = not results.run.solution.scenario.model.utility.supremum
    return ANY_PLANE.hidden(results, view) + ["log"] * same_logarithms


def chosen(results: Results, view: SurfacesOptions) -> Texts:
    choices = ANY_PLANE.chosen(results, view)
    if shown := shown_solutions(results, view):
        cut = ANY_PLANE.cut(results, view, t=shown[0].t)
        supremum = shown[0].scenario.model.utility.supremum
        if len(cut.plane.first) > 1 and _falls_back(_log_loss(shown, cut), supremum, view):
            choices["log"] = "loss"
    return choices


VIEW = ViewSpec(
    name="surfaces",
    title="Surfaces",
    panels=PANELS,
    draw=draw,
    options=SurfacesOptions,
    tasks=tasks,
    task_kinds=(accuracy_fix.SEARCH,),
    tools=("solution", "axes", "plots"),
    only_frame=only_frame,
    sliders=sliders,
    hidden=hidden,
    chosen=chosen,
)
