"""The error, split into what the edges, the start values and the grid cause."""

from dataclasses import dataclass

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import chart, curve, logarithmic, titled
from layouts.figures.field import SYMBOLS, Field, axis, field_figure
from layouts.figures.outline import outline
from layouts.messages import Drawn, Offer, Picture
from layouts.views.declaration import Declaration, Need, Needs, Panel, Results, Work
from layouts.views.picture import unavailable
from layouts.views.planes import ONE_TIME, PlaneOptions
from layouts.views.wording import against, cure_offer, share_of, with_doubt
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
        "Error from the start values",
        "With the edges far away: the run from ũ minus the run from the true solution.",
    ),
    Panel(
        "grid-part", "Error from the grid", "The rest. The three maps add up to the whole error."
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
    "Moving the edges away",
    lambda need, report: study_edges(need.scenario, need.frames, report),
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
    scenario, parts = results.run.solution.scenario, study.parts
    cut = ONE_TIME.cut(results, view, t=study.truth.t)
    frame, tolerance = cut.node["t"], number(view.trust)

    def size(part: Array, index: object) -> str:
        largest = float(np.abs(part[index]).max())  # type: ignore[call-overload]
        # The edges' part is a difference of runs, and owes nothing to the reference.
        doubt = 0.0 if part is parts.edges else study.uncertainty[frame]
        return with_doubt(largest, doubt)

    def part_map(part: Array, remark: str) -> Drawn:
        shown = Field(cut.plane, part[cut.index], "error of w", theme.DIVERGING, centred=True)
        here = "" if scenario.assets == 1 else f" at {cut.where('t', *cut.names)}"
        return Drawn(field_figure(shown, True), f"Largest{here}: {size(part, cut.index)}. {remark}")

    trusted = study.trusted(view.trust)
    edge_map = part_map(parts.edges, _about_edges(study, scenario, frame))
    if edge_map.figure and trusted[cut.index].any():
        edge_map.figure["data"].append(outline(cut.plane, trusted[cut.index], "trusted region"))
        edge_map.note += f" Inside the green line it is under {tolerance}."
    panels = {
        "edge-part": edge_map,
        "start-part": part_map(parts.start, ""),
        "grid-part": part_map(study.grid_part, f"Against {against(study.truth)}."),
        "reach": _reach(study, scenario, view.trust),
        "edges": _alternatives(study),
    }
    about = "" if parts.settled[frame] else "roughly "
    answer = (
        f"At {cut.describe({'t': frame})} the edges cause an error of {about}up to "
        f"{size(parts.edges, frame)}, the start values {size(parts.start, frame)} and the grid "
        f"{size(study.grid_part, frame)}. The edges' part is under {tolerance} at "
        f"{share_of(trusted[frame])} of the nodes."
    )
    return Picture(answer, panels, _cure(study, scenario, view.trust))


def _about_edges(study: EdgeStudy, scenario: Scenario, frame: int) -> str:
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
    return " ".join(remarks)


def _cure(study: EdgeStudy, scenario: Scenario, tolerance: float) -> Offer | None:
    """Offered when the edges cause a good share of the error at the horizon."""
    edges, grid = (np.abs(part[-1]).max() for part in (study.parts.edges, study.grid_part))
    if scenario.scheme.boundary == "reference" or edges <= max(tolerance, grid / 3):
        return None
    return cure_offer(edges_cause(scenario, study.parts))


def _reach(study: EdgeStudy, scenario: Scenario, tolerance: float) -> Drawn:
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
    return Drawn(chart(data, axis("t"), titled("% lost", range=[-3, 103])), note)


def _alternatives(study: EdgeStudy) -> Drawn:
    t, doubt = study.truth.t, study.uncertainty
    data = [
        # With true start values the first error is zero, which has no logarithm.
        curve(
            t[1:], errors[1:], name.replace(" edges", ""), *_LINES.get(name, (theme.GREEN, "dash"))
        )
        for name, errors in study.alternatives.items()
    ]
    if any((doubt > errors / 10)[1:].any() for errors in study.alternatives.values()):
        data.append(curve(t[1:], doubt[1:], "unknown below", theme.PURPLE, "dot"))
    finals = "; ".join(f"{n} {with_doubt(e[-1], doubt[-1])}" for n, e in study.alternatives.items())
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
    tools=("axes", "trust"),
    work=(STUDY,),
    sliders=ONE_TIME.sliders,
    hidden=ONE_TIME.hidden,
    chosen=ONE_TIME.chosen,
)
