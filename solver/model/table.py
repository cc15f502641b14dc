"""A function as piecewise polynomials, so that one compiled kernel serves every utility."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.arrays import Array, Numbers

TERMS = 8
_CLOSE = 2e-13  # a few hundred roundings
_MOST_ROUNDS, _MOST_KNOTS = 40, 20_000


class Table(NamedTuple):
    """Piece j is Σ coefficients[j, n]·sⁿ with s = (r − origins[j])·scales[j].

    The first and last pieces are the straight lines beyond the knots.
    """

    knots: Array
    origins: Array
    scales: Array
    coefficients: Array

    @classmethod
    def on(cls, knots: Array, coefficients: Array) -> "Table":
        """With s from −1 to 1 between neighbouring knots."""
        origins = np.concatenate([knots[:1], (knots[1:] + knots[:-1]) / 2, knots[-1:]])
        return cls(knots, origins, np.concatenate([[1.0], 2 / np.diff(knots), [1.0]]), coefficients)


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
    return Table.on(knots, coefficients)


def tabulate_closely(
    function: Callable[[Array], Array], knots: Array, slopes: tuple[float, float]
) -> Table:
    """The same, with more knots wherever two pieces do not meet to within rounding."""
    powers, signs = np.arange(TERMS), (-1.0) ** np.arange(TERMS)
    for _ in range(_MOST_ROUNDS):
        table = tabulate(function, knots, slopes)
        pieces = table.coefficients
        starts = np.append(pieces[1:-1] @ signs, pieces[-1, 0])
        ends = np.append(pieces[0, 0], pieces[1:-1].sum(axis=1))
        steepness = np.abs(pieces[:-1] @ powers) * table.scales[:-1]
        apart = np.abs(starts - ends) > _CLOSE * (1 + np.abs(starts) + np.abs(knots) * steepness)
        divisible = np.diff(knots) > 10 * _CLOSE * np.abs(knots[1:])
        coarse = np.flatnonzero((apart[:-1] | apart[1:]) & divisible)
        if not coarse.size or len(knots) > _MOST_KNOTS:
            break
        thirds = knots[coarse, None] + np.diff(knots)[coarse, None] * [1 / 3, 2 / 3]
        knots = np.union1d(knots, thirds)
    return table


def evaluate(table: Table, points: Numbers) -> Array:
    piece = np.searchsorted(table.knots, points)
    local = (points - table.origins[piece]) * table.scales[piece]
    value = table.coefficients[piece, TERMS - 1]
    for term in range(TERMS - 2, -1, -1):
        value = value * local + table.coefficients[piece, term]
    return value
