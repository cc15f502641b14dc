"""A plan and a frontier on their own, for any number of assets."""

import html
import itertools

import numpy as np

from layouts.figures.curves import chart, curve, titled, with_gaps
from layouts.figures.theme import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION, Figure
from solver.formats.notation import number
from solver.trading.efficient_frontier import Frontier
from solver.trading.planning import Plan
from solver.trading.tables import asset_labels

_STYLES = list(itertools.product(("solid", "dash"), (BLUE, GREEN, VERMILION, PURPLE, ORANGE)))


def holdings_chart(plan: Plan) -> Figure:
    """Holdings over time. The largest positions get a colour and a name; the rest are grey."""
    held, names = plan.shares.reshape(len(plan.t), -1), asset_labels(plan)
    by_size = np.argsort(-np.abs(held).max(axis=0), kind="stable")
    named, others = np.sort(by_size[: len(_STYLES)]), by_size[len(_STYLES) :]
    data = []
    if len(others):
        thin = {"color": GREY, "width": 0.5}
        data.append(curve(*with_gaps(plan.t, held[:, others]), "the others", GREY, line=thin))
    for asset, (dash, colour) in zip(named, _STYLES, strict=False):
        if not plan.exact:
            low, high = plan.band.reshape(2, *held.shape)[..., asset]
            outline = np.append(plan.t, plan.t[::-1]), np.append(low, high[::-1])
            band = curve(*outline, "90% of traders", colour, fill="toself", opacity=0.25)
            data.append(band | {"fillcolor": colour, "hoverinfo": "skip"})
        data.append(curve(plan.t, held[:, asset], as_text(names[asset]) or "optimal", colour, dash))
    if len(names) == 1:
        data.append(
            curve(plan.t, plan.constant_rate.shares.ravel(), "constant rate", ORANGE, "dash")
        )
    return chart(data, titled("time elapsed"), titled("shares held"))


def frontier_chart(frontier: Frontier) -> Figure:
    order = np.argsort(frontier.risk_aversion)
    points = frontier.cost_deviation[order], frontier.expected_cost[order]
    line = curve(*points, "frontier", BLUE, mode="lines+markers")
    line["text"] = [f"A = {number(aversion)}" for aversion in frontier.risk_aversion[order]]
    line["hovertemplate"] = "%{text}<br>expected cost %{y:.5g}<br>deviation %{x:.5g}<extra></extra>"
    axes = titled("standard deviation of cost"), titled("expected cost")
    return chart([line], *axes, showlegend=False)


def as_text(words: str) -> str:
    """Escape a label, in which Plotly would read tags, and formulas between dollar signs."""
    return html.escape(words, quote=False).replace("$", "&#36;")
