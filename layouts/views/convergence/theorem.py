"""Convergence's second page: is this run monotone, stable and consistent, and what follows?"""

from dataclasses import replace
from typing import Any

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import curve
from layouts.figures.field import Field, field_figure
from layouts.figures.stencil import stencil_figure
from layouts.messages import Fix, PanelContent, TextTable, ViewContent
from layouts.views.base.planes import ONE_TIME, Cut
from layouts.views.base.spec import FrameSlider, Panel, Results, Task, TaskKind, Tasks
from layouts.views.base.tasks import nearest, unavailable
from layouts.views.base.wording import make_fix, share_of
from layouts.views.convergence.options import ConvergenceOptions
from solver import Solution
from solver.analysis.accuracy import Run
from solver.analysis.theorem import Monotonicity, Residuals, TheoremStudy, study_theorem
from solver.analysis.weights import Weights, step_weights
from solver.analysis.windows import axes_of
from solver.formats.notation import number

PANELS = (
    Panel(
        "monotone",
        "Least weights",
        "Each node's least. A step is monotone where none is negative. Click to choose a node.",
        large=True,
    ),
    Panel(
        "weights",
        "Weights",
        "How much each value counts in the node's next one. They add up to 1.",
    ),
    Panel(
        "conditions",
        "The theorem's conditions",
        "Monotone: raising an old value lowers no new one. Stable: the solution stays bounded. "
        "Consistent: the true solution fits the scheme ever better as the steps shrink. "
        "The theorem knows no edges and no start values; Boundaries shows what those cost.",
    ),
)
STUDY = TaskKind(
    "theorem",
    "Measuring the theorem's conditions",
    lambda task, report: study_theorem(task.scenario, report),
    previewed=True,
)
_VERDICTS = {True: "✓\xa0holds", False: "✗\xa0fails", None: "unknown"}


def tasks(run: Run, view: ConvergenceOptions) -> Tasks:
    scenario = run.solution.scenario
    if scenario.scheme.method == "precise":
        return {"study": "The theorem is about the paper's schemes. Choose explicit or implicit."}
    return {"study": Task(STUDY, scenario)}


def sliders(results: Results, view: ConvergenceOptions) -> list[FrameSlider]:
    return _cut(results, view).sliders


def _cut(results: Results, view: ConvergenceOptions) -> Cut:
    """A plane of inner nodes, since those on the edges take no step of the scheme."""
    solution = results.run.solution
    inner = {name: nodes[1:-1] for name, nodes in axes_of(solution.scenario).items()}
    cut = ONE_TIME.cut(results, view, **inner)
    if view.t is not None or results.study is None:
        return cut
    frame = nearest(solution.t, _default_time(results.study.monotonicity, solution))
    return replace(cut, node=cut.node | {"t": frame})


def _default_time(steps: Monotonicity, solution: Solution) -> float:
    """The first frame that fails. If none does, the one where a fixed Δt comes nearest to that."""
    if steps.negative.any():
        return float(steps.t[np.flatnonzero(steps.negative)[0]])
    return float(steps.t[-1 if solution.scenario.grid.dt is None else steps.own.argmin()])


def draw(results: Results, view: ConvergenceOptions) -> ViewContent:
    study: TheoremStudy | None = results.study
    if study is None:
        return unavailable(PANELS, results)
    solution, cut = results.run.solution, _cut(results, view)
    weights, on_plane = step_weights(solution, cut.node["t"]), cut.index[1:]
    # Until a node is clicked, the stencil shows the worst one.
    only_neighbours_fail = weights.own[on_plane].min() >= 0 > weights.least[on_plane].min()
    ranked = (weights.least if only_neighbours_fail else weights.own)[on_plane]
    worst = np.unravel_index(np.nan_to_num(ranked, nan=np.inf).argmin(), ranked.shape)
    cut = cut.moved_to(worst, view)
    panels = {
        "monotone": _map(weights, cut),
        "weights": _stencil(weights, cut, solution.scenario.scheme.method == "implicit"),
        "conditions": _conditions(study),
    }
    return ViewContent(_headline(study), panels, _fix(study.monotonicity, solution))


