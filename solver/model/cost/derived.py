"""What follows from f, f* and (f*)′, for any cost. The power law has formulas for each.

Where buying and selling differ, a single number is the larger of the two.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from solver.arrays import Array
from solver.model.cost.base import ConvexCost
from solver.model.cost.curve import is_curve, pieces_of
from solver.model.cost.power_law import is_power_law

_SIDES = np.array([1.0, -1.0])  # selling and buying
_LOG_REACH = 200.0  # prices from exp(−200) to exp(200) are searched, where nothing overflows
_ROUNDS, _SHARES = 5, np.linspace(0, 1, 129)  # the search ends within 1e-8 of the price


def is_even(cost: ConvexCost) -> bool:
    """Is it known that buying costs as much as selling?"""
    if is_curve(cost):
        pieces = pieces_of(cost)
        return all(np.array_equal(v, v[::-1]) for v in (np.abs(pieces.rate), pieces.slope))
    # The kernels' check has a drift, and would miss an edit that made the power law uneven.
    return is_power_law(cost) and bool(np.equal(*cost.of_rate(_SIDES)))


def growth_power(cost: ConvexCost, speed: float) -> float:
    """The p with which f grows like |ξ|^p near this speed, kept between 1 and 8."""
    if is_power_law(cost):
        return cost.power
    with np.errstate(all="ignore"):
        doubling = cost.of_rate(2 * speed * _SIDES) / cost.of_rate(speed * _SIDES)
        return float(np.fmin(np.log2(doubling.max()), 8).clip(1))


def conjugate_at_speed(cost: ConvexCost, speed: float) -> float:
    """f*(f′(ξ)) = ξf′(ξ) − f(ξ). Along a best path, it less the cost of holding is constant."""
    if is_power_law(cost):
        return (cost.power - 1) * cost.impact * np.float64(speed) ** cost.power
    return float(cost.conjugate(prices_at_speed(cost, speed)).max())


def prices_at_speed(cost: ConvexCost, speed: float) -> Array:
    """f′(ξ) for selling and for buying."""
    return _prices_where(cost.best_rate, speed)


def speed_and_price(cost: ConvexCost, conjugate: float) -> tuple[float, float]:
    """|ξ| and |f′(ξ)| where ξf′(ξ) − f(ξ) has this value."""
    if is_power_law(cost):
        speed = np.float64(conjugate / ((cost.power - 1) * cost.impact)) ** (1 / cost.power)
        return speed, cost.spread + cost.power * cost.impact * speed ** (cost.power - 1)
    prices = _prices_where(cost.conjugate, conjugate)
    return float(np.abs(cost.best_rate(prices)).max()), float(np.abs(prices).max())


def log_best_speed(cost: ConvexCost, log_price: float) -> float:
    """log |(f*)′(±q)| from log q, for a q that may be beyond the range of a float."""
    if is_power_law(cost):
        if cost.spread and math.log(cost.spread) >= log_price:
            return -math.inf
        if cost.spread:
            log_price += math.log(-math.expm1(math.log(cost.spread) - log_price))
        return (log_price - math.log(cost.power * cost.impact)) / (cost.power - 1)
    within = min(log_price, _LOG_REACH)
    with np.errstate(divide="ignore", over="ignore"):
        speeds = np.abs(cost.best_rate(np.outer(np.exp([within - 1, within]), _SIDES)))
        before, last = np.log(speeds.max(axis=1)).tolist()
    if log_price == within or last == math.inf:
        return last
    return last + (last - before) * (log_price - within)  # continued as a power


@lru_cache(maxsize=64)  # one picture asks several times
def _prices_where(function: Callable[[Array], Array], size: float) -> Array:
    """The price on each side at which f* or (f*)′ first reaches this size."""
    low, width = np.full(2, -_LOG_REACH), 2 * _LOG_REACH
    for _ in range(_ROUNDS):
        prices = _SIDES * np.exp(low + width * _SHARES[1:-1, None])
        with np.errstate(all="ignore"):
            low += width * _SHARES[(np.abs(function(prices)) < size).sum(axis=0)]
        width *= _SHARES[1]
    return _SIDES * np.exp(low + width)
