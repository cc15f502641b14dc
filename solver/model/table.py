"""A function as piecewise polynomials, so that one compiled kernel serves every utility."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.arrays import Array, Numbers

TERMS = 8


class Table(NamedTuple):
    """Piece j is Σ coefficients[j, n]·sⁿ with s = (r − origins[j])·scales[j].

    The first and last pieces are the straight lines beyond the knots.
    """

    knots: Array
    origins: Array
    scales: Array
    coefficients: Array


def tabulate(
    function: Callable[[Array], Array], knots: Array, slopes: tuple[float, float]
) -> Table:
    """Interpolate between knots and continue with `slopes`. `function` gets sorted points."""
    middles, half_widths = (knots[1:] + knots[:-1]) / 2, np.diff(knots) / 2
    nodes = -np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS)
    inner = middles[:, None] + half_widths[:, None] * nodes
    values = function(np.concatenate([knots[:1], inner.ravel(), knots[-1:]]))
    samples = values[1:-1].reshape(inner.shape)
    levels = samples[:, :1]

    coefficients = np.zeros((len(knots) + 1, TERMS))
    powers = np.vander(nodes, increasing=True)
    coefficients[1:-1] = np.linalg.solve(powers, (samples - levels).T).T
    coefficients[1:-1, :1] += levels
    coefficients[0, :2] = values[0], slopes[0]
    coefficients[-1, :2] = values[-1], slopes[1]
    return Table(
        knots=knots,
        origins=np.concatenate([knots[:1], middles, knots[-1:]]),
        scales=np.concatenate([[1.0], 1 / half_widths, [1.0]]),
        coefficients=coefficients,
    )


def evaluate(table: Table, points: Numbers) -> Array:
    piece = np.searchsorted(table.knots, points)
    local = (points - table.origins[piece]) * table.scales[piece]
    value = table.coefficients[piece, TERMS - 1]
    for term in range(TERMS - 2, -1, -1):
        value = value * local + table.coefficients[piece, term]
    return value
