"""Convergence's first page: error against step size and run time, and one step's error."""

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import chart, curve, logarithmic
from layouts.figures.field import SYMBOLS, Field, field_figure
from layouts.messages import PanelContent, ViewContent
from layouts.views.base.planes import ONE_TIME, Cut
from layouts.views.base.spec import FrameSlider, Panel, Results, Task, TaskKind, Tasks
from layouts.views.base.tasks import unavailable
from layouts.views.base.wording import against, fix_for_cause, with_uncertainty
from layouts.views.convergence.options import ConvergenceOptions
from solver.analysis.accuracy import Run, without_rounding
from solver.analysis.convergence import ConvergenceStudy, RefinedRuns, study_convergence
from solver.analysis.floors import Cause
from solver.analysis.windows import axes_of
from solver.arrays import Array
from solver.formats.notation import number

PANELS = (
    Panel(
        "order",
        "Error against step size",
        "Steps halve to the right. At order 1 the error halves too; a flat line is a floor.",
    ),
    Panel(
        "cost",
        "Error against run time",
        "Each method at ever finer settings. Lower left is better.",
    ),
    Panel(
        "residual",
        "Consistency",
        "Δt times the residual of the true solution in the scheme: the error of a single step.",
    ),
)
STUDY = TaskKind(
    "convergence",
    "Solving on finer grids",
    lambda task, report: study_convergence(task.scenario, str(task.options["refine"]), report),
)
_REFINED = {"all": "all steps", "x": "Δx", "r": "Δr", "t": "Δt"}
_STYLES = {
    "paper": (theme.VERMILION, "square"),
    "open": (theme.BLUE, "circle"),
    "reference": (theme.GREEN, "diamond"),
    "explicit": (theme.BLUE, "circle"),
    "implicit": (theme.ORANGE, "square"),
    "precise": (theme.GREEN, "diamond"),
}


def tasks(run: Run, view: ConvergenceOptions) -> Tasks:
    return {"study": Task(STUDY, run.solution.scenario, options={"refine": view.refine})}


def _cut(results: Results, view: ConvergenceOptions) -> Cut:
    """The plane of the residual, which exists on the inner nodes and before the horizon."""
    scenario = results.run.solution.scenario
    inner = {name: nodes[1:-1] for name, nodes in axes_of(scenario).items()}
    return ONE_TIME.cut(results, view, t=scenario.grid.frame_times()[:-1], **inner)


def sliders(results: Results, view: ConvergenceOptions) -> list[FrameSlider]:
    return _cut(results, view).sliders


def draw(results: Results, view: ConvergenceOptions) -> ViewContent:
    study: ConvergenceStudy | None = results.study
    if study is None:
        return unavailable(PANELS, results)
    panels = {
        "order": _order(study, view),
        "cost": _cost(study),
        "residual": _residual(study, _cut(results, view), view),
    }
    answer = _answer(study, view)
    if results.run.solution.scenario.scheme.method != study.scenario.scheme.method:
        answer = f"With the {study.scenario.scheme.method} scheme: {answer[0].lower()}{answer[1:]}"
    return ViewContent(answer, panels, fix_for_cause(study.cause) if study.cause else None)


def _answer(study: ConvergenceStudy, view: ConvergenceOptions) -> str:
    runs = study.by_edges[study.scenario.scheme.boundary]
    if len(runs.errors) < 2:
        return f"Convergence is unknown: there is no order to fit, since {runs.stopped}."
    first, last = (with_uncertainty(error, runs.uncertainty) for error in runs.errors[[0, -1]])
    change = f"Dividing {_REFINED[view.refine]} by {1 / runs.sizes[-1]:.0f} takes the error"
    return f"{_verdict(runs, study.cause)}. {change} from {first} to {last}."


def _verdict(runs: RefinedRuns, cause: Cause | None) -> str:
    errors = runs.errors
    if runs.floor and cause:
        floor = f"{number(runs.floor.error, 2)}, {_left_by(cause)}"
        if errors.min() < 0.95 * runs.floor.error:
            return f"Finer grids tend to an error of {floor}, which coarser ones partly cancel"
        if errors[-1] > 0.9 * errors[0] or runs.floor.order is None:
            return f"Refining does not help: the error has a floor of {floor}"
        return f"The error falls at order {runs.floor.order:.1f}, but only to a floor of {floor}"
    if runs.order is None:
        return "Convergence is unknown: the errors are too small for the reference to measure"
    order = f"order {number(round(runs.order, 2))}"
    if runs.order <= 0.2:
        return f"Refining does not help: the fit gives {order}"
    if errors[-1] > 0.9 * errors[-2] and runs.known[-1]:
        return "The error falls at first, but the last refinement gains little or nothing"
    few = ", though two runs cannot rule out a floor" * (len(errors) == 2)
    return f"The scheme converges{' slowly,' * (runs.order <= 0.7)} at {order}{few}"


