"""w, V, log(−V) and the error, over two of t, x and r."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.figures import theme
from layouts.figures.field import Field, Plane, field_figure
from layouts.figures.value_axis import value_axis
from layouts.messages import Drawn, Picture
from layouts.views.declaration import (
    Declaration,
    Needs,
    Options,
    Panel,
    Results,
    Scrub,
    choice,
)
from layouts.views.picture import lacking, nearest, truth_of
from layouts.views.wording import against
from solver import Scenario
from solver.analysis.accuracy import Run, Truth, largest, pointwise_error
from solver.arrays import Array
from solver.formats.notation import number

PANELS = (
    Panel("w", "w = log(B − V)", "What the scheme computes. Lower is better for the trader."),
    Panel("value", "Value V", "The best expected utility. It should be a dome, rising with r."),
    Panel(
        "log", "log(−V)", "The loss on a log scale. Its slope in r shows the risk aversion.", "log"
    ),
    Panel("error", "Error of w", "The computed w minus the true w, node by node.", "error"),
)


@dataclass(frozen=True)
class SurfacesOptions(Options):
    axes: str = choice("Axes", {"xr": "x, r", "tx": "t, x", "tr": "t, r"})
    error: str = choice(
        "Kind of error", {"signed": "Signed", "absolute": "Absolute", "relative": "Relative"}
    )
    log: str = choice("Logarithm", {"value": "log(−V)", "loss": "log(sup u − V)"})


def needs(run: Run, view: SurfacesOptions, pinned: Scenario | None) -> Needs:
    return {"truth": truth_of(run)}


def sliders(results: Results, view: SurfacesOptions) -> list[Scrub]:
    solution = results.run.solution
    name = next(name for name in "txr" if name not in view.axes)
    nodes = getattr(solution, name)
    # Not x = 0, where nothing happens.
    return [
        Scrub(name, nodes, {"t": -1, "x": 3 * (len(nodes) - 1) // 4, "r": len(nodes) // 2}[name])
    ]


def draw(results: Results, view: SurfacesOptions) -> Picture:
    solution = results.run.solution
    name, nodes, default, _ = sliders(results, view)[0]
    index = nearest(nodes, getattr(view, name), default)
    cut = tuple(index if axis == name else slice(None) for axis in "txr")
    plane = Plane(view.axes, *(getattr(solution, axis) for axis in view.axes))
    where = f"{name} = {number(nodes[index], 4)}"
    if len(plane.first) < 2:
        why = "The run stopped on its first step, so there is no time axis to draw."
        return Picture(why, {panel.id: Drawn(None, why) for panel in PANELS})

    model, flat = solution.scenario.model, view.plots == "map"
    log_loss = solution.log_loss[cut]
    w = model.w_of(log_loss)
    value = value_axis(log_loss, model.utility.supremum)
    panels = {
        "w": Drawn(field_figure(Field(plane, w, "w", theme.VIRIDIS), flat), _remark(results)),
        "value": Drawn(field_figure(value.over(plane, theme.PLASMA), flat), value.note),
        "log": _logarithm(plane, log_loss, model.utility.supremum, view),
        "error": lacking(results),
    }
    answer = f"The value function at {where}."
    if results.truth:
        panels["error"], worst = _error(plane, w, results.truth, cut, view)
        answer = f"At {where}, the computed w is off by at most {number(worst)}."
        doubt = results.truth.solution.error_estimate or 0.0
        if doubt > worst / 10:
            answer = (
                f"At {where}, the computed w is within {number(worst)} of a reference that may "
                f"itself be off by {number(doubt, 1)}."
            )
    if results.run.failure:
        answer = (
            f"The run diverged just after t = {number(solution.t[-1], 4)}, its last frame. {answer}"
        )
    return Picture(answer, panels)


def _remark(results: Results) -> str:
    solution = results.run.solution
    if solution.history and len(solution.x) % 2 == 0:
        return "With an even nx no node lies at x = 0, so the scheme never sells the last shares."
    return ""


def _logarithm(plane: Plane, log_loss: Array, supremum: float, view: SurfacesOptions) -> Drawn:
    flat = view.plots == "map"
    if not supremum:
        return Drawn(field_figure(Field(plane, log_loss, "log(−V)", theme.OCEAN), flat))
    if view.log == "loss":
        shown = Field(plane, log_loss, "log(sup u − V)", theme.OCEAN)
        note = f"Showing log(sup u − V), with sup u = {number(supremum)}, which always exists."
        return Drawn(field_figure(shown, flat), note)
    excess = log_loss - math.log(supremum)
    exists = excess > 0
    values = log_loss + np.log(-np.expm1(-np.where(exists, excess, np.nan)))
    offer = "Choose log(sup u − V), which always exists."
    if not (exists[1:, 1:] & exists[:-1, 1:] & exists[1:, :-1] & exists[:-1, :-1]).any():
        extent = "almost everywhere" if exists.any() else "everywhere"
        return Drawn(None, f"V ≥ 0 {extent} here, so log(−V) does not exist. {offer}")
    note = f"The gap is where V ≥ 0 ({1 - exists.mean():.0%} of the nodes). {offer}"
    figure = field_figure(Field(plane, values, "log(−V)", theme.OCEAN), flat)
    return Drawn(figure, "" if exists.all() else note)


def _error(
    plane: Plane, w: Array, truth: Truth, cut: Any, view: SurfacesOptions
) -> tuple[Drawn, float]:
    """The panel, and the largest absolute error. Both come from the full grid."""
    true_w = truth.solution.scenario.model.w_of(truth.solution.log_loss[cut])
    relative, signed = view.error == "relative", view.error == "signed"
    error = pointwise_error(w, true_w, view.error) * (100 if relative else 1)
    i, k = largest(error)
    marks = np.zeros(error.shape, dtype=bool)
    marks[i, k] = True
    first, second = tuple(plane.names)
    notes = [
        f"Largest: {number(error[i, k], 4 if relative else 3)}{'%' if relative else ''} at "
        f"{first}\xa0=\xa0{number(plane.first[i])}, {second}\xa0=\xa0{number(plane.second[k], 4)}.",
        f"Against {against(truth.solution)}.",
    ]
    if relative and true_w.min() <= 0 <= true_w.max():
        notes.append("The true w passes through 0, which leaves spikes or holes.")
    guides = {}
    if truth.bounds:
        lower, upper = (bound[cut] for bound in truth.bounds)
        least, most = (w - upper)[:, k], (w - lower)[:, k]
        notes.append(
            f"The rigorous bracket puts the signed error there between {number(least[i], 4)} "
            f"and {number(most[i], 4)}."
        )
        if signed:
            guides = {"bracket: least": (k, least), "most": (k, most)}
    shown = Field(
        plane,
        error,
        {"signed": "error", "absolute": "|error|", "relative": "error in %"}[view.error],
        theme.DIVERGING if signed else theme.HEAT,
        centred=signed,
        marks=marks,
        mark_name="largest",
        guides=guides,
    )
    drawn = Drawn(field_figure(shown, view.plots == "map"), " ".join(notes))
    return drawn, float(np.abs(w - true_w).max())


VIEW = Declaration(
    name="surfaces",
    title="Surfaces",
    question="",
    panels=PANELS,
    draw=draw,
    options=SurfacesOptions,
    needs=needs,
    tools=("axes", "plots"),
    sliders=sliders,
    hidden=lambda results, view: (
        [] if results.run.solution.scenario.model.utility.supremum else ["log"]
    ),
)
