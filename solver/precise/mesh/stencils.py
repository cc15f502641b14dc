"""Weights of polynomial interpolation and differentiation on unevenly spaced positions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array
from solver.interpolation import lagrange_weight

Indices = NDArray[np.int64]

POINTS = 8  # of one polynomial, so slopes are of order 7
WINDOW = POINTS + 1  # holds the polynomials that lean left and right of a node
_ROTATIONS = np.add.outer(np.arange(POINTS), np.arange(POINTS)) % POINTS


class Slopes(NamedTuple):
    """The two upwind slopes at node i are weights[i] · values[first[i] : first[i] + WINDOW]."""

    first: Indices
    leftward: Array
    rightward: Array


class Interpolation(NamedTuple):
    """For each point, the nodes used and their weights in its value and in its slope."""

    used: Indices
    values: Array
    slopes: Array


def upwind_slopes(nodes: Array, mirrored: bool) -> Slopes:
    """If `mirrored`, nodes[0] is 0 and the values are those of an even function."""
    index = np.arange(len(nodes))
    first = np.clip(index - POINTS // 2, 0, len(nodes) - WINDOW)
    sides = []
    for behind in (POINTS // 2, POINTS // 2 - 1):
        used, _, slopes = _polynomials(nodes, mirrored, index - behind, nodes)
        sides.append(_gathered(used - first[:, None], slopes))
    return Slopes(first, *sides)


def interpolation(nodes: Array, mirrored: bool, points: Array) -> Interpolation:
    places = np.abs(points) if mirrored else points
    first = np.searchsorted(nodes, places) - POINTS // 2
    used, values, slopes = _polynomials(nodes, mirrored, first, places)
    if mirrored:
        slopes *= np.sign(points)[:, None]
    return Interpolation(used, values, slopes)


def _polynomials(nodes: Array, mirrored: bool, first: Indices, points: Array) -> Interpolation:
    lowest = -POINTS if mirrored else 0
    signed = np.clip(first, lowest, len(nodes) - POINTS)[:, None] + np.arange(POINTS)
    used = np.abs(signed)
    positions = np.where(signed < 0, -1, 1) * nodes[used]
    # Each column lists the nodes starting from its own, so that one call weighs them all.
    rotated = positions[:, _ROTATIONS].swapaxes(0, 1)
    values, slopes = lagrange_weight(rotated, 0, points[:, None])
    return Interpolation(used, np.ascontiguousarray(values), np.ascontiguousarray(slopes))


def _gathered(columns: Indices, weights: Array) -> Array:
    matrix = np.zeros((len(columns), WINDOW))
    np.add.at(matrix, (np.arange(len(columns))[:, None], columns), weights)
    return matrix
