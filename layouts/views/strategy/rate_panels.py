"""The rate that the run computes, its error and, with two assets, the flow that the rates make."""

from dataclasses import replace
from typing import Any

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import curve
from layouts.figures.encoding import thinned
from layouts.figures.field import Field, Plane, field_figure
from layouts.messages import PanelContent
from layouts.views.base.spec import Results
from layouts.views.base.tasks import lacking, nearest
from layouts.views.strategy.options import StrategyOptions
from solver import Solution
from solver.analysis.accuracy import Errors, measure_errors
from solver.arrays import Array, Mask
from solver.formats.notation import amount, number
from solver.references import has_closed_form
from solver.trading.study import StrategyStudy

_ARROWS = 11  # along each axis
# Drawn over the map, which still takes every click.
_OVERLAY: dict[str, Any] = {"hoverinfo": "skip", "hovertemplate": None}


def rate(results: Results, view: StrategyOptions) -> PanelContent:
    solution = results.run.solution
    cut, plane, where = _cut(solution, view)
    brief = f"Error not known{' yet' * results.pending}"
    wrong, note = None, f"At {where}. Its error is not known{' yet' * results.pending}."
    if results.truth:
        errors = _errors(results, view)
        wrong = wrong_way(_rate(solution, view)[cut], errors)
        brief = f"Largest error: {errors.largest()}"
        note = f"At {where}. {brief}."
        if wrong.any():
            share = number(100 * wrong.mean(), 2)
            note += f" At the marks ({share}% of the nodes) it says to trade the wrong way."
    shown = Field(
        plane,
        _rate(solution, view)[cut],
        "ξ*" + _subscript(solution, view),
        theme.DIVERGING,
        centred=True,
        marks=wrong,
        mark_name="wrong way",
    )
    return PanelContent(field_figure(shown, view.plots == "map"), brief, detail=note)


def rate_error(results: Results, view: StrategyOptions) -> PanelContent:
    if not results.truth:
        return lacking(results)
    solution, errors = results.run.solution, _errors(results, view)
    cut, plane, _ = _cut(solution, view)
    worst = errors.largest()
    marks = np.zeros(errors.signed.shape, dtype=bool)
    marks[worst.index] = True
    name = f"error of ξ*{_subscript(solution, view)}"
    shown = Field(plane, errors.signed, name, theme.DIVERGING, centred=True)
    computed = _rate(solution, view)[cut][worst.index]
    accuracy = f"good to {number(errors.uncertainty.max(), 1)}"
    if has_closed_form(solution.scenario.model):
        accuracy = "exact to rounding"
    note = f"Against the {results.truth.solution.source}, whose rate is {accuracy}."
    if worst.unknown:
        note = f"The error is {worst}. {note}"
    else:
        true = computed - errors.signed[worst.index]
        note = f"At the mark the rate is {amount(computed)}, and truly {amount(true)}. {note}"
        shown = replace(shown, marks=marks, mark_name="largest")
    return PanelContent(field_figure(shown, view.plots == "map"), f"Largest: {worst}", detail=note)


def wrong_way(computed: Array, errors: Errors) -> Mask:
    """Where the run buys and the true trader surely sells, or the reverse."""
    true = computed - errors.signed
    rounding = 1e-9 * np.abs(true).max()
    return (computed * true < 0) & (np.abs(true) > errors.uncertainty + rounding)


def flow(results: Results, view: StrategyOptions) -> PanelContent:
    best = results.truth.solution if results.truth else results.run.solution
    cut, plane, where = _cut(best, view)
    sure = best.scenario.model.utility.certainty_equivalent(best.log_loss[cut])
    figure = field_figure(Field(plane, best.r[cut[-1]] - sure, "sure cost", theme.BLUES), True)
    figure["data"].append(_arrows(plane, *(-rate[cut] for rate in best.rates)))
    study: StrategyStudy | None = results.study
    if study:
        first, second = study.held.T
        now = [study.elapsed[-1] - best.t[cut[0]]]
        x, x2 = (np.interp(now, study.elapsed, held) for held in (first, second))
        colour, dot = theme.VERMILION, {"size": 11, "line": {"color": "white", "width": 1.5}}
        name = "path" if study.plan.exact else "average path"
        style: Any = {"mode": "markers", "marker": dot | {"color": colour}}
        figure["data"] += [
            curve(first, second, name, colour, line={"color": colour, "width": 3}, **_OVERLAY),
            curve(x, x2, "now", colour, **style, **_OVERLAY),
        ]
    figure["layout"]["showlegend"] = False
    detail = f"At {where}, by the {best.source}."
    return PanelContent(figure, f"At {where}", click=("shares", "shares2"), detail=detail)


def _arrows(plane: Plane, across: Array, up: Array) -> theme.Figure:
    """The flow's arrows. Lengths grow as the root of the speed, so that slow trading shows."""
    rows, columns = (thinned(len(nodes), _ARROWS)[1:-1] for nodes in (plane.first, plane.second))
    tails = np.array(np.meshgrid(plane.first[rows], plane.second[columns], indexing="ij"))
    velocity = np.array([across, up])[:, rows][:, :, columns]
    room = np.array([np.ptp(plane.first), np.ptp(plane.second)]) / (_ARROWS - 1)
    speed = np.hypot(*(velocity / room[:, None, None]))
    moving = speed > 1e-9 * speed.max()
    heads = tails[:, moving] + 0.9 * velocity[:, moving] / np.sqrt(speed[moving] * speed.max())
    x, y = np.stack([tails[:, moving], heads, heads * np.nan], axis=-1).reshape(2, -1)
    tips = {"symbol": "arrow", "angleref": "previous", "size": [0, 7, 0] * int(moving.sum())}
    style: Any = {"line": {"color": theme.INK, "width": 1}, "mode": "lines+markers"}
    marker = tips | {"color": theme.INK, "opacity": 1, "line": {"width": 0}}
    return curve(x, y, "flow", theme.INK, marker=marker, **style, **_OVERLAY)


def start_node(solution: Solution, view: StrategyOptions) -> int:
    return nearest(solution.r, view.revenue or 0.0)


def _cut(solution: Solution, view: StrategyOptions) -> tuple[Any, Plane, str]:
    frame = nearest(solution.t, view.t)
    where = f"t = {number(solution.t[frame], 4)}"
    if solution.x2 is None:
        return (frame,), Plane("xr", solution.x, solution.r), where
    k = nearest(solution.r, view.r, start_node(solution, view))
    plane = Plane(("x", "x2"), solution.x, solution.x2)
    return np.s_[frame, :, :, k], plane, f"{where} and r = {amount(solution.r[k])}"


def _rate(solution: Solution, view: StrategyOptions) -> Array:
    return solution.rates[-1] if view.asset == "2" else solution.rate


def _subscript(solution: Solution, view: StrategyOptions) -> str:
    return "" if solution.x2 is None else "₂" if view.asset == "2" else "₁"


def _errors(results: Results, view: StrategyOptions) -> Errors:
    assert results.truth
    solution = results.run.solution
    quantity = "rate2" if _subscript(solution, view) == "₂" else "rate"
    return measure_errors(solution, results.truth.solution, quantity)[_cut(solution, view)[0]]
