"""Preparing arrays for the browser: thinned, rescaled for single precision, and packed."""

import base64
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array
from solver.formats.notation import number

MOST_SHOWN = 61  # nodes along each axis of a surface


def packed(values: Any, dtype: str = "f4") -> dict[str, str]:
    """Plotly's binary form of an array."""
    array = np.ascontiguousarray(values, dtype=f"<{dtype}")
    shape = ",".join(map(str, array.shape))
    return {"dtype": dtype, "shape": shape, "bdata": base64.b64encode(array.data).decode()}


def thinned(count: int, most: int = MOST_SHOWN, keep: Iterable[int] = ()) -> NDArray[np.intp]:
    """Evenly strided indices, with the last one and those in `keep`."""
    stride = math.ceil((count - 1) / (most - 1)) or 1
    return np.array(sorted({*range(0, count, stride), count - 1, *keep}), dtype=np.intp)


def round_multiples(low: float, high: float, most: int) -> Array:
    """Ticks from `low` to `high`, at a stride of 1, 2 or 5 times a power of ten."""
    least = (high - low) / most
    unit = 10.0 ** math.floor(math.log10(least))
    stride = next(unit * step for step in (1, 2, 5, 10) if unit * step >= least)
    return stride * np.arange(math.ceil(low / stride), math.floor(high / stride) + 1, dtype=float)


def legible(values: Array, name: str) -> tuple[Array, str]:
    """Take out an offset or a scale that single precision would lose, and say so in the name."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return values, name
    low, high = float(finite.min()), float(finite.max())
    if 0 < high - low < 1e-4 * abs(low):
        offset = float(f"{low:.6g}")
        sign = "−" if offset > 0 else "+"
        values, name = values - offset, f"{name} {sign} {number(abs(offset), 6)}"
        low, high = low - offset, high - offset
    size = max(abs(low), abs(high))
    if size and not 1e-5 < size < 1e7:
        unit = 10.0 ** max(math.floor(math.log10(size)), -300)
        values, name = values / unit, f"({name}) / {number(unit)}"
    return values, name
