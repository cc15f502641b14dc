"""Cubic interpolation on a grid, reading only the nodes that it needs."""

import itertools
import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.parameter import quoted, refuse_durations

Node = tuple[NDArray[np.intp], ...]  # one array of indices for each axis

# A number that has been through float32 may miss an end of its range by this share.
FLOAT32_ROUNDING = 2 * float(np.finfo(np.float32).eps)
# Evenly spaced nodes give 1.6 at most. Very uneven ones would let a cubic swing far out.
_MOST_AMPLIFICATION = 4.0


class Places:
    """Points inside a grid. Raises ScenarioError, with the name of the axis, for any other."""

    def __init__(self, axes: Mapping[str, Array], given: Mapping[str, ArrayLike | None]) -> None:
        self._axes = list(axes.values())
        points = [_inside(name, nodes, given[name]) for name, nodes in axes.items()]
        try:
            self.coordinates = [array.copy()[()] for array in np.broadcast_arrays(*points)]
        except ValueError:
            shapes = ", ".join(str(array.shape) for array in points)
            raise ScenarioError(", ".join(axes), f"must broadcast, unlike {shapes}.") from None
        self._stencils = list(map(_stencil, self._axes, points))

    def coordinates_of(self, node: Node) -> list[Array]:
        return [nodes[index] for nodes, index in zip(self._axes, node, strict=True)]

    def interpolate(self, value_at: Callable[[Node], Array]) -> Array:
        total = np.zeros(np.shape(self.coordinates[0]))
        for corner in itertools.product(*self._stencils):
            node, weights = zip(*corner, strict=True)
            total += math.prod(weights) * value_at(node)
        return total[()]


def _inside(name: str, nodes: Array, given: ArrayLike | None) -> Array:
    least, most = nodes.min(), nodes.max()
    span = f"from {least:.10g} to {most:.10g}" if least < most else f"{least:.10g}"
    covered = "the frames kept" if name == "t" else "the window"
    refuse_durations(name, given)
    try:
        points = np.asarray(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ScenarioError(name, f"must be a number or an array, not {quoted(given)}.") from None
    inside = (points >= least - FLOAT32_ROUNDING * abs(least)) & (
        points <= most + FLOAT32_ROUNDING * abs(most)
    )
    if not inside.all():
        raise ScenarioError(name, f"must be {span}, in {covered}, not {points[~inside][0]:.10g}.")
    return np.clip(points, least, most)


def _stencil(nodes: Array, points: Array) -> list[tuple[NDArray[np.intp], Array]]:
    """Indices of nodes with their weights. The nodes may repeat, and be in any order."""
    nodes, original = np.unique(nodes, return_index=True)
    above = np.searchsorted(nodes, points)

    def lagrange(count: int) -> tuple[NDArray[np.intp], Array]:
        first = np.clip(above - count // 2, 0, len(nodes) - count)
        used = np.add.outer(np.arange(count), first)
        weights = np.ones(used.shape)
        for own, other in itertools.permutations(range(count), 2):
            weights[own] *= (points - nodes[used[other]]) / (nodes[used[own]] - nodes[used[other]])
        return used, weights

    used, weights = lagrange(min(4, len(nodes)))
    wild = np.abs(weights).sum(axis=0) > _MOST_AMPLIFICATION
    if wild.any():
        linear = sum((used == i) * weight for i, weight in zip(*lagrange(2), strict=True))
        weights = np.where(wild, linear, weights)
    return [(original[i], weight) for i, weight in zip(used, weights, strict=True) if weight.any()]
