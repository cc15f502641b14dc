"""Two polynomials that raise any number to one fixed exponent e, with no logarithm.

A float is m·2ⁿ with m from 1 to 2, so its power is mᵉ·2^(ne). The first polynomial gives mᵉ, and is
fitted to the run's own e. The second gives 2 to the fractional part of ne.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.arrays import Array

# With so many terms the power is good to twelve digits. Both counts are even.
_MANTISSA_TERMS, _FRACTION_TERMS = 14, 10
# A larger exponent would need more terms. It is halved, and the result squared.
_LARGEST = 2.0


class PowerFit(NamedTuple):
    exponent: float  # after halving
    squarings: int
    of_mantissa: tuple[float, ...]  # the coefficients of mᵉ in powers of m − 1.5


@lru_cache(maxsize=64)
def fit_power(exponent: float) -> PowerFit:
    squarings = max(math.ceil(math.log2(exponent / _LARGEST)), 0)
    halved = exponent / 2**squarings
    return PowerFit(halved, squarings, _fit(lambda s: (1.5 + s) ** halved, _MANTISSA_TERMS))


def _fit(function: Callable[[Array], Array], terms: int) -> tuple[float, ...]:
    """The polynomial that meets a function at Chebyshev's points between −½ and ½."""
    points = np.polynomial.chebyshev.chebpts1(terms) / 2
    return tuple(np.linalg.solve(np.vander(points, increasing=True), function(points)).tolist())


OF_FRACTION = _fit(np.exp2, _FRACTION_TERMS)
