"""Any cost that the paper allows, given by its marginal cost f′ at a few rates."""

import itertools
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeGuard

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.cost.base import ConvexCost, declare_spread, is_only
from solver.model.number_list import declare_list, out_of_order
from solver.model.parameter import SMALLEST, quoted

POINTS = range(1, 65)
_CLOSEST = 1e-9  # the least gap between neighbours, as a share of their size


@dataclass(frozen=True)
class CurveCost(ConvexCost):
    """f′ is the broken line through (0, 0) and the points, with its outer pieces continued.

    If all rates have one sign, the other side is their mirror image. A spread adds ε|ξ| to f.
    """

    rates: tuple[float, ...] = declare_list(
        label="Rates",
        help="Where the cost curve's points lie, in rising order. Negative is buying.",
        default=None,
        lengths=POINTS,
        when_omitted="none",
    )
    marginal_costs: tuple[float, ...] = declare_list(
        label="Marginal costs",
        help="How far from the quoted price the last share trades, at each of those rates.",
        default=None,
        lengths=POINTS,
        when_omitted="none",
    )
    spread: float = declare_spread()

    def __post_init__(self) -> None:
        super().__post_init__()
        rates, prices = self.rates or (), self.marginal_costs or ()
        if len(prices) != len(rates):
            point = min(len(rates), len(prices)) + 1
            lacking = "marginal cost" if len(prices) < len(rates) else "rate"
            counts = f"{len(rates)} in all, not {len(prices)}: point {point} has no {lacking}"
            raise self.refuse("marginal_costs", f"must have one number for each rate, {counts}.")
        for name, values in (("rates", rates), ("marginal_costs", prices)):
            if problem := _not_rising(values):
                raise self.refuse(name, problem)
        for point, (rate, price) in enumerate(zip(rates, prices, strict=True), 1):
            if np.sign(rate) != np.sign(price):
                found = f"not {quoted(price)} at the rate {quoted(rate)}"
                problem = f"point {point}: must have its rate's sign, and be 0 only at 0, {found}."
                raise self.refuse("marginal_costs", f"{problem} For a fee per share, set spread.")
        if not any(rates):
            raise self.refuse(
                "rates", "must hold a rate other than 0. The point (0, 0) is implied."
            )

    def of_rate(self, rate: Numbers) -> Array:
        pieces = pieces_of(self)
        n = np.searchsorted(pieces.last_rates, rate)
        beyond = rate - pieces.rate[n]
        return pieces.cost[n] + beyond * (pieces.price[n] + beyond * pieces.slope[n] / 2)

    def best_rate(self, price: Numbers) -> Array:
        pieces = pieces_of(self)
        n = np.searchsorted(pieces.last_prices, price)
        return pieces.rate[n] + (price - pieces.price[n]) * pieces.inverse_slope[n]

    def conjugate(self, price: Numbers) -> Array:
        pieces = pieces_of(self)
        n = np.searchsorted(pieces.last_prices, price)
        beyond = price - pieces.price[n]
        mean_rate = pieces.rate[n] + beyond * pieces.inverse_slope[n] / 2
        return pieces.conjugate[n] + beyond * mean_rate


def is_curve(cost: ConvexCost) -> TypeGuard[CurveCost]:
    """Is it a curve with no further term? Only then may a formula read its pieces."""
    return is_only(cost, CurveCost, ("rates", "marginal_costs", "spread"))


class Pieces(NamedTuple):
    """The straight pieces of f′, from fast buying to fast selling.

    Between the two sides stands a piece at the rate 0, for the prices that the spread rules out.
    """

    last_rates: Array  # where each piece but the last ends
    last_prices: Array
    # The rest are ξ, q = f′(ξ), f(ξ) and f*(q) at the end of each piece that is nearer to 0.
    rate: Array
    price: Array
    cost: Array
    conjugate: Array
    slope: Array  # f″
    inverse_slope: Array  # (f*)″


@lru_cache(maxsize=64)
def pieces_of(curve: CurveCost) -> Pieces:
    points = np.array([curve.rates, curve.marginal_costs])
    selling, buying = points[:, points[0] > 0], -points[:, points[0] < 0][:, ::-1]
    right = _one_side(selling if selling.size else buying, curve.spread)
    left = _one_side(buying if buying.size else selling, curve.spread)[:, ::-1]
    left[:2] *= -1
    joints = np.hstack([left[:2], right[:2]])
    return Pieces(*joints, *np.hstack([left, np.zeros((len(right), 1)), right]))


def _one_side(points: Array, spread: float) -> Array:
    """The last six fields of `Pieces`, for points with positive rates."""
    rates, prices = np.hstack([np.zeros((2, 1)), points])
    widths, rises = np.diff(rates), np.diff(prices)
    costs = np.cumsum(widths * (spread + prices[:-1] + rises / 2))
    conjugates = np.cumsum(rises * (rates[:-1] + widths / 2))
    at_starts = rates, prices + spread, np.append(0, costs), np.append(0, conjugates)
    return np.array([*(values[:-1] for values in at_starts), rises / widths, widths / rises])


def _not_rising(values: tuple[float, ...]) -> str:
    for point, (low, high) in enumerate(itertools.pairwise(values), 2):
        if problem := out_of_order(low, high, _CLOSEST * max(-low, high)):
            return f"point {point}: {problem}"
    for point, value in enumerate(values, 1):
        if 0 < abs(value) < SMALLEST:
            return f"point {point}: must be 0, or at least {SMALLEST:g} in size, not {value:g}."
    return ""
