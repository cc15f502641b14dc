"""A level as compiled kernels hold it: one row in r for each position, of one asset or of two.

If the equation is even, the solution is the same at x and −x, and only half of the rows are held.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array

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

    def blank(self, count: int, aligned_column: int = 1) -> Array:
        """So many padded rows. The column where a row's work begins starts a cache line."""
        room = np.zeros(count * self.stride + _CACHE_LINE)
        first = (-aligned_column - room.ctypes.data // room.itemsize) % _CACHE_LINE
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
        """[row, side], with two sides for each asset. Off an x edge it is the row itself."""
        rows = self._row_of.reshape(self._shape[:-1])
        sides = [
            rows.take(side, axis)
            for axis, n in enumerate(rows.shape)
            for side in ([0, *range(n - 1)], [*range(1, n), n - 1])
        ]
        return self.held(np.stack(sides, axis=-1))
