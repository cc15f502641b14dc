"""One of the paper's figures, with its claim beside what is measured on the present scenario."""

from dataclasses import dataclass, replace

import numpy as np

from layouts.figures import theme
from layouts.figures.field import Field, Plane, field_figure
from layouts.figures.value_axis import value_axis
from layouts.messages import PanelContent, ViewContent
from layouts.views.base.spec import (
    Options,
    Panel,
    Results,
    Task,
    TaskKind,
    Tasks,
    ViewSpec,
    choice,
)
from layouts.views.base.tasks import unavailable
from layouts.views.paper.gallery import FIGURES, PANEL, PaperFigure
from solver import Scenario, Solution
from solver.analysis.accuracy import Run, largest
from solver.analysis.concavity import concavity
from solver.analysis.sections import CrossSection, cross_section
from solver.arrays import Array
from solver.formats.notation import number
from solver.solution import OnProgress

PANELS = (Panel(PANEL, "The paper's figure", "Redrawn from the paper's caption and text."),)


@dataclass(frozen=True)
class PaperOptions(Options):
    figure: str = choice("Figure", {str(each.number): str(each.number) for each in FIGURES})

    @property
    def paper_figure(self) -> PaperFigure:
        return FIGURES[int(self.figure) - 1]


def _section(task: Task, report: OnProgress) -> CrossSection:
    figure = PaperOptions(**task.options).paper_figure  # type: ignore[arg-type]
    return cross_section(task.scenario, figure.quantity, figure.r or 0.0, report)


SECTION = TaskKind("paper", "Redrawing the paper's figure", _section)


def tasks(run: Run, view: PaperOptions, pinned: Scenario | None) -> Tasks:
    scenario = run.solution.scenario
    if scenario.assets > 1:
        return {"study": "The paper's figures have one asset."}
    if view.paper_figure.r is None:
        return {}
    return {"study": Task(SECTION, scenario, options={"figure": view.figure})}


def draw(results: Results, view: PaperOptions) -> ViewContent:
    figure, solution = view.paper_figure, results.run.solution
    if results.lacking:
        return unavailable(PANELS, results)
    if figure.r is None:
        shown, where, measured = _value(solution)
    else:
        shown, where, measured = _over_time(results.study, figure.quantity, solution.scenario)
    failure = results.run.failure if figure.r is None else results.study.failure
    here = "Here" if solution.scenario == figure.scenario else "With your changes"
    drawn = PanelContent(
        field_figure(shown, view.plots == "map"),
        "Diverged" if failure else "",
        detail=f"Diverged, so the picture ends early. {failure}" if failure else "",
        title=f"Figure {figure.number}. {figure.title}, at {where}",
        caption=f"Our guess: {figure.guess}.",
    )
    answer = f"The paper: {figure.claim} {here}: {measured}"
    return ViewContent(answer, {PANEL: drawn}, alarm=bool(failure))


def _value(solution: Solution) -> tuple[Field, str, str]:
    test, when = concavity(solution, -1, "x"), f"t = {number(solution.t[-1], 4)}"
    value = value_axis(solution.log_loss[-1], solution.scenario.model.utility.supremum)
    shown = value.over(Plane("xr", solution.x, solution.r), theme.OCEAN)
    if not test.fails.any():
        measured = "V is concave in x at every node."
    elif test.holds_up_to is None:
        measured = "V is not concave in x even in the middle."
    else:
        measured = f"V is concave in x for |x| up to {number(test.holds_up_to)}, and fails beyond."
    return replace(shown, marks=test.fails, mark_name="not concave in x"), when, measured


def _over_time(section: CrossSection, quantity: str, scenario: Scenario) -> tuple[Field, str, str]:
    plane, where = Plane("tx", section.t, section.x), f"r = {number(section.r, 4)}"
    if quantity in ("true w", "w"):
        name = "w" if scenario.model.offset else "log(−V)"
        return Field(plane, section.values, name, theme.VIRIDIS), where, _range(section, name)
    if quantity == "relative error":
        section = replace(section, values=100 * section.values)
    unit = "%" if quantity == "relative error" else ""
    name = "error of w, %" if unit else quantity.replace("absolute error", "error of w")
    signed = quantity.startswith("residual")
    shown = Field(
        plane, section.values, name, theme.DIVERGING if signed else theme.HEAT, centred=signed
    )
    since = {
        "residual per step": section.t[min(1, len(section.t) - 1)],
        "residual per unit time": 0.25,
    }
    return shown, where, _bounds(section, unit, since.get(quantity, 2.0))


def _range(section: CrossSection, name: str) -> str:
    row, column = np.unravel_index(section.values.argmax(), section.values.shape)
    low, high = number(section.values.min()), number(section.values.max())
    place = f"t = {number(section.t[row])}, |x| = {number(abs(section.x[column]))}"
    return f"{name} runs from {low} to {high}, which it reaches at {place}."


def _bounds(section: CrossSection, unit: str, since: float) -> str:
    """The largest size of the values, and the largest from the time `since` on."""

    def size(values: Array) -> str:
        return number(abs(values[largest(values)])) + unit

    when = number(section.t[largest(section.values)[0]])
    later = section.values[section.t >= since * (1 - 1e-9)]
    after = f", and {size(later)} from t = {number(since)} on" if later.size else ""
    return f"it reaches {size(section.values)} at t = {when}{after}."


VIEW = ViewSpec(
    name="paper",
    title="The paper's figure",
    panels=PANELS,
    draw=draw,
    options=PaperOptions,
    tools=("plots",),
    task_kinds=(SECTION,),
    tasks=tasks,
    sliders=lambda results, view: [],
    listed=lambda run, pinned: False,
)
