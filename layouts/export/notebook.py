"""`to_plotly`, which gives the page's figures to a notebook or a script."""

import html
import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from layouts.figures.plans import as_text, frontier_chart, holdings_chart
from layouts.figures.theme import TEMPLATES
from layouts.inputs.view_options import VIEW_OF_PANEL, View, stored_view
from layouts.messages import PanelContent, Texts, TextTable
from layouts.views import VIEWS
from layouts.views.base.spec import Options, Results
from solver import Scenario, ScenarioError, Solution, SolveError
from solver.analysis.accuracy import Run
from solver.model.parameter import quoted, suggestion
from solver.solution import ignore_progress
from solver.trading import tables
from solver.trading.efficient_frontier import Frontier
from solver.trading.planning import Plan


def to_plotly(solution: Solution | Plan | Frontier, **options: Any) -> dict[str, Figure]:
    """Plotly figures by their names: of a solution, those that the page would show.

    Args:
        solution: what `solve`, `reference`, `plan` or `frontier` returned.
        options: for a solution, a link's view options, such as view="strategy", axes="tx" or t=1,
            or focus="weights" for the view that has that plot.
            Whatever else the view needs, such as the true solution, is computed here.
    """
    if isinstance(solution, Plan | Frontier):
        for name in options:
            raise ScenarioError(name, "is an option for a solution. A plan or a frontier has none.")
        if isinstance(solution, Plan):
            return _of_plan(solution)
        return {"frontier": _figure(PanelContent(frontier_chart(solution)), "Efficient frontier")}
    if not isinstance(solution, Solution):
        problem = f"must be what solver.solve, plan or frontier returns, not {quoted(solution)}."
        raise ScenarioError("solution", problem)
    view = _view(options, solution.scenario)
    in_order = solution.frames(np.unique(solution.t, return_index=True)[1])
    declared = VIEWS[view.view]
    panels = declared.draw(_results(Run(in_order), view), view).panels
    return {p.id: _figure(panels[p.id], p.title) for p in declared.panels if p.id in panels}


def _of_plan(plan: Plan) -> dict[str, Figure]:
    _, mean, deviation, _ = tables.figure_rows(plan, None)
    note = f"Cost {mean[1]}, deviation {deviation[1]}. {tables.basis_sentence(plan)}"
    head, *rows = ([as_text(cell) for cell in row] for row in tables.schedule_rows(plan))
    table = PanelContent(None, tables.sliced_sentence(plan), table=TextTable(head, rows))
    return {
        "holdings": _figure(PanelContent(holdings_chart(plan), note), "Shares held"),
        "schedule": _figure(table, "Schedule"),
    }


def _view(options: dict[str, Any], scenario: Scenario) -> Options:
    page: Texts = {name: str(options.pop(name)) for name in ("embed", "focus") if name in options}
    for option, text in page.items():
        for name in text.split(","):
            if name not in VIEW_OF_PANEL:
                raise ScenarioError(option, f"names no plot.{suggestion(name, VIEW_OF_PANEL)}")
    known, values = View.parameters(), {}
    for name, value in options.items():
        if name not in known:
            hint = suggestion(name, known) or f" The options are {', '.join(known)}."
            raise ScenarioError(name, f"unknown option.{hint}")
        values[name] = known[name].read(name, str(value) if known[name].choices else value)
    return stored_view(values, page, scenario)


def _results(run: Run, view: Options) -> Results:
    results = Results(run)
    for part, task in VIEWS[view.view].tasks(run, view, None).items():
        try:
            if isinstance(task, str):
                raise ScenarioError("", task)
            results = replace(results, **{part: task.kind.compute(task, ignore_progress)})
        except (ScenarioError, SolveError) as error:
            results = replace(results, lacking=results.lacking or str(error))
    return results


def _figure(drawn: PanelContent, title: str) -> Figure:
    """A panel as a Plotly figure. Its remark, on how far to trust the plot, is the subtitle."""
    figure = Figure(drawn.figure)
    if drawn.table:
        columns = [list(column) for column in zip(*drawn.table.rows, strict=True)]
        figure.add_table(header={"values": drawn.table.head}, cells={"values": columns})
    elif drawn.figure is None:
        figure.update_layout(xaxis_visible=False, yaxis_visible=False)
    lines = [html.escape(line, quote=False) for line in textwrap.wrap(drawn.remark, 90)]
    heading = {"text": drawn.title or title, "subtitle": {"text": "<br>".join(lines)}}
    figure.layout.template = TEMPLATES["light"]
    place = {"y": 1, "yanchor": "top", "pad": {"t": 12}}
    return figure.update_layout(title=heading | place, margin_t=64 + 16 * len(lines), height=480)