def _map(weights: Weights, cut: Cut) -> PanelContent:
    least = weights.least[cut.index[1:]]
    if min(least.shape) < 2:
        return PanelContent(None, "This grid has too few inner nodes for a map.")
    least, fails = np.where(np.isfinite(least), least, np.nan), least < 0
    # A node with no position keeps all its weight, which would take up the whole colour scale.
    reach = float(np.abs(least[np.isfinite(least) & (least != 1)]).max(initial=0)) or 1.0
    shown = Field(cut.plane, least, "least weight", theme.SIGNS, centred=True, reach=reach)
    figure = field_figure(shown, True)
    ring = {"symbol": "circle-open", "size": 14, "color": theme.ORANGE, "line": {"width": 3}}
    x, y = (cut.nodes[name][[cut.node[name]]] for name in cut.names)
    chosen = curve(x, y, "chosen node", theme.ORANGE, mode="markers", marker=ring, cliponaxis=False)
    figure["data"].append(chosen | {"hoverinfo": "skip", "hovertemplate": None, "showlegend": True})
    note = f"Negative at {share_of(fails)}" if fails.any() else "None negative"
    detail = (
        f"{note} of the inner nodes" if fails.any() else "No weight is negative"
    ) + f", on a step of {number(weights.dt)} from {cut.where()}. Weights of 0 are left out."
    return PanelContent(figure, note, click=cut.names, detail=detail)


def _stencil(weights: Weights, cut: Cut, is_implicit: bool) -> PanelContent:
    place = {name: n for name, n in cut.node.items() if name != "t"}
    node: Any = tuple(place.values())
    own, neighbours = weights.own[node], weights.neighbours[:, :, *node]
    if not np.isfinite(neighbours).all():
        return PanelContent(None, "The scheme is not defined here, since w does not fall in r.")
    note = f"At {cut.describe(place)}"
    detail = f"{note}, on a step of {number(weights.dt)} from {cut.describe({'t': cut.node['t']})}."
    if is_implicit:
        detail += " The node's own weight is that of its old value. The neighbours' values are new."
    return PanelContent(stencil_figure(list(place), float(own), neighbours), note, detail=detail)


def _conditions(study: TheoremStudy) -> PanelContent:
    bounded = "The run diverged."
    if study.distance is not None:
        bounded = f"w stays within {number(study.distance)} of the singular part ũ."
    measured = _about_weights(study.monotonicity), bounded, _about_residuals(study.residuals)
    rows = [
        [name.capitalize(), _VERDICTS[holds], finding]
        for (name, holds), finding in zip(study.conditions.items(), measured, strict=True)
    ]
    return PanelContent(None, table=TextTable(["Condition", "Here", "Measured"], rows))


def _about_weights(steps: Monotonicity) -> str:
    if not steps.negative.any():
        count = len(steps.t)
        finding = f"No weight is negative in {count} frame{'s' * (count > 1)}"
        if not steps.holds:
            return f"{finding}, but a step between or after them may have been too long."
        return f"{finding}. The least own weight is {number(steps.own.min())}."
    first = np.flatnonzero(steps.negative)[0]
    whose, weight = "A node's own", steps.own[first]
    if weight >= 0:
        whose, weight = "A neighbour's", steps.neighbours[first]
    return f"{whose} weight is {number(weight)} at t = {number(steps.t[first], 4)}."


def _about_residuals(residuals: Residuals | None) -> str:
    if residuals is None:
        return "The true solution could not be put into the scheme."
    when = f"t\xa0=\xa0{number(residuals.t, 4)}"
    if residuals.uncertainty > residuals.coarse / 10:
        return f"At {when} the residual is too small for the reference to measure."
    sizes = f"{number(residuals.coarse)} to {number(residuals.fine)}"
    return f"Halving all steps takes the true solution's residual at {when} from {sizes}."


def _headline(study: TheoremStudy) -> str:
    failed = [name for name, holds in study.conditions.items() if holds is False]
    unknown = [name for name, holds in study.conditions.items() if holds is None]
    if failed:
        return f"This run is not {' and not '.join(failed)}, so the theorem promises nothing."
    if unknown:
        return f"It is unknown whether this run is {' and '.join(unknown)}, as the theorem needs."
    if study.unmet:
        reasons = ", and ".join(study.unmet)
        return f"Monotone, stable and consistent, but the theorem does not apply: {reasons}."
    return (
        "Monotone, stable and consistent: given a comparison principle, and no edges, such runs "
        "converge to the viscosity solution."
    )


def _fix(steps: Monotonicity, solution: Solution) -> Fix | None:
    """The fix for a neighbour's negative weight. The indicator has the one for a node's own."""
    scenario = solution.scenario
    if steps.own.min() >= 0 > steps.neighbours.min() and scenario.scheme.stencil == "paper":
        return make_fix("Use the upwind stencil", {"stencil": "upwind"})
    return None
