"""A level as compiled kernels hold it: one row in r for each position, of one asset or of two.

If the equation is even, the solution is the same at x and −x, and only half of the rows are held.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.simd.power_fit import PowerFit, fit_power

_CACHE_LINE = 8  # floats, which is also the widest vector


class Rows:
    """Where each position of a level of this shape is held."""

    def __init__(self, shape: tuple[int, ...], is_even: bool) -> None:
        self._shape, self.columns = shape, shape[-1]
        # A row is padded to whole cache lines, with room for one vector between its two edges.
        self.stride = math.ceil(max(self.columns, _CACHE_LINE + 2) / _CACHE_LINE) * _CACHE_LINE
        count = math.prod(shape[:-1])
        self.skipped = count // 2 if is_even else 0
        self.count = count - self.skipped
        index = np.arange(count)
        self._row_of = np.where(index < self.skipped, index[::-1], index) - self.skipped

    def held(self, values: NDArray[Any]) -> NDArray[Any]:
        """The rows that are held of an array indexed like a frame."""
        return values.reshape(-1, values.shape[-1])[self.skipped :]

    def whole(self, rows: Array) -> Array:
        """The reverse of `held`, which also drops the padding."""
        rows = rows[:, : self.columns]
        return (rows[self._row_of] if self.skipped else rows).reshape(self._shape)

    def blank(self, count: int) -> Array:
        """So many padded rows. Column 1, where a row's work begins, starts a cache line."""
        room = np.zeros(count * self.stride + _CACHE_LINE)
        first = (-1 - room.ctypes.data // room.itemsize) % _CACHE_LINE
        return room[first : first + count * self.stride].reshape(count, self.stride)

    def two_levels(self, level: Array) -> tuple[Array, Array]:
        """Two padded copies of the rows that are held."""
        both = self.blank(2 * self.count).reshape(2, self.count, self.stride)
        both[..., : self.columns] = self.held(level)
        return both[0], both[1]

    def among(self, positions: tuple[slice, ...]) -> NDArray[np.intp]:
        """The rows that hold these positions."""
        index = np.arange(len(self._row_of)).reshape(self._shape[:-1])[positions].ravel()
        return index[index >= self.skipped] - self.skipped

    def neighbours(self) -> NDArray[np.intp]:
        """[row, side], with two sides for each asset. On an x edge both are the inward one."""
        rows = self._row_of.reshape(self._shape[:-1])
        sides = [
            rows.take(side, axis)
            for axis, n in enumerate(rows.shape)
            for side in ([1, *range(n - 1)], [*range(1, n), n - 2])
        ]
        return self.held(np.stack(sides, axis=-1))


class Stencil(NamedTuple):
    """The constants of H, in the form that the kernels use.

    The price q of `explicit.py`, net of the spread and in units of Δr/Δx, is
    max(m/|back| − threshold, 0). The speed |ξ*|/Δx is (gain·price)^exponent, and the trading
    term of H is back·speed·price·share.
    """

    marched: NDArray[np.intp]  # the rows that are computed; the boundary condition gives the others
    neighbours: NDArray[np.intp]
    columns: int
    diffusion: Array  # ½(σx/Δr)² on each row
    advection: Array  # bx/Δr on each row
    upwind: bool
    threshold: float
    gain: float
    gain_ratio: float  # the last asset's gain over the first's
    exponent: float
    share: float
    floor: float  # where V reaches sup u: a level must stay above it
    # The tuned kernel reads the rest. Working them out row by row would cost a sixth of its time.
    starts: NDArray[np.intp]  # [marched row]: where it and its neighbours begin in a flat level
    weights: Array  # [marched row]: of g², fwd and back in H, and the Courant rate's constant
    power_fit: PowerFit


def make_stencil(equation: Equation, boundary: BoundaryCondition, rows: Rows) -> Stencil:
    """For one asset with any cost, or for two with quadratic costs."""
    # Every field is unpacked, so that a new kind of term fails here until the kernels know it.
    variance, drift, costs, spacings, dr, upwind = equation
    power, spread = costs[0].power, costs[0].spread
    gains = [
        dr / (power * cost.impact * dx**power) for cost, dx in zip(costs, spacings, strict=True)
    ]
    marched, neighbours = rows.among(boundary.marched), rows.neighbours()
    diffusion, advection = rows.held(variance).ravel() / (2 * dr**2), rows.held(drift).ravel() / dr
    on_fwd, on_back = np.maximum(advection, 0) + diffusion, np.minimum(advection, 0) - diffusion
    return Stencil(
        marched=marched,
        neighbours=neighbours,
        columns=rows.columns,
        diffusion=diffusion,
        advection=advection,
        upwind=upwind,
        threshold=spread * spacings[0] / dr,
        gain=gains[0],
        gain_ratio=gains[-1] / gains[0],
        exponent=1 / (power - 1),
        share=1 - 1 / power,
        floor=0.0 if boundary.scenario.model.headroom else -math.inf,
        starts=np.column_stack([marched, neighbours[marched]]) * rows.stride,
        weights=np.column_stack([diffusion, on_fwd, on_back, on_fwd - on_back])[marched],
        power_fit=fit_power(1 / (power - 1)),
    )