def _left_by(cause: Cause) -> str:
    return {
        "imposed edges": "left by the values imposed on the edges",
        "open edges": f"left by the {SYMBOLS.get(cause.axis)} edges",
        "start values": "left by the start values",
        "other steps": "left by the steps that are not refined",
    }.get(cause.kind, "whose cause is unknown")


def _fitted(runs: RefinedRuns) -> str:
    if runs.floor:
        return f"floor {number(runs.floor.error, 2)}"
    return f"order {'unknown' if runs.order is None else number(round(runs.order, 2))}"


def _unknown_below(series: dict[str, RefinedRuns], x: Array) -> list[theme.Figure]:
    """A line at the reference's own uncertainty, if any of the errors comes near it."""
    near = [
        runs.uncertainty for runs in series.values() if any(runs.errors < 10 * runs.uncertainty)
    ]
    ends = [x.min(), x.max()] if near else []
    return [
        curve(ends, [uncertainty] * 2, "unknown below", theme.PURPLE, "dot")
        for uncertainty in near[:1]
    ]


def _points(x: Array, runs: RefinedRuns, key: str, name: str) -> theme.Figure:
    colour, symbol = _STYLES[key]
    marker = {"symbol": symbol, "size": 8}
    return curve(x, runs.errors, name, colour, mode="lines+markers", marker=marker)


def _stops(series: dict[str, RefinedRuns], noun: str) -> str:
    stopped = ((name, runs.stopped) for name, runs in series.items() if runs.stopped)
    return "".join(f" {name.capitalize()} {noun}: {why}." for name, why in stopped)


def _order(study: ConvergenceStudy, view: ConvergenceOptions) -> PanelContent:
    note = f"The largest error of w at the horizon, against {against(study.truth)}."
    if study.scenario.grid.dt is None and view.refine != "t":
        note += " Automatic steps also shrink with the grid."
    note += _stops(study.by_edges, "edges")
    data = [
        _points(runs.sizes, runs, edges, f"{edges} edges: {_fitted(runs)}")
        for edges, runs in study.by_edges.items()
        if runs.errors.any()
    ]
    data += _unknown_below(study.by_edges, np.array([1, 1 / 8]))
    ticks = {"tickvals": [1, 1 / 2, 1 / 4, 1 / 8], "ticktext": ["as set", "½", "¼", "⅛"]}
    sizes = logarithmic(f"size of {_REFINED[view.refine]}", autorange="reversed", **ticks)
    if not data:
        return PanelContent(None, note)
    brief = _fitted(study.by_edges[study.scenario.scheme.boundary]).capitalize()
    return PanelContent(chart(data, sizes, logarithmic("error of w")), brief, detail=note)


def _cost(study: ConvergenceStudy) -> PanelContent:
    data = [_points(runs.seconds, runs, name, name) for name, runs in study.by_method.items()]
    seconds = np.concatenate([runs.seconds for runs in study.by_method.values()])
    data += _unknown_below(study.by_method, seconds)
    note = "The schemes halve all steps."
    if precise := study.by_method.get("precise"):
        note = "The schemes halve all steps; the precise method tightens its tolerance."
        if len(precise.errors) > 1 and not np.ptp(precise.errors) and not precise.stopped:
            note += " Here its first try meets every tolerance."
    if any(not runs.errors.all() for runs in study.by_method.values()):
        note += " An error of exactly 0 cannot be drawn."
    figure = chart(data, logarithmic("processor seconds", dtick=1), logarithmic("error of w"))
    return PanelContent(figure, detail=note + _stops(study.by_method, "method"))


def _residual(study: ConvergenceStudy, cut: Cut, view: ConvergenceOptions) -> PanelContent:
    check = study.consistency
    defect = check.defect[cut.index]
    if min(defect.shape) < 2 or not np.isfinite(defect).any():
        return PanelContent(
            None, "This grid has too few inner nodes at which the scheme is defined."
        )
    defect = np.where(np.isfinite(defect), defect, np.nan)
    visible = without_rounding(defect, study.truth.w)
    shown = Field(cut.plane, visible, "Δt × residual", theme.DIVERGING, centred=True)
    size = with_uncertainty(np.nanmax(np.abs(defect)), check.uncertainty[cut.node["t"]])
    brief = f"Largest: {size}"
    note = f"{brief} on the step of {number(check.dt[cut.node['t']])} from {cut.where()}."
    if np.isnan(defect).any():
        note += " Holes are where w is too flat in r for the scheme to be defined."
    return PanelContent(field_figure(shown, view.plots == "map"), brief, detail=note)
