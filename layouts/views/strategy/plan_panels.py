"""The schedule, its cost and its risk."""

import math
from typing import Any

import numpy as np

from layouts.figures.curves import chart, curve, titled, with_gaps
from layouts.figures.encoding import thinned
from layouts.figures.theme import BLUE, GREEN, GREY, ORANGE, Figure
from layouts.messages import PanelContent, TextTable
from solver.arrays import Array
from solver.formats.notation import amount, number
from solver.trading import tables
from solver.trading.planning import Execution
from solver.trading.simulation import PATH_COUNT
from solver.trading.study import StrategyStudy

_ELAPSED = "time elapsed"


def holdings(study: StrategyStudy, whole: float | None) -> PanelContent:
    elapsed, plan = study.elapsed, study.plan
    names = ("optimal",) if study.alone is None else ("first asset", "second")
    data = []
    for asset, (name, colour) in enumerate(zip(names, (BLUE, GREEN), strict=False)):
        if not plan.exact:
            low, high = study.band[..., asset]
            outline = np.append(elapsed, elapsed[::-1]), np.append(low, high[::-1])
            style: Any = {"fill": "toself", "fillcolor": colour, "opacity": 0.25}
            data.append(curve(*outline, name, colour, showlegend=False, hoverinfo="skip", **style))
        data.append(curve(elapsed, study.held[:, asset], name, colour))
    if study.alone is None:
        data.append(curve(plan.t, plan.constant_rate.shares, "constant rate", ORANGE, "dash"))
    else:
        data.append(curve(*with_gaps(elapsed, study.alone), "each alone", GREY, "dot"))
    figure = chart(data, titled(_ELAPSED), titled("shares held"))
    if plan.exact:
        return PanelContent(figure)
    caption = "The average holding. The band holds 90% of the traders, who react to prices."
    return PanelContent(figure, caption=caption)


def frontier(study: StrategyStudy, whole: float | None) -> PanelContent:
    plan, line = study.plan, study.frontier

    def costs(deviation: Any, mean: Any, names: list[str], colour: str, **style: Any) -> Figure:
        hover = [
            f"{name}<br>expected cost {tables.in_money(cost, 0, whole)}"
            f"<br>deviation {tables.in_money(risk, 0, whole)}"
            for name, cost, risk in zip(names, mean, deviation, strict=True)
        ]
        style |= {"text": hover, "hovertemplate": "%{text}<extra></extra>"}
        return curve(deviation, mean, names[0] if len(names) == 1 else "frontier", colour, **style)

    def mark(way: Execution, name: str, colour: str, symbol: str) -> Figure:
        marker = {"size": 11, "color": colour, "symbol": symbol}
        place = [way.cost_deviation], [way.expected_cost]
        return costs(*place, [name], colour, mode="markers", marker=marker, cliponaxis=False)

    aversions = [f"A = {number(aversion)}" for aversion in line.risk_aversion]
    data = [
        costs(line.cost_deviation, line.expected_cost, aversions, GREY, showlegend=False),
        mark(plan.constant_rate, "constant rate", ORANGE, "diamond"),
        mark(plan, "this trader", BLUE, "circle"),
    ]
    _, mean, deviation, _ = tables.figure_rows(plan, whole)
    note = (
        f"Cost {mean[1]}, deviation {deviation[1]}. At a constant rate: {mean[2]} and "
        f"{deviation[2]}."
    )
    figure = chart(data, titled("standard deviation of cost"), titled("expected cost"))
    brief = f"Cost {amount(plan.expected_cost, 3)}"
    return PanelContent(figure, brief, detail=note)


def schedule(study: StrategyStudy, whole: float | None) -> PanelContent:
    head, *rows = tables.schedule_rows(study.plan)
    brief, note = "", tables.basis_sentence(study.plan)
    if tables.slicing_matters(study.plan):
        brief = "These slices cost more"
        note = (
            f"{tables.sliced_sentence(study.plan)} The other figures are for a smooth rate. {note}"
        )
    return PanelContent(None, brief, table=TextTable(head, rows), detail=note)


def paths(study: StrategyStudy, whole: float | None) -> PanelContent:
    kept = thinned(len(study.elapsed), 121)
    lines = with_gaps(study.elapsed[kept], study.revenue[kept])
    trace = curve(*lines, "optimal", BLUE, line={"color": BLUE, "width": 1.3}, opacity=0.8)
    lasting = study.trade.permanent_cost
    note = f"They start {amount(lasting)} lower, for the permanent impact." if lasting else ""
    figure = chart([trace], titled(_ELAPSED), titled("revenue r"), showlegend=False)
    return PanelContent(figure, f"From {amount(lasting)} lower" if lasting else "", detail=note)


def outcomes(study: StrategyStudy, whole: float | None) -> PanelContent:
    plan, steady, start = study.plan, study.plan.constant_rate, study.trade.revenue
    means = start - np.array([plan.expected_cost, steady.expected_cost])
    # With no risk every path ends alike, in one narrow bin.
    reach = 4 * np.array([plan.cost_deviation, steady.cost_deviation])
    reach += 0.05 * np.ptp(means) + 1e-9 * max(np.abs(means).max(), 1e-6)
    walls = np.linspace((means - reach).min(), (means + reach).max(), 62)
    if study.final_revenue is None:
        best = _gaussian_shares(walls, means[0], plan.cost_deviation)
    else:
        best = np.histogram(study.final_revenue, walls)[0] / PATH_COUNT
    plain = _gaussian_shares(walls, means[1], steady.cost_deviation)
    data = [
        curve(np.repeat(walls, 2), np.pad(np.repeat(100 * shares, 2), 1), name, colour, fill=fill)
        for shares, name, colour, fill in (
            (best, "optimal", BLUE, "tozeroy"),
            (plain, "constant rate", ORANGE, "none"),
        )
    ]
    _, optimal, constant = tables.figure_rows(plan, whole)[-1]
    note = f"Worth a sure {optimal}, against {constant} at a constant rate."
    figure = chart(data, titled("final revenue"), titled("chance in %"))
    brief = f"Worth a sure {amount(plan.certainty_equivalent)}"
    return PanelContent(figure, brief, caption=_comparison(study), detail=note)


def _comparison(study: StrategyStudy) -> str:
    plan, steady, uncertainty = study.plan, study.plan.constant_rate, study.plan.uncertainty
    rounding = 1e-4 * max(abs(steady.expected_cost), steady.cost_deviation)

    def word(excess: float, margin: float, more: str, less: str) -> str:
        if abs(excess) <= margin + rounding:
            return "about the same"
        return more if excess > 0 else less

    costlier = plan.expected_cost - steady.expected_cost
    riskier = plan.cost_deviation - steady.cost_deviation
    mean = word(costlier, uncertainty.expected_cost, "a lower", "a higher")
    spread = word(riskier, uncertainty.cost_deviation, "a wider", "a narrower")
    return f"The optimal plan has {mean} mean and {spread} spread, beside a constant rate."


def _gaussian_shares(walls: Array, mean: float, deviation: float) -> Array:
    if not deviation:
        return np.histogram([mean], walls)[0].astype(float)
    return np.diff([math.erf(z / math.sqrt(2)) / 2 for z in (walls - mean) / deviation])
