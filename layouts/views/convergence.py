"""Error against step size and run time, and the exact solution's residual."""

from dataclasses import dataclass

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import chart, curve, logarithmic
from layouts.figures.field import Field, Plane, field_figure
from layouts.messages import Drawn, Picture
from layouts.views.declaration import (
    Declaration,
    Need,
    Needs,
    Options,
    Panel,
    Results,
    Scrub,
    Work,
    choice,
)
from layouts.views.picture import nearest, unavailable
from layouts.views.wording import against
from solver import Scenario
from solver.analysis.accuracy import Run
from solver.analysis.convergence import ConvergenceStudy, Refinement, study_convergence
from solver.arrays import Array
from solver.formats.notation import number

PANELS = (
    Panel(
        "order",
        "Error against step size",
        "Steps halve to the right. At order 1 the error halves too; a flat line has stalled.",
        fixed=True,
    ),
    Panel(
        "cost",
        "Error against run time",
        "Each method at ever finer settings. Lower left is better.",
        fixed=True,
    ),
    Panel(
        "residual",
        "Consistency",
        "Δt times the residual of the true solution in the scheme: the error of a single step.",
    ),
)
STUDY = Work(
    "convergence",
    "Solving on finer grids",
    lambda need, report: study_convergence(need.scenario, str(need.options["refine"]), report),
)
_REFINED = {"all": "all three steps", "x": "Δx", "r": "Δr", "t": "Δt"}
_STYLES = {
    "paper": (theme.VERMILION, "square"),
    "open": (theme.BLUE, "circle"),
    "reference": (theme.GREEN, "diamond"),
    "explicit": (theme.BLUE, "circle"),
    "implicit": (theme.ORANGE, "square"),
    "precise": (theme.GREEN, "diamond"),
}


@dataclass(frozen=True)
class ConvergenceOptions(Options):
    refine: str = choice("Refine", {"all": "Refine all", "x": "Δx", "r": "Δr", "t": "Δt"})


def needs(run: Run, view: ConvergenceOptions, pinned: Scenario | None) -> Needs:
    return {"study": Need(STUDY, run.solution.scenario, options={"refine": view.refine})}


def sliders(results: Results, view: ConvergenceOptions) -> list[Scrub]:
    return [Scrub("t", results.run.solution.scenario.grid.frame_times()[:-1])]


def draw(results: Results, view: ConvergenceOptions) -> Picture:
    study: ConvergenceStudy | None = results.study
    if study is None:
        return unavailable(PANELS, results)
    panels = {
        "order": _order(study, view),
        "cost": _cost(study),
        "residual": _residual(study, view),
    }
    return Picture(_answer(study, view), panels)


def _answer(study: ConvergenceStudy, view: ConvergenceOptions) -> str:
    scheme = study.scenario.scheme
    runs = study.by_edges[scheme.boundary]
    setting = f"the {scheme.method} scheme with {scheme.boundary} edges"
    if runs.order is None:
        return f"There is no order to fit for {setting}: {runs.stopped or 'it has no error'}."
    verdict = "Yes" if runs.order > 0.7 else "Slowly" if runs.order > 0.2 else "No"
    return (
        f"{verdict}: dividing {_REFINED[view.refine]} by {1 / runs.sizes[-1]:.0f} takes the "
        f"error of {setting} from {number(runs.errors[0])} to {number(runs.errors[-1])}, "
        f"which is order {_fitted(runs)}."
    )


def _fitted(runs: Refinement) -> str:
    return "unknown" if runs.order is None else number(round(runs.order, 2))


def _points(x: Array, runs: Refinement, key: str, name: str) -> theme.Figure:
    colour, symbol = _STYLES[key]
    marker = {"symbol": symbol, "size": 8}
    return curve(x, runs.errors, name, colour, mode="lines+markers", marker=marker)


def _stops(series: dict[str, Refinement], noun: str) -> str:
    stopped = ((name, runs.stopped) for name, runs in series.items() if runs.stopped)
    return "".join(f" {name.capitalize()} {noun}: {why}." for name, why in stopped)


def _order(study: ConvergenceStudy, view: ConvergenceOptions) -> Drawn:
    note = f"The largest error of w at the horizon, against {against(study.truth)}."
    if study.scenario.grid.dt is None and view.refine != "t":
        note += " Automatic steps also shrink with the grid."
    note += _stops(study.by_edges, "edges")
    data = [
        _points(runs.sizes, runs, edges, f"{edges} edges: order {_fitted(runs)}")
        for edges, runs in study.by_edges.items()
        if runs.errors.any()
    ]
    ticks = {"tickvals": [1, 1 / 2, 1 / 4, 1 / 8], "ticktext": ["as set", "½", "¼", "⅛"]}
    sizes = logarithmic(f"size of {_REFINED[view.refine]}", autorange="reversed", **ticks)
    return Drawn(chart(data, sizes, logarithmic("error of w")) if data else None, note)


def _cost(study: ConvergenceStudy) -> Drawn:
    data = [_points(runs.seconds, runs, name, name) for name, runs in study.by_method.items()]
    note = "The schemes halve all steps; the precise method tightens its tolerance."
    precise = study.by_method["precise"].errors
    if len(precise) > 1 and not np.ptp(precise):
        note += " Here its first try meets every tolerance."
    if any(not runs.errors.all() for runs in study.by_method.values()):
        note += " An error of exactly 0 cannot be drawn."
    figure = chart(data, logarithmic("processor seconds", dtick=1), logarithmic("error of w"))
    return Drawn(figure, note + _stops(study.by_method, "method"))


def _residual(study: ConvergenceStudy, view: ConvergenceOptions) -> Drawn:
    check, grid = study.consistency, study.scenario.grid
    frame = nearest(check.t, view.t)
    defect = check.defect[frame]
    if min(defect.shape) < 2 or not np.isfinite(defect).any():
        return Drawn(None, "This grid has too few inner nodes at which the scheme is defined.")
    defect = np.where(np.isfinite(defect), defect, np.nan)
    plane = Plane("xr", grid.x[1:-1], grid.r[1:-1])
    shown = Field(plane, defect, "Δt × residual", theme.DIVERGING, centred=True)
    note = (
        f"Largest: {number(np.nanmax(np.abs(defect)))} on the step of {number(check.dt[frame])} "
        f"from t = {number(check.t[frame], 4)}."
    )
    if np.isnan(defect).any():
        note += " Holes are where w is too flat in r for the scheme to be defined."
    return Drawn(field_figure(shown, view.plots == "map"), note)


VIEW = Declaration(
    name="convergence",
    title="Convergence",
    question="Does refining help?",
    panels=PANELS,
    draw=draw,
    options=ConvergenceOptions,
    needs=needs,
    tools=("refine", "plots"),
    work=(STUDY,),
    sliders=sliders,
)
