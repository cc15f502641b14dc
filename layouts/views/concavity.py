"""Where V is concave, as the true one is everywhere."""

from dataclasses import dataclass, replace

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import curve
from layouts.figures.field import SYMBOLS, Field, field_figure
from layouts.figures.value_axis import value_axis
from layouts.messages import Fix, PanelContent, ViewContent
from layouts.views.base.planes import ONE_TIME, Cut
from layouts.views.base.slices import line_chart
from layouts.views.base.solutions import (
    SolutionOptions,
    about_truth,
    frame_times,
    offer_truth,
    shown_solutions,
    truth_for,
)
from layouts.views.base.spec import FrameSlider, Panel, Results, Tasks, ViewSpec, choice
from layouts.views.base.tasks import pinned_run, unavailable
from layouts.views.base.wording import after_divergence, make_fix
from solver import Scenario, Solution
from solver.analysis.accuracy import Run, largest
from solver.analysis.concavity import Concavity, concavity
from solver.formats.notation import number
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import Value
from solver.presets import presets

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
class ConcavityOptions(SolutionOptions):
    direction: str = choice(
        "Direction", {"joint": "Jointly", "x": "In x", "x2": "In x₂", "r": "In r"}
    )


def tasks(run: Run, view: ConcavityOptions, pinned: Scenario | None) -> Tasks:
    wanted: Tasks = {"truth": truth_for(run, view)}
    if pinned:
        wanted["pinned"] = pinned_run(run, pinned)
    return wanted


def sliders(results: Results, view: ConcavityOptions) -> list[FrameSlider]:
    return ONE_TIME.cut(results, view, t=frame_times(results, view)).sliders


def draw(results: Results, view: ConcavityOptions) -> ViewContent:
    if not (shown := shown_solutions(results, view)):
        return unavailable(PANELS, results)
    solution, cut = shown[0], ONE_TIME.cut(results, view, t=shown[0].t)
    frame, on_plane = cut.node["t"], cut.index[1:]
    direction = view.direction if view.direction in cut.nodes else "joint"
    test = concavity(solution, frame, direction)
    fails, margin = test.fails[on_plane], test.margin[on_plane]
    # The slices go through the deepest dent, or else the middle, until a point is chosen.
    usual = largest(np.where(fails, margin, 0)) if fails.any() else np.array(fails.shape) // 2
    cut = cut.moved_to(usual, view)

    with np.errstate(invalid="ignore"):
        curvature = np.where(fails, np.nan, np.log10(np.maximum(margin, 1e-16)))
    if direction == "joint":
        # The border has no diagonals, and the least of fewer curvatures would look larger.
        curvature[[0, -1], :] = curvature[:, [0, -1]] = np.nan
    log_loss = np.array([each.log_loss[cut.index] for each in shown])
    value = value_axis(log_loss, solution.scenario.model.utility.supremum)
    curvatures, dome = (
        replace(field, marks=fails, mark_name="not concave")
        for field in (
            Field(cut.plane, curvature, "log₁₀ of the curvature", theme.BLUES),
            value.over(cut.plane, theme.OCEAN),
        )
    )
    chart = field_figure(curvatures, True)
    chart["data"].append(_crosshair(cut))
    untested = "Blank edge nodes lack the neighbours for the whole test."
    count = f"{_nodes(int(fails.sum()))} marked" if fails.any() else "No dents"
    dents = field_figure(dome, view.plots == "map")
    panels = {
        "concavity": PanelContent(chart, count, click=cut.names, detail=untested),
        "dents": PanelContent(dents, value.note, detail=value.warning),
    }
    for panel, along in zip(PANELS[2:], cut.names, strict=True):
        on_line = concavity(solution, frame, along).fails
        drawn = line_chart(results, cut, along, "V", on_line, with_run=view.solution != "true")
        drawn.detail = f"{drawn.detail} {'' if results.truth else results.lacking}".strip()
        panels[panel.id] = drawn

    headline = _headline(results, view, solution, cut, test, direction)
    if test.fails.any() and not fails.any():
        return ViewContent(headline, panels, _to_deepest_dent(cut, test))
    if results.run.failure:
        return ViewContent(headline, panels, offer_truth(view))
    if fails.any() or view.solution == "true":
        return ViewContent(headline, panels)
    return ViewContent(headline, panels, _to_failing_case(solution.scenario))


