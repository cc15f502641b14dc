"""The error, split into what the edges cause and what the grid causes."""

from dataclasses import dataclass

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import chart, curve, logarithmic, titled
from layouts.figures.encoding import packed, thinned
from layouts.figures.field import Field, Plane, axis, field_figure
from layouts.messages import Drawn, Picture
from layouts.views.declaration import (
    Declaration,
    Need,
    Needs,
    Options,
    Panel,
    Results,
    Work,
)
from layouts.views.picture import nearest, unavailable
from layouts.views.wording import against
from solver import Scenario
from solver.analysis.accuracy import Run
from solver.analysis.boundaries import EdgeStudy, study_edges
from solver.arrays import Array, Mask
from solver.formats.notation import number
from solver.model.parameter import SMALLEST, declare

PANELS = (
    Panel(
        "edge-part",
        "Error from the edges",
        "This run minus the same run with true edges and start values.",
    ),
    Panel(
        "grid-part",
        "Error from the grid",
        "What remains with true edges. The two maps add up to the whole error.",
    ),
    Panel(
        "reach",
        "How far the edges reach",
        "How much of the window is lost because the edges change it by more than the tolerance.",
        fixed=True,
    ),
    Panel(
        "edges",
        "Other edges, wider window",
        "The largest error on this window's nodes. Lower is better.",
        fixed=True,
    ),
)
STUDY = Work(
    "boundaries",
    "Solving with other edges",
    lambda need, report: study_edges(need.scenario, need.frames, report),
)
_LINES = {
    "paper edges": (theme.VERMILION, "solid"),
    "open edges": (theme.BLUE, "dashdot"),
    "reference edges": (theme.GREY, "dot"),
}


@dataclass(frozen=True)
class BoundariesOptions(Options):
    trust: float = declare(
        label="Tolerance", help="How much the edges may change w.", default=0.001, least=SMALLEST
    )


def needs(run: Run, view: BoundariesOptions, pinned: Scenario | None) -> Needs:
    scenario = run.solution.scenario
    if scenario.scheme.method == "precise":
        return {"study": "None: the precise method has no edges here. Choose explicit or implicit."}
    if run.failure:
        return {"study": "This run diverged, so its error cannot be split."}
    return {"study": Need(STUDY, scenario)}


def draw(results: Results, view: BoundariesOptions) -> Picture:
    study: EdgeStudy | None = results.study
    if study is None:
        return unavailable(PANELS, results)
    truth = study.truth
    frame = nearest(truth.t, view.t)
    plane = Plane("xr", truth.x, truth.r)
    edge_part, grid_part = study.edge_part[frame], study.grid_part[frame]
    trusted = np.abs(edge_part) <= view.trust
    accurate = np.abs(edge_part + grid_part) <= view.trust

    def error_map(values: Array) -> theme.Figure:
        return field_figure(Field(plane, values, "error of w", theme.DIVERGING, centred=True), True)

    edge_map = error_map(edge_part)
    if trusted.any():
        edge_map["data"].append(_outline(plane, trusted))
    tolerance = number(view.trust)
    region = f"Inside the green line it is under {tolerance}." if trusted.any() else ""
    worst_edge, worst_grid = number(np.abs(edge_part).max()), number(np.abs(grid_part).max())
    answer = (
        f"At t = {number(truth.t[frame], 4)} edges and start values cause an error of up to "
        f"{worst_edge} and the grid {worst_grid}; at {_share(trusted)} of the nodes the edges' "
        f"part is under {tolerance}."
    )
    panels = {
        "edge-part": Drawn(edge_map, f"Largest: {worst_edge}. {region}"),
        "grid-part": Drawn(
            error_map(grid_part),
            f"Largest: {worst_grid}, against {against(truth)}. Both parts together stay under "
            f"{tolerance} at {_share(accurate)} of the nodes.",
        ),
        "reach": _reach(study, view.trust),
        "edges": _alternatives(study),
    }
    return Picture(answer, panels)


