"""A plan as tables, which the page and the command line share."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.formats.notation import amount, number, with_margin
from solver.trading.efficient_frontier import Frontier
from solver.trading.planning import Execution, Plan
from solver.trading.simulation import PATH_COUNT
from solver.trading.trade import by_asset

Rows = list[list[str]]  # the first is the head


def position_value(shares: Array, price: Any) -> float | None:
    """What basis points are of, if there is a price and a position."""
    if price is None:
        return None
    return float(by_asset("price", price, len(shares)) @ np.abs(shares)) or None


def in_money(value: float, margin: float, whole: float | None) -> str:
    points = f" ({number(1e4 * value / whole)} bp)" if whole else ""
    return with_margin(value, margin) + points


def figure_rows(plan: Plan, whole: float | None) -> Rows:
    exact = Execution(plan.shares, 0.0, 0.0, 0.0)
    ways = ((plan, plan.uncertainty), (plan.constant_rate, exact))

    def row(label: str, name: str, whole: float | None) -> list[str]:
        cells = (in_money(getattr(way, name), getattr(doubt, name), whole) for way, doubt in ways)
        return [label, *cells]

    return [
        ["", "Optimal", "Constant rate"],
        row("Expected cost", "expected_cost", whole),
        row("Standard deviation", "cost_deviation", whole),
        row("Certainty equivalent", "certainty_equivalent", None),
    ]


def schedule_columns(plan: Plan) -> dict[str, Array]:
    """`sold` is what was sold since the row before; a purchase is negative."""
    columns = {"time": plan.t}
    arrays = (plan.shares, *plan.band, plan.constant_rate.shares)
    held, low, high, steady = (array.reshape(len(plan.t), -1).T for array in arrays)
    for asset, suffix in enumerate(("", "2")[: len(held)]):
        columns |= {
            f"shares{suffix}": held[asset],
            f"sold{suffix}": np.append(0.0, held[asset, :-1] - held[asset, 1:]),
            f"low{suffix}": low[asset],
            f"high{suffix}": high[asset],
            f"constant_rate{suffix}": steady[asset],
        }
    return columns


def schedule_rows(plan: Plan) -> Rows:
    columns = schedule_columns(plan)
    # Every amount gets the same decimals, so that the columns can be read down.
    largest = float(np.abs(plan.shares).max()) or 1.0
    places = max(3 - math.floor(math.log10(largest)), 0)

    def cells(name: str) -> list[str]:
        rounded = np.round(columns[name], places) + 0.0
        return [f"{value:,.{places}f}".replace("-", "−") for value in rounded]

    shown = {"Time": [number(t, 4) for t in plan.t]}
    for suffix, of in {"": " x₁", "2": " x₂"}.items() if "shares2" in columns else [("", "")]:
        shown[f"Sold{of}"] = ["", *cells(f"sold{suffix}")[1:]]
        shown[f"Held{of}"] = cells(f"shares{suffix}")
        if not plan.exact:
            ends = zip(cells(f"low{suffix}"), cells(f"high{suffix}"), strict=True)
            shown[f"90% hold{of}"] = [f"{low} to {high}" for low, high in ends]
    return [list(shown), *map(list, zip(*shown.values(), strict=True))]


def frontier_columns(frontier: Frontier, whole: float | None) -> dict[str, Array]:
    columns = dict(vars(frontier))
    if whole:
        costs = ("expected_cost", "cost_deviation")
        columns |= {f"{name}_bp": 1e4 * columns[name] / whole for name in costs}
    return columns


def frontier_rows(frontier: Frontier, whole: float | None) -> Rows:
    points = zip(*vars(frontier).values(), strict=True)
    return [["Risk aversion", "Expected cost", "Standard deviation"]] + [
        [number(aversion), in_money(mean, 0, whole), in_money(deviation, 0, whole)]
        for aversion, mean, deviation in points
    ]


def basis_sentence(plan: Plan) -> str:
    if not plan.exact:
        worth = f"the certainty equivalent is by the {plan.source}"
        return f"Averages over {PATH_COUNT:,} paths, with 95% margins; {worth}."
    if gap := plan.uncertainty.certainty_equivalent:
        gain = f"reacting to prices could gain at most {amount(gap, 2)}"
        return f"Exact for the {plan.source}; {gain}."
    return f"Exact, by the {plan.source}."


def hedge_sentence(plan: Plan) -> str:
    assert plan.hedge_value is not None
    size = max(abs(plan.expected_cost), plan.cost_deviation)
    if plan.hedge_value <= 1e-9 * size:
        return "Hedging gains nothing over selling each asset alone."
    fixed = "" if plan.exact else ", both on fixed schedules"
    worth = amount(plan.hedge_value, 3)
    return f"Hedging is worth a sure {worth} more than selling each asset alone{fixed}."


def as_csv(columns: Mapping[str, Array]) -> str:
    """With every digit."""
    rows = (map(str, row) for row in np.column_stack(list(columns.values())).tolist())
    return "".join(",".join(row) + "\n" for row in (columns, *rows))
