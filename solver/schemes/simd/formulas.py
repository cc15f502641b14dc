"""A cost and a stencil as row functions, for the general kernel and the implicit one.

The power law and the curve have loops written for them here. `own_methods.py` compiles any other.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import inlined, subroutine
from solver.compiled.elementary import power
from solver.compiled.row_functions import RowFunction, address_of
from solver.model.cost import ConvexCost
from solver.model.cost.curve import is_curve, pieces_of
from solver.model.cost.power_law import as_power_law
from solver.model.stencil import Stencil

RATE, CONJUGATE = range(2)  # the rows that `CostFormulas.respond` fills
SQUARE, BY_BACK, BY_FWD = range(3)  # the rows that a stencil's function fills


class CostFormulas(NamedTuple):
    """The addresses of two row functions, for costs of one class."""

    respond: int  # from prices q to (f*)′(q) and f*(q)
    of_rate: int  # from rates ξ to f(ξ). It is 0 for the power law, whose form the edges know.
    constants: Array  # [asset]: what both are given


def written_formulas(costs: Sequence[ConvexCost]) -> CostFormulas:
    """For power laws, or for one curve."""
    if not is_curve(curve := costs[0]):
        constants = [(law.impact, law.power, law.spread) for law in map(as_power_law, costs)]
        return CostFormulas(_stored(_respond_by_power), 0, np.array(constants))
    pieces = pieces_of(curve)
    joints = (np.append(ends, math.inf) for ends in (pieces.last_rates, pieces.last_prices))
    table = np.column_stack([*joints, *pieces[2:]]).reshape(1, -1)
    return CostFormulas(_stored(_respond_by_curve), _stored(_cost_by_curve), table)


def stencil_formula(stencil: Stencil) -> int:
    """The address of a row function from a row of w to the stencil's `Square` inside it."""
    return _stencil_formula(stencil.square)


@cache
def _stencil_formula(square: Callable[..., Any]) -> int:
    compiled = inlined(square)

    def squares(constants: Array, w: Array, out: Array) -> None:
        for k in range(len(w) - 2):
            found = compiled(w[k + 1] - w[k], w[k + 2] - w[k + 1])
            out[SQUARE, k], out[BY_BACK, k], out[BY_FWD, k] = found

    # Only a function of that module is sure to be compiled again when its source changes.
    is_listed = square.__module__ == Stencil.__module__ and square.__qualname__.isidentifier()
    squares.__qualname__ = name = f"squares_{square.__name__}"
    return address_of(subroutine(squares), name if is_listed else "")


@cache
def _stored(function: RowFunction) -> int:
    return address_of(function, function.__name__)


@subroutine
def _respond_by_power(constants: Array, prices: Array, out: Array) -> None:
    impact, p, spread = constants[0], constants[1], constants[2]
    per_price, exponent = 1 / (p * impact), 1 / (p - 1)
    for k in range(len(prices)):
        excess = abs(prices[k]) - spread
        excess = 0.0 if excess < 0.0 else excess
        speed = excess * per_price if p == 2.0 else power(excess * per_price, exponent)
        out[RATE, k] = math.copysign(speed, prices[k])
        out[CONJUGATE, k] = (1 - 1 / p) * excess * speed


# A curve's constants are the fields of `Pieces`, one piece after another.
_LAST_RATE, _LAST_PRICE, _RATE, _PRICE, _COST, _CONJUGATE, _SLOPE, _INVERSE_SLOPE = range(8)
_FIELDS = 8


@subroutine
def _respond_by_curve(table: Array, prices: Array, out: Array) -> None:
    """Prices change little along a row, so one loop that vectorises tries the middle one's piece.

    Those that lie on another are then put right, from the two ends inward.
    """
    middle = _piece_of(table, _LAST_PRICE, prices[len(prices) // 2], 0)
    first = table[middle - _FIELDS + _LAST_PRICE] if middle else -math.inf
    last, line, missed = table[middle + _LAST_PRICE], _line(table, middle), 0
    for k in range(len(prices)):
        missed += (prices[k] < first) | (prices[k] > last)
        out[RATE, k], out[CONJUGATE, k] = _respond_on(line, prices[k])
    low, high = 0, len(prices) - 1
    while missed and (prices[low] < first or prices[low] > last):
        _respond_at(table, middle, prices, out, low)
        low, missed = low + 1, missed - 1
    while missed:
        if prices[high] < first or prices[high] > last:
            _respond_at(table, middle, prices, out, high)
            missed -= 1
        high -= 1


@inlined
def _respond_at(table: Array, near: int, prices: Array, out: Array, place: int) -> None:
    k = np.uintp(place)  # unsigned, so that it is not checked for wrapping
    line = _line(table, _piece_of(table, _LAST_PRICE, prices[k], near))
    out[RATE, k], out[CONJUGATE, k] = _respond_on(line, prices[k])


@inlined
def _piece_of(table: Array, ends: int, value: float, piece: int) -> int:
    """Where the piece of this rate or price begins in the table, searching from `piece`."""
    while table[np.uintp(piece + ends)] < value:
        piece += _FIELDS
    while piece and table[np.uintp(piece - _FIELDS + ends)] >= value:
        piece -= _FIELDS
    return piece


@inlined
def _line(table: Array, piece: int) -> tuple[float, float, float, float]:
    rate, price = table[np.uintp(piece + _RATE)], table[np.uintp(piece + _PRICE)]
    return rate, price, table[np.uintp(piece + _CONJUGATE)], table[np.uintp(piece + _INVERSE_SLOPE)]


@inlined
def _respond_on(line: tuple[float, float, float, float], q: float) -> tuple[float, float]:
    rate, price, conjugate, inverse_slope = line
    own_rate = rate + (q - price) * inverse_slope
    return own_rate, conjugate + (q - price) * (0.5 * (rate + own_rate))


@subroutine
def _cost_by_curve(table: Array, rates: Array, out: Array) -> None:
    piece = 0
    for k in range(len(rates)):
        piece = _piece_of(table, _LAST_RATE, rates[k], piece)
        beyond = rates[k] - table[piece + _RATE]
        mean_price = table[piece + _PRICE] + beyond * table[piece + _SLOPE] / 2
        out[0, k] = table[piece + _COST] + beyond * mean_price
