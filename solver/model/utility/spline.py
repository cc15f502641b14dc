"""A spline through given points that never overshoots them, with three continuous derivatives.

Each piece is a Bézier curve of degree 7. Four of its control values follow from the value, slope
and curvature at one end, and four from the other. If they are in order, the piece is monotone.
"""

import math

import numpy as np

from solver.arrays import Array
from solver.model.table import TERMS, Table

_DEGREE = TERMS - 1
# Row k has the k-th Bernstein polynomial on (−1, 1), by rising power.
_BERNSTEIN = np.array(
    [
        np.polynomial.polynomial.polyfromroots([-1] * k + [1] * (_DEGREE - k))
        * (math.comb(_DEGREE, k) * (-1) ** (_DEGREE - k) / 2**_DEGREE)
        for k in range(TERMS)
    ]
)


def monotone_spline(x: Array, y: Array) -> Table:
    """It is flat at the first and last points, and constant beyond them."""
    gaps, rises = np.diff(x), np.diff(y)
    slopes, curvatures = _parabolas(gaps, rises / gaps)
    leaving = _control_offsets(slopes[:-1], curvatures[:-1], gaps)
    arriving = _control_offsets(slopes[1:], curvatures[1:], -gaps)

    # Where a piece's two halves would cross, flatten the points at its ends, as in Fritsch and
    # Carlson's monotone cubics.
    wanted = np.abs(leaving[:, -1] - arriving[:, -1])
    room = np.divide(np.abs(rises), wanted, out=np.ones(len(gaps)), where=wanted > np.abs(rises))
    kept = np.minimum(np.append(room, 1), np.append(1, room))[:, None]
    controls = np.hstack([kept[:-1] * leaving, rises[:, None] + kept[1:] * arriving[:, ::-1]])

    coefficients = np.zeros((len(x) + 1, TERMS))
    coefficients[1:-1] = controls @ _BERNSTEIN
    coefficients[:, 0] += np.append(y[0], y)
    return Table.on(x, coefficients)


def _parabolas(gaps: Array, secants: Array) -> tuple[Array, Array]:
    """Slope and curvature at each point, from its neighbours. A peak or a trough has no slope."""
    curvatures = 2 * np.diff(secants) / (gaps[:-1] + gaps[1:])
    slopes = secants[1:] - curvatures * gaps[1:] / 2
    monotone = np.sign(secants[:-1]) == np.sign(secants[1:])
    return np.pad(slopes * monotone, 1), np.pad(curvatures, 1)


def _control_offsets(slopes: Array, curvatures: Array, gaps: Array) -> Array:
    """The four control values nearest to an end of each piece, less the value at that end."""
    k = np.arange(TERMS // 2)
    bending = np.outer(curvatures * gaps**2, k * (k - 1) / (2 * _DEGREE * (_DEGREE - 1)))
    return np.outer(slopes * gaps, k / _DEGREE) + bending
