"""Errors by region. At a single node two meshes can agree by luck, but not all around it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solver.arrays import Array
from solver.precise.mesh.stencils import Indices

_BLOCKS = 10  # along each axis of a frame
_LEAST_SHARE = 0.1  # of a frame's largest error, which may have spread anywhere


def block_maxima(errors: Array) -> Array:
    """The largest in each block of each frame."""
    for axis, size in enumerate(errors.shape[1:], start=1):
        starts = np.unique(_block_of(size), return_index=True)[1]
        errors = np.maximum.reduceat(errors, starts, axis)
    return errors


def on_nodes(blocks: Array, shape: tuple[int, ...]) -> Array:
    """For each node of frames of this shape, the largest of its block and those around it."""
    for axis in range(blocks.ndim):
        padding = [(int(other == axis),) * 2 for other in range(blocks.ndim)]
        blocks = sliding_window_view(np.pad(blocks, padding), 3, axis).max(axis=-1)
    largest = blocks.max(axis=tuple(range(1, blocks.ndim)), keepdims=True)
    blocks = np.maximum(blocks, _LEAST_SHARE * largest)
    for axis, size in enumerate(shape, start=1):
        blocks = blocks.take(_block_of(size), axis)
    return blocks


def _block_of(size: int) -> Indices:
    return np.arange(size) * min(size, _BLOCKS) // size
