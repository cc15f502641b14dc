"""A plan as tables, which the page and the command line share."""

import csv
import io
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.formats.notation import amount, number, with_margin
from solver.model.asset_names import names_of
from solver.trading.basket import by_asset
from solver.trading.efficient_frontier import Frontier
from solver.trading.planning import Execution, Plan
from solver.trading.simulation import PATH_COUNT

Rows = list[list[str]]  # the first is the head

_NOTICEABLE = 0.01
_MOST_SIDE_BY_SIDE = 3  # assets; a larger basket gets a row for each


def position_value(shares: Array, price: Any) -> float | None:
    """What basis points are of, if there is a price and a position."""
    if price is None:
        return None
    return float(by_asset("price", price, len(shares)) @ np.abs(shares)) or None


def in_money(value: float, margin: float, whole: float | None) -> str:
    points = f" ({number(1e4 * value / whole)} bp)" if whole else ""
    return with_margin(value, margin) + points


def slicing_matters(plan: Plan) -> bool:
    """Whether following the table changes the cost or its deviation by more than 1%."""
    pairs = (
        (plan.expected_cost, plan.as_sliced.expected_cost),
        (plan.cost_deviation, plan.as_sliced.cost_deviation),
    )
    rounding = 1e-9 * np.abs(pairs).max()
    return any(abs(sliced - own) > _NOTICEABLE * abs(own) + rounding for own, sliced in pairs)


def figure_rows(plan: Plan, whole: float | None, sliced: bool = False) -> Rows:
    exact = Execution(plan.shares, 0.0, 0.0, 0.0)
    ways: dict[str, tuple[Execution, Execution]] = {"Optimal": (plan, plan.uncertainty)}
    if sliced:
        ways["As sliced"] = (plan.as_sliced, exact)
    ways["Constant rate"] = (plan.constant_rate, exact)

    def row(label: str, name: str, whole: float | None) -> list[str]:
        figures = ((getattr(way, name), getattr(margin, name)) for way, margin in ways.values())
        return [label, *(in_money(*figure, whole) for figure in figures)]

    return [
        ["", *ways],
        row("Expected cost", "expected_cost", whole),
        row("Standard deviation", "cost_deviation", whole),
        row("Certainty equivalent", "certainty_equivalent", None),
    ]


def sliced_sentence(plan: Plan) -> str:
    cost, deviation = map(amount, (plan.as_sliced.expected_cost, plan.as_sliced.cost_deviation))
    return f"As sliced: cost {cost}, deviation {deviation}."


def schedule_columns(plan: Plan) -> dict[str, Array]:
    """`sold` is what was sold since the row before; a purchase is negative.

    An asset's name follows a word of ours, so that no spreadsheet takes it for a formula or a date.
    """
    held, low, high, steady = map(_by_asset, (plan.shares, *plan.band, plan.constant_rate.shares))
    arrays = {"shares": held, "sold": _sold(held)}
    if plan.names is None:
        arrays |= {"low": low, "high": high, "constant_rate": steady}
    suffixes = [f" {name}" for name in plan.names] if plan.names else names_of("", len(held))
    return {"time": plan.t} | {
        stem + suffix: array[asset]
        for asset, suffix in enumerate(suffixes)
        for stem, array in arrays.items()
    }


def schedule_rows(plan: Plan) -> Rows:
    held, low, high = map(_by_asset, (plan.shares, *plan.band))
    times, places = [number(t, 4) for t in plan.t], _decimal_places(held)
    if plan.names and len(held) > _MOST_SIDE_BY_SIDE:
        rows = zip(plan.names, map(_cells, held, places), strict=True)
        return [["Held at time", *times], *([name, *cells] for name, cells in rows)]
    shown = {"Time": times}
    for asset, name in enumerate(asset_labels(plan)):
        # The trades are those between the rounded holdings, so that they add up.
        sold = _sold(np.round(held[asset], places[asset]))
        shown[f"Sold {name}".strip()] = ["", *_cells(sold[1:], places[asset])]
        shown[f"Held {name}".strip()] = _cells(held[asset], places[asset])
        if not plan.exact:
            ends = zip(*(_cells(side[asset], places[asset]) for side in (low, high)), strict=True)
            shown[f"90% hold {name}".strip()] = [" to ".join(pair) for pair in ends]
    return [list(shown), *map(list, zip(*shown.values(), strict=True))]


def asset_labels(plan: Plan) -> tuple[str, ...]:
    return plan.names or (("",) if plan.shares.ndim == 1 else ("x₁", "x₂"))


def _by_asset(holdings: Array) -> Array:
    """As [asset, time]."""
    return holdings.reshape(len(holdings), -1).T


def _sold(held: Array) -> Array:
    return 0.0 - np.diff(held, prepend=held[..., :1])


def _decimal_places(held: Array) -> list[int]:
    """Four digits for the largest position, and more decimals only for a far smaller one."""
    sizes = np.abs(held).max(axis=1)
    largest = float(sizes.max()) or 1.0
    sizes = np.where(sizes > 1e-9 * largest, np.minimum(10 * sizes, largest), largest)
    return [max(3 - math.floor(math.log10(size)), 0) for size in sizes]


def _cells(amounts: Array, places: int) -> list[str]:
    return [f"{value:,.{places}f}".replace("-", "−") for value in np.round(amounts, places) + 0.0]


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
    if plan.uncertainty.expected_cost:
        gap = plan.uncertainty.certainty_equivalent
        return f"By the {plan.source}, proved to be within a sure {amount(gap, 2)} of the best."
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
    text = io.StringIO()
    rows = np.column_stack(list(columns.values())).tolist()
    csv.writer(text, lineterminator="\n").writerows([list(columns), *rows])
    return text.getvalue()
