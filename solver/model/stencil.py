"""The stencils of the paper's schemes: ways to take w_r² from differences of w.

At a node, back = w − w[k−1] and fwd = w[k+1] − w. Both are negative.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from solver.arrays import Numbers


class Square(NamedTuple):
    """(Δr·w_r)², and its derivatives."""

    value: Numbers
    by_back: Numbers
    by_fwd: Numbers


class Stencil(NamedTuple):
    # square(back, fwd). NumPy calls it with arrays, and Numba compiles it for single numbers.
    square: Callable[[Numbers, Numbers], Square]
    monotone_jump: float  # it is monotone while w changes by at most this between nodes in r


def _forward(back: Numbers, fwd: Numbers) -> Square:
    return Square(fwd**2, 0.0, 2 * fwd)


def _backward(back: Numbers, fwd: Numbers) -> Square:
    return Square(back**2, 2 * back, 0.0)


STENCILS = {
    "paper": Stencil(_forward, monotone_jump=0.5),
    "upwind": Stencil(_backward, monotone_jump=math.inf),
}
