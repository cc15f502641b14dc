"""The error, split into what the edges, the start values and the grid cause."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import chart, curve, logarithmic, titled
from layouts.figures.field import SYMBOLS, Field, axis, field_figure
from layouts.figures.outline import outline
from layouts.messages import PanelContent, ViewContent
from layouts.views.base.planes import ONE_TIME, PlaneOptions
from layouts.views.base.spec import Panel, Results, Task, TaskKind, Tasks, ViewSpec
from layouts.views.base.tasks import unavailable
from layouts.views.base.wording import against, fix_for_cause, share_of, with_uncertainty
from solver import Scenario
from solver.analysis.accuracy import Run
from solver.analysis.boundaries import EdgeStudy, study_edges, trusted_box
from solver.analysis.floors import edges_cause
from solver.analysis.windows import axes_of
from solver.arrays import Array
from solver.formats.notation import number
from solver.model.parameter import SMALLEST, declare

PANELS = (
    Panel("edge-part", "Error from the edges", "This run minus the same with its edges far away."),
    Panel(
        "start-part",
        "Error from the start",
        "With the edges far away: the run from ũ minus the run from the true solution.",
    ),
    Panel(
        "grid-part", "Error from the grid", "The rest. The three maps add up to the whole error."
    ),
    Panel(
        "reach",
        "How far the edges reach",
        "How much of the window is lost because the edges change it by more than the tolerance.",
    ),
    Panel(
        "edges",
        "Other edges, wider window",
        "The largest error on this window's nodes. Lower is better.",
    ),
)
STUDY = TaskKind(
    "boundaries",
    "Moving the edges away",
    lambda task, report: study_edges(task.scenario, task.frames, report),
)
_LINES = {
    "paper edges": (theme.VERMILION, "solid"),
    "open edges": (theme.BLUE, "dashdot"),
    "reference edges": (theme.GREY, "dot"),
}
_RANGES = {"x": (theme.BLUE, "dash"), "x2": (theme.ORANGE, "dashdot"), "r": (theme.GREEN, "dot")}


@dataclass(frozen=True)
class BoundariesOptions(PlaneOptions):
    trust: float = declare(
        label="Tolerance", help="How much the edges may change w.", default=0.001, least=SMALLEST
    )


def tasks(run: Run, view: BoundariesOptions, pinned: Scenario | None) -> Tasks:
    scenario = run.solution.scenario
    if scenario.scheme.method == "precise":
        return {"study": "The precise method has no edges here. Choose explicit or implicit."}
    if run.failure:
        return {"study": "This run diverged, so its error cannot be split."}
    return {"study": Task(STUDY, scenario)}


def draw(results: Results, view: BoundariesOptions) -> ViewContent:
    study: EdgeStudy | None = results.study
    if study is None:
        return unavailable(PANELS, results)
    scenario, parts = results.run.solution.scenario, study.parts
    cut = ONE_TIME.cut(results, view, t=study.truth.t)
    frame, tolerance = cut.node["t"], number(view.trust)

    # One colour scale for all three parts, so that a small part looks small.
    reach = max(
        float(np.abs(p[cut.index]).max()) for p in (parts.edges, parts.start, study.grid_part)
    )

    def part_map(part: Array, remark: str) -> PanelContent:
        values = part[cut.index]
        shown = Field(cut.plane, values, "error of w", theme.DIVERGING, centred=True, reach=reach)
        here = "" if scenario.assets == 1 else f" at {cut.where('t', *cut.names)}"
        size = _size(study, part, cut.index)
        detail = f"Largest{here}: {size}. {remark}".strip()
        return PanelContent(field_figure(shown, True), _brief(size), detail=detail)

    trusted = study.trusted(view.trust)
    spared = f"It is under {tolerance} at {share_of(trusted[frame])} of the nodes."
    edge_map = part_map(parts.edges, spared)
    if edge_map.figure and trusted[cut.index].any():
        edge_map.figure["data"].append(outline(cut.plane, trusted[cut.index], "trusted region"))
        edge_map.detail += " The green line encloses those."
    edge_map.detail = " ".join([edge_map.detail, *_about_edges(study, scenario, frame)])
    if parts.own_steps and _are_harmless(study, scenario, frame):
        edge_map.title = "What the edges hide"
    steps = "" if parts.own_steps else "It includes all that the unstable Δt adds. "
    panels = {
        "edge-part": edge_map,
        "start-part": part_map(parts.start, ""),
        "grid-part": part_map(study.grid_part, f"{steps}Against {against(study.truth)}."),
        "reach": _reach(study, scenario, view.trust),
        "edges": _alternatives(study),
    }
    at_fault = study.cause if np.abs(parts.edges[-1]).max() > view.trust else None
    answer = _answer(study, scenario, frame, cut.describe({"t": frame}))
    return ViewContent(answer, panels, fix_for_cause(at_fault) if at_fault else None)


def _size(study: EdgeStudy, part: Array, index: tuple[Any, ...]) -> str:
    # The edges' part is a difference of runs, and owes nothing to the reference.
    uncertainty = 0.0 if part is study.parts.edges else study.uncertainty[index[0]]
    largest = float(np.abs(part[index]).max())
    return with_uncertainty(largest, uncertainty) if largest else "0"


def _brief(size: str) -> str:
    """A part's size as a short note, since three maps share a row."""
    return "Unknown" if size.startswith("unknown") else f"Largest: {size.partition(' ±')[0]}"