def _share(nodes: Mask) -> str:
    """A percentage that is 0 or 100 only when it is exactly so."""
    exact = nodes.all() or not nodes.any()
    return f"{nodes.mean() if exact else np.clip(nodes.mean(), 0.01, 0.99):.0%}"


def _outline(plane: Plane, trusted: Mask) -> theme.Figure:
    """The border of the trusted cells. A thinned cell is trusted only if all its nodes are."""
    walls = []
    for side, nodes in enumerate((plane.first, plane.second)):
        starts = thinned(len(nodes))
        trusted = np.logical_and.reduceat(trusted, starts, axis=side)
        half = (nodes[1] - nodes[0]) / 2
        walls.append(np.append(nodes[starts] - half, nodes[-1] + half))
    x, r = walls
    padded = np.pad(trusted, 1)
    i, k = np.nonzero(np.diff(padded, axis=0)[:, 1:-1])
    j, m = np.nonzero(np.diff(padded, axis=1)[1:-1])
    starts_x, ends_x = np.append(x[i], x[j]), np.append(x[i], x[j + 1])
    starts_r, ends_r = np.append(r[k], r[m]), np.append(r[k + 1], r[m])
    gaps = np.full(len(starts_x), np.nan)
    line = curve([], [], "trusted region", theme.GREEN, hoverinfo="skip", showlegend=True)
    return line | {
        "x": packed(np.column_stack([starts_x, ends_x, gaps]).ravel(), "f8"),
        "y": packed(np.column_stack([starts_r, ends_r, gaps]).ravel(), "f8"),
        "hovertemplate": None,
    }


def _reach(study: EdgeStudy, tolerance: float) -> Drawn:
    t, grid = study.truth.t, study.truth.scenario.grid
    x_most, r_least, r_most = study.trusted_boxes(tolerance).T
    lost_x = np.nan_to_num(1 - x_most / grid.x_max, nan=1)
    lost_r = np.nan_to_num(1 - (r_most - r_least) / (grid.r_max - grid.r_min), nan=1)
    touched = 1 - study.trusted(tolerance).mean(axis=(1, 2))
    data = [
        curve(t, 100 * touched, "nodes", theme.VERMILION),
        curve(t, 100 * lost_x, "range of x", theme.BLUE, "dash"),
        curve(t, 100 * lost_r, "range of r", theme.GREEN, "dot"),
    ]
    note = "At the horizon no box around x = 0 is free of them."
    if np.isfinite(x_most[-1]):
        note = (
            f"At the horizon the largest box free of them is |x|\xa0≤\xa0{number(x_most[-1])}, "
            f"{number(r_least[-1])}\xa0≤\xa0r\xa0≤\xa0{number(r_most[-1])}."
        )
    return Drawn(chart(data, axis("t"), titled("% lost", range=[-3, 103])), note)


def _alternatives(study: EdgeStudy) -> Drawn:
    t = study.truth.t
    data = [
        # With true start values the first error is zero, which has no logarithm.
        curve(
            t[1:], errors[1:], name.replace(" edges", ""), *_LINES.get(name, (theme.GREEN, "dash"))
        )
        for name, errors in study.alternatives.items()
    ]
    finals = "; ".join(f"{name} {number(e[-1])}" for name, e in study.alternatives.items())
    missing = "".join(f" No run with {name}: {why}." for name, why in study.left_out.items())
    figure = chart(data, axis("t"), logarithmic("largest error of w"))
    return Drawn(figure, f"At the horizon: {finals}.{missing}")


VIEW = Declaration(
    name="boundaries",
    title="Boundaries",
    question="How much of this picture is an artefact of the edges?",
    panels=PANELS,
    draw=draw,
    options=BoundariesOptions,
    needs=needs,
    tools=("trust",),
    work=(STUDY,),
)
