"""Array types used in annotations."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Numbers = Array | float
Mask = NDArray[np.bool_]


@lru_cache(maxsize=32)
def log_spaced(first: float, last: float, count: int) -> Array:
    """`np.geomspace`, which is slow, remembered. So the array cannot be written to."""
    values = np.geomspace(first, last, count)
    values.flags.writeable = False
    return values
