"""Lagrange's interpolation, for the whole solver, and cubics between the nodes of a grid."""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.arrays import Array
from solver.compiled.compiling import compilable
from solver.errors import ScenarioError
from solver.model.parameter import quoted, refuse_durations

Node = tuple[NDArray[np.intp], ...]  # one array of indices for each axis

# A number that has been through float32 may miss an end of its range by this share.
FLOAT32_ROUNDING = 2 * float(np.finfo(np.float32).eps)
# Evenly spaced nodes give 1.6 at most. Very uneven ones would let a cubic swing far out.
_MOST_AMPLIFICATION = 4.0


@compilable
def lagrange_weight(nodes: Any, own: int, point: Any) -> tuple[Any, Any]:
    """The weights of one node in the value and in the slope of the polynomial through all nodes.

    Args:
        nodes: where the values are known. Each may be an array that broadcasts with `point`.
        own: the index of the node.
        point: where the polynomial is evaluated.
    """
    product, derivative, at_own = 1.0, 0.0, 1.0
    for other in range(len(nodes)):
        if other != own:
            distance = point - nodes[other]
            product, derivative = product * distance, derivative * distance + product
            at_own = at_own * (nodes[own] - nodes[other])
    return product / at_own, derivative / at_own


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
        self._first_points = points[0]
        self._stencils = list(map(_stencil, self._axes, points))

    def coordinates_of(self, node: Node) -> list[Array]:
        return [nodes[index] for nodes, index in zip(self._axes, node, strict=True)]

    def interpolate(self, value_at: Callable[[Node], Array]) -> Array:
        return np.asarray(sum(w * self.at_first_node(i, value_at) for i, w in self._stencils[0]))

    def at_first_node(self, index: NDArray[np.intp], value_at: Callable[[Node], Array]) -> Array:
        """Interpolated along every axis but the first, on which each point takes this node."""
        total = np.zeros(np.shape(self.coordinates[0]))
        for corner in itertools.product(*self._stencils[1:]):
            node, weights = zip(*corner, strict=True)
            total += math.prod(weights) * value_at((index, *node))
        return total

    def first_axis_nodes(self) -> NDArray[np.intp]:
        """The indices [node, point…] of up to four rising nodes around each point."""
        nodes, original = np.unique(self._axes[0], return_index=True)
        return original[_around(nodes, self._first_points, min(4, len(nodes)))]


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


def _around(nodes: Array, points: Array, count: int) -> NDArray[np.intp]:
    first = np.clip(np.searchsorted(nodes, points) - count // 2, 0, len(nodes) - count)
    return np.add.outer(np.arange(count), first)


def _stencil(nodes: Array, points: Array) -> list[tuple[NDArray[np.intp], Array]]:
    """Indices of nodes with their weights. The nodes may repeat, and be in any order."""
    nodes, original = np.unique(nodes, return_index=True)

    def lagrange(count: int) -> tuple[NDArray[np.intp], Array]:
        used = _around(nodes, points, count)
        weights, around = np.empty(used.shape), nodes[used]
        for own in range(count):
            weights[own], _ = lagrange_weight(around, own, points)
        return used, weights

    used, weights = lagrange(min(4, len(nodes)))
    wild = np.abs(weights).sum(axis=0) > _MOST_AMPLIFICATION
    if wild.any():
        linear = sum((used == i) * weight for i, weight in zip(*lagrange(2), strict=True))
        weights = np.where(wild, linear, weights)
    return [(original[i], weight) for i, weight in zip(used, weights, strict=True) if weight.any()]
