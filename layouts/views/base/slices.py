"""Line charts along one axis through a node, of this run beside the true and pinned ones."""

from typing import Any

import numpy as np

from layouts.figures.curves import chart, curve, titled
from layouts.figures.encoding import legible
from layouts.figures.field import SYMBOLS, axis, spelled
from layouts.figures.theme import BLUE, GREY, ORANGE, VERMILION
from layouts.figures.value_axis import value_axis
from layouts.messages import PanelContent
from layouts.views.base.planes import Cut
from layouts.views.base.spec import Results
from layouts.views.base.wording import against
from solver import Solution
from solver.analysis.comparison import resample
from solver.arrays import Array, Mask

_STYLES = {"this run": (BLUE, "solid"), "true": (GREY, "dash"), "pinned": (ORANGE, "dashdot")}


def pinned_along(results: Results, cut: Cut, quantity: str, *names: str) -> Array | None:
    """The pinned run's "w" or "log_loss" along these axes, if it has a frame at the same time."""
    if not results.pinned:
        return None
    pinned = results.pinned.solution
    same = np.flatnonzero(np.isclose(pinned.t, cut.nodes["t"][cut.node["t"]], 1e-9, 0))
    if not same.size:
        return None
    points = {n: v if n in names else v[[cut.node[n]]] for n, v in cut.nodes.items() if n != "t"}
    frame = getattr(pinned.frames(same[:1]), quantity)[0]
    return resample(pinned.scenario, frame, points).reshape([len(points[n]) for n in names])


def line_chart(
    results: Results,
    cut: Cut,
    along: str,
    quantity: str,
    fails: Mask | None = None,
    with_run: bool = True,
) -> PanelContent:
    """The "V" or "w" of this run, the truth and the pinned run, as far as there are any.

    `fails` is a mask of the whole frame, whose nodes are marked on the first of those lines.
    """
    solution, line, nodes = results.run.solution, cut.along(along), cut.nodes[along]
    sources = {"this run": (solution, solution.log_loss[line])} if with_run else {}
    place = f"At {cut.where('t', along)}"
    notes = [f"{place}."]
    if results.truth:
        truth = results.truth.solution
        sources["true"] = (truth, truth.log_loss[line])
        if not truth.converged:
            notes.append(f"“True” is {against(truth)}.")
    if results.pinned and (row := pinned_along(results, cut, "log_loss", along)) is not None:
        sources["pinned"] = (results.pinned.solution, row)

    with np.errstate(invalid="ignore"):  # NaN where the pinned run's window ends
        heights, hovers, y_axis, warning = _heights(list(sources.values()), quantity)
    data = [
        curve(nodes, row, name, *_STYLES[name], **hover)
        for name, row, hover in zip(sources, heights, hovers, strict=True)
    ]
    if fails is not None and (bad := fails[line[1:]]).any():
        style: Any = {"mode": "markers", "marker": {"symbol": "x", "size": 8, "color": VERMILION}}
        style["hovertemplate"] = "%{x:.4g}"
        data.append(curve(nodes[bad], heights[0][bad], "not concave", VERMILION, **style))
    figure = chart(data, axis(along), y_axis)
    detail = " ".join([*notes, warning]).strip()
    return PanelContent(figure, place, title=f"{quantity} along {SYMBOLS[along]}", detail=detail)


def _heights(
    lines: list[tuple[Solution, Array]], quantity: str
) -> tuple[Array, list[dict[str, Any]], dict[str, Any], str]:
    """The curves' heights, their hover styles, their axis, and a warning about that axis."""
    models = [solution.scenario.model for solution, _ in lines]
    losses = [log_loss for _, log_loss in lines]
    if quantity == "w":
        w = np.array([model.w_of(row) for model, row in zip(models, losses, strict=True)])
        heights, name = legible(w, "w")
        hovers = [{"text": spelled(row), "hovertemplate": "%{x:.4g}, w = %{text}"} for row in w]
        return heights, hovers, titled(name), ""
    # Measure every V from the highest sup u, so that all can share one axis.
    top = max(model.utility.supremum for model in models)
    gaps = [top - model.utility.supremum for model in models]
    shared = [np.logaddexp(np.log(g), v) if g else v for g, v in zip(gaps, losses, strict=True)]
    value = value_axis(np.array(shared), top)
    hovers = [value.hover(row) for row in value.heights]
    return value.heights, hovers, titled(value.name, **value.ticks), value.warning