def _to_failing_case(current: Scenario) -> Fix:
    """Opens the first preset with the paper's edge values, which dent V."""
    example = presets()["opening"].scenario.replace(boundary="paper")
    now, wanted = current.values(), example.values()
    # `boundary` comes first, since the page takes the first change for the control that was used.
    changes: dict[str, Value] = {"boundary": "paper"}
    for name, parameter in PARAMETERS.items():
        if now.get(name) != wanted.get(name):
            changes[name] = wanted.get(name, parameter.default)
    options = dict.fromkeys(("t", "x", "r", "direction", "solution"))
    return make_fix("Show a case where it fails", changes | options)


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


def _headline(
    results: Results,
    view: ConcavityOptions,
    solution: Solution,
    cut: Cut,
    test: Concavity,
    direction: str,
) -> str:
    """The headline, which judges the whole frame, whichever plane is shown."""
    frame, truth = cut.node["t"], results.truth
    if view.solution == "true":
        # The true V is concave, so a dent can only be the reference's own error.
        subject = "This estimate of the true V" if test.fails.any() else "The true V"
        return f"{_finding(subject, cut, test, direction)} {about_truth(results, view)}"
    finding = _finding("V", cut, test, direction)
    if frame == 0 and solution.history and not test.fails.any():
        finding = f"At {cut.describe({'t': 0})} these are only the start values, which are concave."
    elif test.fails.any() and truth and not concavity(truth.solution, frame, direction).fails.any():
        finding += " The true V has no dent."
    return f"{after_divergence(results.run, finding)} {about_truth(results, view)}".strip()


def _finding(subject: str, cut: Cut, test: Concavity, direction: str) -> str:
    when = cut.describe({"t": cut.node["t"]})
    joint = "x, x₂, r and all diagonals" if "x2" in cut.nodes else "x, r and both diagonals"
    way = f"along {joint}" if direction == "joint" else f"in {SYMBOLS[direction]}"
    if not test.fails.any():
        reach = number(cut.nodes["x"][-1])
        return f"{subject} is concave at every node at {when}, {way}, out to |x| = {reach}."
    spans = []
    for name, places in zip(list(cut.nodes)[1:-1], np.nonzero(test.fails), strict=False):
        failing = np.abs(cut.nodes[name][places])
        least, most = number(failing.min()), number(failing.max())
        span = f"= {least}" if least == most else f"from {least} to {most}"
        spans.append(f"|{SYMBOLS[name]}| {span}")
    failure = f"it fails at {_nodes(int(test.fails.sum()))}, with {' and '.join(spans)}"
    if not test.holds_up_to:
        return f"{subject} is not concave {way} at {when}: {failure}."
    reach = number(test.holds_up_to)
    return f"{subject} is concave only up to |x| = {reach} at {when}, {way}: {failure}."


def _nodes(count: int) -> str:
    return f"{count} node{'s' * (count > 1)}"


def hidden(results: Results, view: ConcavityOptions) -> list[str]:
    one_asset = results.run.solution.scenario.assets == 1
    return ONE_TIME.hidden_with_boxes(results, view) + ["direction=x2"] * one_asset


VIEW = ViewSpec(
    name="concavity",
    title="Concavity",
    panels=PANELS,
    draw=draw,
    options=ConcavityOptions,
    tasks=tasks,
    tools=("solution", "axes", "direction", "plots"),
    more_tools=("x", "x2", "r"),
    sliders=sliders,
    hidden=hidden,
    chosen=ONE_TIME.chosen,
)
