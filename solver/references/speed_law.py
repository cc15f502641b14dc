"""The speed |ξ| of a best path, from its first integral f*(q) = ξf′(ξ) − f(ξ).

On each piece of a cost, |ξ|^p is linear in f*. A power law is one piece. A curve has one for each
straight part of f′, with p = 2.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.cost import ConvexCost
from solver.model.cost.curve import is_curve, pieces_of
from solver.model.cost.power_law import as_power_law


class SpeedLaw(NamedTuple):
    """For selling or buying. The arrays hold sizes at the start of each piece, slowest first."""

    power: float
    conjugates: Array  # f*
    prices: Array  # |f′|. The first is the spread.
    speeds: Array
    raised_speeds: Array  # |ξ|^p
    gains: Array  # the slope of |ξ|^p in f*


def speed_law(cost: ConvexCost, side: float) -> SpeedLaw:
    """`side` is 1 for selling and −1 for buying."""
    if not is_curve(cost):
        law = as_power_law(cost)
        gain = 1 / ((law.power - 1) * law.impact)
        return SpeedLaw(law.power, *np.array([[0.0], [law.spread], [0.0], [0.0], [gain]]))
    pieces = pieces_of(cost)
    at_rest = int(np.flatnonzero(pieces.slope == 0)[0])
    own = slice(at_rest + 1, None) if side > 0 else slice(at_rest - 1, None, -1)
    rows = pieces.conjugate, pieces.price, pieces.rate, pieces.rate**2, 2 * pieces.inverse_slope
    return SpeedLaw(2.0, *np.abs([row[own] for row in rows]))


def speed_at(law: SpeedLaw, conjugate: Array) -> Array:
    piece = np.searchsorted(law.conjugates, conjugate, side="right") - 1
    raised = law.raised_speeds[piece] + (conjugate - law.conjugates[piece]) * law.gains[piece]
    return raised ** (1 / law.power)
