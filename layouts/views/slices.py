"""Cuts through a point along x and along r, of this run beside others."""

from typing import Any, NamedTuple

import numpy as np

from layouts.figures.curves import chart, curve, titled
from layouts.figures.encoding import legible
from layouts.figures.field import axis
from layouts.figures.theme import BLUE, GREY, ORANGE, VERMILION
from layouts.figures.value_axis import value_axis
from layouts.messages import Drawn
from layouts.views.declaration import Results
from solver import Solution
from solver.analysis.comparison import resample
from solver.arrays import Array, Mask
from solver.formats.notation import number

_STYLES = {"this run": (BLUE, "solid"), "true": (GREY, "dash"), "pinned": (ORANGE, "dashdot")}


class Point(NamedTuple):
    frame: int
    i: int
    k: int


def pinned_frame(results: Results, frame: int) -> tuple[Solution, int] | None:
    """The pinned run and its frame at the same time, if it has one."""
    if not results.pinned:
        return None
    pinned = results.pinned.solution
    same = np.flatnonzero(np.isclose(pinned.t, results.run.solution.t[frame], 1e-9, 0))
    return (pinned, int(same[0])) if same.size else None


def cut(
    results: Results, point: Point, along: str, quantity: str, fails: Mask | None = None
) -> Drawn:
    """The "V" or "w" of this run, the truth and the pinned run, on this run's nodes."""
    solution = results.run.solution
    line: Any = np.s_[:, point.k] if along == "x" else np.s_[point.i, :]
    nodes = getattr(solution, along)
    sources = {"this run": (solution, solution.log_loss[point.frame][line])}
    if results.truth:
        truth = results.truth.solution
        sources["true"] = (truth, truth.log_loss[point.frame][line])
    if match := pinned_frame(results, point.frame):
        pinned, frame = match
        sources["pinned"] = (
            pinned,
            resample(pinned, pinned.log_loss[frame], solution.x, solution.r)[line],
        )

    with np.errstate(invalid="ignore"):  # NaN where the pinned run's window ends
        heights, y_axis, note = _heights(list(sources.values()), quantity)
    data = [
        curve(nodes, row, name, *_STYLES[name]) for name, row in zip(sources, heights, strict=True)
    ]
    if fails is not None and fails[line].any():
        style: Any = {"mode": "markers", "marker": {"symbol": "x", "size": 8, "color": VERMILION}}
        bad = fails[line]
        data.append(curve(nodes[bad], heights[0][bad], "not concave", VERMILION, **style))
    other = (
        f"r = {number(solution.r[point.k])}"
        if along == "x"
        else f"x = {number(solution.x[point.i])}"
    )
    return Drawn(chart(data, axis(along), y_axis), f"At {other}. {note}")


def _heights(lines: list[tuple[Solution, Array]], quantity: str) -> tuple[Array, Any, str]:
    models = [solution.scenario.model for solution, _ in lines]
    losses = [log_loss for _, log_loss in lines]
    if quantity == "w":
        heights, name = legible(
            np.array([m.w_of(v) for m, v in zip(models, losses, strict=True)]), "w"
        )
        return heights, titled(name), ""
    # Measure every V from the highest sup u, so that all can share one axis.
    top = max(model.utility.supremum for model in models)
    gaps = [top - model.utility.supremum for model in models]
    shared = [np.logaddexp(np.log(g), v) if g else v for g, v in zip(gaps, losses, strict=True)]
    value = value_axis(np.array(shared), top)
    return value.heights, titled(value.name, **value.ticks), value.note
