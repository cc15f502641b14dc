"""Where V is concave, as the true one is everywhere."""

from dataclasses import dataclass, replace

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import curve
from layouts.figures.field import SYMBOLS, Field, field_figure
from layouts.figures.value_axis import value_axis
from layouts.messages import Fix, PanelContent, ViewContent
from layouts.views.base.planes import ONE_TIME, Cut, PlaneOptions
from layouts.views.base.slices import line_chart
from layouts.views.base.spec import Panel, Results, Tasks, ViewSpec, choice
from layouts.views.base.tasks import pinned_run, truth_of
from layouts.views.base.wording import after_divergence, make_fix
from solver import Scenario
from solver.analysis.accuracy import Run, largest
from solver.analysis.concavity import Concavity, concavity
from solver.formats.notation import number

PANELS = (
    Panel(
        "concavity",
        "Where V is concave",
        "Blue is concave, darker where V curves more. A cross fails. Click to move the slices.",
    ),
    Panel("dents", "V and its dents", "The true V is a dome. Marked nodes curve the other way."),
    Panel("slice-x", "V along x", "A concave curve lies above each of its chords."),
    Panel("slice-r", "V along r", "Its slope should fall from left to right."),
)


@dataclass(frozen=True)
class ConcavityOptions(PlaneOptions):
    direction: str = choice(
        "Direction", {"joint": "Jointly", "x": "In x", "x2": "In x₂", "r": "In r"}
    )


def tasks(run: Run, view: ConcavityOptions, pinned: Scenario | None) -> Tasks:
    wanted: Tasks = {"truth": truth_of(run)}
    if pinned:
        wanted["pinned"] = pinned_run(run, pinned)
    return wanted


def draw(results: Results, view: ConcavityOptions) -> ViewContent:
    solution, cut = results.run.solution, ONE_TIME.cut(results, view)
    frame, on_plane = cut.node["t"], cut.index[1:]
    direction = view.direction if view.direction in cut.nodes else "joint"
    test = concavity(solution, frame, direction)
    fails, margin = test.fails[on_plane], test.margin[on_plane]
    # The slices go through the deepest dent, or else the middle, until a point is chosen.
    usual = largest(np.where(fails, margin, 0)) if fails.any() else np.array(fails.shape) // 2
    free = {n: int(i) for n, i in zip(cut.names, usual, strict=True) if getattr(view, n) is None}
    cut = replace(cut, node=cut.node | free)

    with np.errstate(invalid="ignore"):
        curvature = np.where(fails, np.nan, np.log10(np.maximum(margin, 1e-16)))
    if direction == "joint":
        # The border has no diagonals, and the least of fewer curvatures would look larger.
        curvature[[0, -1], :] = curvature[:, [0, -1]] = np.nan
    value = value_axis(solution.log_loss[cut.index], solution.scenario.model.utility.supremum)
    curvatures, dome = (
        replace(shown, marks=fails, mark_name="not concave")
        for shown in (
            Field(cut.plane, curvature, "log₁₀ of the curvature", theme.BLUES),
            value.over(cut.plane, theme.OCEAN),
        )
    )
    chart = field_figure(curvatures, True)
    chart["data"].append(_crosshair(cut))
    untested = "Blank edge nodes lack the neighbours for the whole test."
    panels = {
        "concavity": PanelContent(chart, untested, click=cut.names),
        "dents": PanelContent(field_figure(dome, view.plots == "map"), value.note),
    }
    for panel, along in zip(PANELS[2:], cut.names, strict=True):
        drawn = line_chart(results, cut, along, "V", concavity(solution, frame, along).fails)
        drawn.note = f"{drawn.note} {'' if results.truth else results.lacking}".strip()
        panels[panel.id] = drawn
    elsewhere = _to_deepest_dent(cut, test) if test.fails.any() and not fails.any() else None
    answer = _answer(cut, test, direction)
    if frame == 0 and solution.history and not test.fails.any():
        answer = f"At {cut.describe({'t': 0})} these are only the start values, which are concave."
    elif results.run.failure and not test.fails.any():
        answer = f"Before that, {_claim(cut, direction)}."
    return ViewContent(after_divergence(results.run, answer), panels, elsewhere)


def _to_deepest_dent(cut: Cut, test: Concavity) -> Fix:
    deepest = zip(list(cut.nodes)[1:], largest(np.where(test.fails, test.margin, 0)), strict=True)
    return make_fix("Go to the deepest dent", {name: cut.nodes[name][n] for name, n in deepest})


def _crosshair(cut: Cut) -> theme.Figure:
    first, second = (cut.nodes[name] for name in cut.names)
    i, k = (cut.node[name] for name in cut.names)
    across = [first[0], first[-1], np.nan, first[i], first[i]]
    up = [second[k], second[k], np.nan, second[0], second[-1]]
    line = curve(across, up, "slices", theme.ORANGE, "dot")
    return line | {"hoverinfo": "skip", "hovertemplate": None, "showlegend": True}


def _claim(cut: Cut, direction: str) -> str:
    joint = "x, x₂, r and all diagonals" if "x2" in cut.nodes else "x, r and both diagonals"
    way = f"along {joint}" if direction == "joint" else f"in {SYMBOLS[direction]}"
    return f"at {cut.describe({'t': cut.node['t']})}, V is concave {way}"


def _answer(cut: Cut, test: Concavity, direction: str) -> str:
    """About the whole frame, whichever plane is shown."""
    x, when, claim = cut.nodes["x"], cut.describe({"t": cut.node["t"]}), _claim(cut, direction)
    if not test.fails.any():
        return f"Yes: {claim} at every node, out to |x| = {number(x[-1])}."
    spans = []
    for name, places in zip(list(cut.nodes)[1:-1], np.nonzero(test.fails), strict=False):
        failing = np.abs(cut.nodes[name][places])
        least, most = number(failing.min()), number(failing.max())
        span = f"= {least}" if least == most else f"from {least} to {most}"
        spans.append(f"|{SYMBOLS[name]}| {span}")
    count = int(test.fails.sum())
    failure = f"it fails at {count} node{'s' * (count > 1)}, with {' and '.join(spans)}"
    if not test.holds_up_to:
        return f"No: at {when} {failure}."
    return f"Only in part: {claim} up to |x| = {number(test.holds_up_to)}; {failure}."


def hidden(results: Results, view: ConcavityOptions) -> list[str]:
    one_asset = results.run.solution.scenario.assets == 1
    return ONE_TIME.hidden_with_boxes(results, view) + ["direction=x2"] * one_asset


VIEW = ViewSpec(
    name="concavity",
    title="Concavity",
    question="Is V concave, and where does it fail?",
    panels=PANELS,
    draw=draw,
    options=ConcavityOptions,
    tasks=tasks,
    tools=("axes", "direction", "plots"),
    more_tools=("x", "x2", "r"),
    sliders=ONE_TIME.sliders,
    hidden=hidden,
    chosen=ONE_TIME.chosen,
)