def _answer(study: EdgeStudy, scenario: Scenario, frame: int, when: str) -> str:
    parts = study.parts
    arrays = parts.edges, parts.start, study.grid_part, study.whole
    edges, start, grid, whole = (_size(study, array, (frame,)) for array in arrays)
    *sizes, whole_size = (float(np.abs(array[frame]).max()) for array in arrays)
    edges = edges if parts.settled[frame] else f"roughly {edges}"
    if not parts.own_steps:
        return (
            f"This Δt is unstable, so the split uses automatic steps. With those the edges change "
            f"w by up to {edges} at {when}, and the start values by {start}. "
            f"This run's own error is {whole}."
        )
    if _are_harmless(study, scenario, frame):
        rest = _size(study, parts.start + study.grid_part, (frame,))
        return (
            f"The edges are not at fault: at {when} their part ({edges}) partly cancels the rest "
            f"({rest}), which leaves an error of {whole}."
        )
    cancel = " These partly cancel." * (max(sizes) > 1.1 * whole_size)
    return (
        f"Of an error of {whole} at {when}, the edges cause up to {edges}, "
        f"the start values {start} and the grid {grid}.{cancel}"
    )


def _are_harmless(study: EdgeStudy, scenario: Scenario, frame: int) -> bool:
    """Do the edges change w noticeably, but only by hiding other error?"""
    edges, whole = study.parts.edges[frame], study.whole[frame]
    if np.abs(edges).max() <= np.abs(whole).max() / 20:
        return False
    no_worse = np.abs(whole).max() <= 1.05 * np.abs(whole - edges).max()
    return scenario.scheme.boundary == "reference" or (no_worse and study.edges_cancel(frame))


def _about_edges(study: EdgeStudy, scenario: Scenario, frame: int) -> list[str]:
    parts, remarks = study.parts, []
    if scenario.scheme.boundary == "reference":
        remarks.append("True values on the edges hide some of the grid's error.")
    if parts.by_axis and np.abs(parts.edges[-1]).max() > 0:
        axis_name = SYMBOLS[edges_cause(scenario, parts).axis]
        remarks.append(f"At the horizon the {axis_name} edges do the most.")
    if not parts.settled[frame]:
        remarks.append(
            "It is only an estimate: the edges could not be moved far enough to be sure."
        )
    return remarks


def _reach(study: EdgeStudy, scenario: Scenario, tolerance: float) -> PanelContent:
    t, axes, trusted = study.truth.t, axes_of(scenario), study.trusted(tolerance)
    *reaches, r_least, r_most = np.array([trusted_box(nodes, scenario) for nodes in trusted]).T
    spans = [*(2 * reach for reach in reaches), r_most - r_least]
    data = [curve(t, 100 * (1 - trusted.reshape(len(t), -1).mean(1)), "nodes", theme.VERMILION)]
    for (name, nodes), span in zip(axes.items(), spans, strict=True):
        lost = np.nan_to_num(1 - span / np.ptp(nodes), nan=1)
        data.append(curve(t, 100 * lost, f"range of {SYMBOLS[name]}", *_RANGES[name]))
    note = "At the horizon no box around x = 0 is free of them."
    if np.isfinite(r_most[-1]):
        bounds = [f"|{SYMBOLS[n]}| ≤ {number(v[-1])}" for n, v in zip(axes, reaches, strict=False)]
        bounds.append(f"{number(r_least[-1])} ≤ r ≤ {number(r_most[-1])}")
        box = ", ".join(bound.replace(" ", "\xa0") for bound in bounds)
        note = f"At the horizon the largest box free of them is {box}."
    figure = chart(data, axis("t"), titled("% lost", range=[-3, 103]))
    return PanelContent(figure, f"{share_of(~trusted[-1])} lost at the horizon", detail=note)


def _alternatives(study: EdgeStudy) -> PanelContent:
    t, uncertainty = study.truth.t, study.uncertainty
    data = [
        # With true start values the first error is zero, which has no logarithm.
        curve(
            t[1:], errors[1:], name.replace(" edges", ""), *_LINES.get(name, (theme.GREEN, "dash"))
        )
        for name, errors in study.alternatives.items()
    ]
    if any((uncertainty > errors / 10)[1:].any() for errors in study.alternatives.values()):
        data.append(curve(t[1:], uncertainty[1:], "unknown below", theme.PURPLE, "dot"))
    finals = "; ".join(
        f"{n} {with_uncertainty(e[-1], uncertainty[-1])}" for n, e in study.alternatives.items()
    )
    missing = "".join(f" No run with {name}: {why}." for name, why in study.left_out.items())
    figure = chart(data, axis("t"), logarithmic("largest error of w"))
    best = min(study.alternatives, key=lambda name: study.alternatives[name][-1])
    is_clear = study.alternatives[best][-1] > uncertainty[-1]
    brief = f"Best at the horizon: {best}" if is_clear else ""
    return PanelContent(figure, brief, detail=f"At the horizon: {finals}.{missing}")


VIEW = ViewSpec(
    name="boundaries",
    title="Boundaries",
    panels=PANELS,
    draw=draw,
    options=BoundariesOptions,
    tasks=tasks,
    tools=("boundary", "axes"),
    more_tools=("trust",),
    task_kinds=(STUDY,),
    sliders=ONE_TIME.sliders,
    hidden=ONE_TIME.hidden,
    chosen=ONE_TIME.chosen,
)
