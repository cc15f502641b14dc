"""Where V is concave, as the true one is everywhere."""

from dataclasses import dataclass, replace

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import curve
from layouts.figures.field import Field, Plane, field_figure
from layouts.figures.value_axis import value_axis
from layouts.messages import Drawn, Picture
from layouts.views.declaration import (
    Declaration,
    Needs,
    Options,
    Panel,
    Results,
    choice,
)
from layouts.views.picture import nearest, pinned_run, truth_of
from layouts.views.slices import Point, cut
from solver import Scenario
from solver.analysis.accuracy import Run
from solver.analysis.concavity import Concavity, concavity
from solver.formats.notation import number

PANELS = (
    Panel(
        "concavity",
        "Where V is concave",
        "Blue is concave, darker where V bends more. A cross fails. Click to move the slices.",
    ),
    Panel(
        "dents", "V and its dents", "The true V is a smooth dome. Marked nodes bend the other way."
    ),
    Panel("slice-x", "V along x", "A concave curve lies above each of its chords."),
    Panel("slice-r", "V along r", "Each extra unit of revenue should add less than the last."),
)
_WORDS = {"x": "in x", "r": "in r", "joint": "along x, r and both diagonals"}


@dataclass(frozen=True)
class ConcavityOptions(Options):
    direction: str = choice("Direction", {"joint": "Jointly", "x": "In x", "r": "In r"})


def needs(run: Run, view: ConcavityOptions, pinned: Scenario | None) -> Needs:
    wanted: Needs = {"truth": truth_of(run)}
    if pinned:
        wanted["pinned"] = pinned_run(run, pinned)
    return wanted


def draw(results: Results, view: ConcavityOptions) -> Picture:
    solution = results.run.solution
    frame = nearest(solution.t, view.t)
    test = concavity(solution, frame, view.direction)
    plane = Plane("xr", solution.x, solution.r)
    point = _point(plane, test, frame, view)

    with np.errstate(invalid="ignore"):
        bend = np.log10(np.maximum(test.margin, 1e-16))
    bend[test.fails] = np.nan
    value = value_axis(solution.log_loss[frame], solution.scenario.model.utility.supremum)
    bends, dome = (
        replace(shown, marks=test.fails, mark_name="not concave")
        for shown in (
            Field(plane, bend, "log₁₀ of the bend", theme.BLUES),
            value.over(plane, theme.OCEAN),
        )
    )
    chart = field_figure(bends, True)
    chart["data"].append(_crosshair(plane, point))
    panels = {
        "concavity": Drawn(
            chart, "Any blank edge nodes lack the neighbours to be tested.", click=("x", "r")
        ),
        "dents": Drawn(field_figure(dome, view.plots == "map"), value.note),
    }
    for along in "xr":
        drawn = cut(results, point, along, "V", concavity(solution, frame, along).fails)
        waiting = "" if results.truth else results.lacking
        panels[f"slice-{along}"] = Drawn(drawn.figure, f"{drawn.note} {waiting}".strip())
    return Picture(_answer(plane, test, view, solution.t[frame]), panels)


def _point(plane: Plane, test: Concavity, frame: int, view: ConcavityOptions) -> Point:
    """The chosen node; by default the deepest dent, or the middle."""
    default = np.array(test.fails.shape) // 2
    if test.fails.any():
        default = np.argwhere(test.margin == np.nanmin(test.margin[test.fails]))[0]
    i, k = default.tolist()
    return Point(frame, nearest(plane.first, view.x, i), nearest(plane.second, view.r, k))


def _crosshair(plane: Plane, point: Point) -> theme.Figure:
    x, r = plane.first, plane.second
    across = [x[0], x[-1], np.nan, x[point.i], x[point.i]]
    up = [r[point.k], r[point.k], np.nan, r[0], r[-1]]
    return curve(
        across,
        up,
        "slices",
        theme.ORANGE,
        "dot",
        hoverinfo="skip",
        hovertemplate=None,
        showlegend=True,
    )


def _answer(plane: Plane, test: Concavity, view: ConcavityOptions, t: float) -> str:
    claim = f"at t = {number(t, 4)}, V is concave {_WORDS[view.direction]}"
    if not test.fails.any():
        return f"Yes: {claim} at every node, out to |x| = {number(plane.first[-1])}."
    failing = np.abs(plane.first[test.fails.any(axis=1)])
    nearest_x, furthest_x = number(failing.min()), number(failing.max())
    span = f"= {nearest_x}" if nearest_x == furthest_x else f"from {nearest_x} to {furthest_x}"
    failure = f"it fails at {test.fails.sum()} nodes, with |x| {span}"
    if test.holds_up_to is None:
        return f"No, not even in the middle: at t = {number(t, 4)} {failure}."
    return f"Only in part: {claim} up to |x| = {number(test.holds_up_to)}; {failure}."


VIEW = Declaration(
    name="concavity",
    title="Concavity",
    question="Is V concave, and where does it fail?",
    panels=PANELS,
    draw=draw,
    options=ConcavityOptions,
    needs=needs,
    tools=("direction", "plots", "x", "r"),
)
