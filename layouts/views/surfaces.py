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
from layouts.views.base.planes import ANY_PLANE, PLANES, Cut, PlaneOptions
from layouts.views.base.spec import FrameSlider, Panel, Results, Tasks, ViewSpec, choice
from layouts.views.base.tasks import lacking, nearest, truth_of
from layouts.views.base.wording import after_divergence, make_fix, out_of_scale
from solver import Scenario, Solution
from solver.analysis.accuracy import Run
from solver.analysis.cost_accuracy import cost_accuracy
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
class SurfacesOptions(PlaneOptions):
    w: str = choice("Quantity", {"whole": "w", "excess": "w − ũ"})
    error: str = choice(
        "Kind of error", {"signed": "Signed", "absolute": "Absolute", "relative": "Relative"}
    )
    log: str = choice("Logarithm", {"value": "log(−V)", "loss": "log(sup u − V)"})


def tasks(run: Run, view: SurfacesOptions, pinned: Scenario | None) -> Tasks:
    return {"truth": truth_of(run)}


def only_frame(scenario: Scenario, view: SurfacesOptions) -> float | None:
    """A true solution with no closed form is stored for all frames at once."""
    if "t" in PLANES[ANY_PLANE.shown(scenario, view)] or not has_closed_form(scenario.model):
        return None
    times = scenario.grid.frame_times()
    return float(times[nearest(times, view.t)])


def sliders(results: Results, view: SurfacesOptions) -> list[FrameSlider]:
    solution = results.run.solution
    reached = solution.t if results.run.failure else solution.scenario.grid.frame_times()
    return ANY_PLANE.cut(results, view, t=reached).sliders


def draw(results: Results, view: SurfacesOptions) -> ViewContent:
    solution, cut = results.run.solution, ANY_PLANE.cut(results, view)
    if len(cut.plane.first) < 2:
        why = "The run stopped on its first step, so there is no time axis to draw."
        return ViewContent(why, {panel.id: PanelContent(None, why) for panel in PANELS})

    flat, supremum = view.plots == "map", solution.scenario.model.utility.supremum
    log_loss = solution.log_loss[cut.index]
    answer, accuracy = f"The value function at {cut.where()}.", None
    if truth := results.truth:
        accuracy = cost_accuracy(solution, truth.solution, cut.held)
        answer = accuracy_sentence(cut, accuracy)
    painters: dict[str, Callable[[], PanelContent]] = {
        "w": lambda: _w(solution, cut, view),
        "value": lambda: _value(cut, log_loss, supremum, flat),
        "log": lambda: _logarithm(cut, log_loss, supremum, view),
        "error": lambda: (
            error_surface(solution, truth, cut, accuracy, view.error, flat)
            if truth
            else lacking(results)
        ),
    }
    # Those that an enlarged plot hides would only weigh down its track.
    in_sight = painters.keys() & view.focus.split(",") or painters.keys()
    panels = {
        name: paint() if name in in_sight else PanelContent(None)
        for name, paint in painters.items()
    }
    picture = ViewContent(after_divergence(results.run, answer), panels)
    if results.run.failure:
        return picture  # the indicator has its remedy
    if window := misfit(solution.scenario):
        panels["w"].note = f"{out_of_scale(window)} {panels['w'].note}".strip()
        picture.fix = make_fix("Fit the window", window.fix)
    if accuracy and accuracy.inaccurate and solution.converged:
        picture.fix = accuracy_fix.FIX
    return picture


def _w(solution: Solution, cut: Cut, view: SurfacesOptions) -> PanelContent:
    model, flat = solution.scenario.model, view.plots == "map"
    w, note = model.w_of(solution.log_loss[cut.index]), ""
    if solution.history and any(count % 2 == 0 for count in solution.scenario.shape[:-1]):
        note = "With an even nx no node lies at x = 0, so the scheme never sells the last shares."
    if view.w == "whole":
        return PanelContent(field_figure(Field(cut.plane, w, "w", theme.VIRIDIS), flat), note)
    t, *held, r = cut.coordinates().values()
    excess = w - model.w_of(model.steady_log_loss(t, tuple(held), r))
    return PanelContent(
        field_figure(Field(cut.plane, excess, "w − ũ", theme.VIRIDIS), flat),
        note,
        title="w − ũ",
        caption="What is left when the singularity ũ is taken out. The true one fades as t → 0.",
    )


def _value(cut: Cut, log_loss: Array, supremum: float, flat: bool) -> PanelContent:
    value = value_axis(log_loss, supremum)
    return PanelContent(field_figure(value.over(cut.plane, theme.PLASMA), flat), value.note)


def _cells(exists: Mask) -> Mask:
    return exists[1:, 1:] & exists[:-1, 1:] & exists[1:, :-1] & exists[:-1, :-1]


def _stands_in(log_loss: Array, supremum: float, view: SurfacesOptions) -> bool:
    """Is log(sup u − V) shown because too little of log(−V) exists, and nobody asked for that?"""
    if not supremum or view.log == "loss" or "log" in view.named:
        return False
    return bool(_cells(log_loss > math.log(supremum)).mean() < _LEAST_PICTURE)


def _logarithm(cut: Cut, log_loss: Array, supremum: float, view: SurfacesOptions) -> PanelContent:
    def figure(values: Array, name: str) -> theme.Figure:
        return field_figure(Field(cut.plane, values, name, theme.OCEAN), view.plots == "map")

    if not supremum:
        return PanelContent(figure(log_loss, "log(−V)"))
    excess = log_loss - math.log(supremum)
    exists = excess > 0
    share = min(max(1 - exists.mean(), 0.01), 0.99)
    extent = f"at {share:.0%} of the nodes" if exists.any() else "everywhere here"
    loss = f"log(sup u − V), with sup u = {number(supremum)}"
    if view.log == "loss" or _stands_in(log_loss, supremum, view):
        note = f"This is {loss}."
        if view.log == "value":
            note = f"log(−V) does not exist where V ≥ 0, which is {extent}. {note}"
        return PanelContent(figure(log_loss, "log(sup u − V)"), note, title="log(sup u − V)")
    advice = "Choose log(sup u − V), which always exists."
    if not _cells(exists).any():
        return PanelContent(None, f"V ≥ 0 {extent}, so log(−V) does not exist. {advice}")
    values = log_loss + np.log(-np.expm1(-np.where(exists, excess, np.nan)))
    note = "" if exists.all() else f"The gap is where V ≥ 0, {extent}. {advice}"
    return PanelContent(figure(values, "log(−V)"), note)


def hidden(results: Results, view: SurfacesOptions) -> list[str]:
    same_logarithms = not results.run.solution.scenario.model.utility.supremum
    return ANY_PLANE.hidden(results, view) + ["log"] * same_logarithms


def chosen(results: Results, view: SurfacesOptions) -> Texts:
    solution, cut = results.run.solution, ANY_PLANE.cut(results, view)
    supremum = solution.scenario.model.utility.supremum
    loss = len(cut.plane.first) > 1 and _stands_in(solution.log_loss[cut.index], supremum, view)
    return ANY_PLANE.chosen(results, view) | ({"log": "loss"} if loss else {})


VIEW = ViewSpec(
    name="surfaces",
    title="Surfaces",
    question="",
    panels=PANELS,
    draw=draw,
    options=SurfacesOptions,
    tasks=tasks,
    task_kinds=(accuracy_fix.SEARCH,),
    tools=("axes", "plots"),
    only_frame=only_frame,
    sliders=sliders,
    hidden=hidden,
    chosen=chosen,
)
