"""exp and log without branches or library calls, so that loops around them vectorise.

They are good to a few units in the last place, and several times faster than scalar calls.
"""

import math
from typing import Any

import numpy as np

from solver.compiled.compiling import in_place_of, inlined

_LOG_2 = math.log(2)
_LOG_2_HEAD, _LOG_2_TAIL = 0.6931471803691238, 1.9082149292705877e-10  # the head has 32 bits
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 1023 << 52
# Adding this rounds to a whole number, which then stands in the low bits.
_ROUNDER, _ROUNDER_BITS = 1.5 * 2.0**52, 0x4338 << 48
_TINY = 1e-300


@inlined
def bits_of(number: float) -> Any:
    """A float's bit pattern. Among floats of one sign it grows with size, and NaN is largest."""
    return np.float64(number).view(np.int64)


@inlined
def float_of(bits: int) -> Any:
    return np.int64(bits).view(np.float64)


@inlined
def _exp_parts(z: float) -> tuple[float, float]:
    """2ⁿ and e, with exp z = 2ⁿ(1 + e), for z from −708 to 709."""
    rounded = z * (1 / _LOG_2) + _ROUNDER
    n = rounded - _ROUNDER
    s = (z - n * _LOG_2_HEAD) - n * _LOG_2_TAIL
    s2 = s * s
    s4 = s2 * s2
    # The Taylor series to s¹³, in pairs that do not wait for each other.
    low = (1 / 2 + s * (1 / 6)) + s2 * (1 / 24 + s * (1 / 120))
    middle = (1 / 720 + s * (1 / 5040)) + s2 * (1 / 40320 + s * (1 / 362880))
    high = (1 / 3628800 + s * (1 / 39916800)) + s2 * (1 / 479001600 + s * (1 / 6227020800))
    scale = float_of((bits_of(rounded) << 52) + _ONE_BITS)
    return scale, s + s2 * (low + s4 * (middle + s4 * high))


@in_place_of(np.exp)
def exp(z: float) -> float:
    """exp z: 0 below −708 and infinite above 709."""
    scale, excess = _exp_parts(z)
    value = 0.0 if z < -708.0 else scale + scale * excess
    return math.inf if z > 709.0 else value


@in_place_of(np.expm1)
def expm1(z: float) -> float:
    """exp z − 1, for z up to 709."""
    scale, excess = _exp_parts(z)
    return -1.0 if z < -708.0 else (scale - 1.0) + scale * excess


@inlined
def _log_ratio(s: float) -> float:
    """log((1 + s)/(1 − s)) for |s| ≤ 0.172."""
    s2 = s * s
    s4 = s2 * s2
    s8 = s4 * s4
    low = (2 / 3 + s2 * (2 / 5)) + s4 * (2 / 7 + s2 * (2 / 9))
    high = (2 / 11 + s2 * (2 / 13)) + s4 * (2 / 15 + s2 * (2 / 17))
    return s * (2.0 + s2 * (low + s8 * (high + s8 * (2 / 19))))


@in_place_of(np.log)
def log(y: float) -> float:
    """log y, for positive normal y."""
    n = (bits_of(y) - _ROOT_HALF_BITS) >> 52
    near_one = float_of(bits_of(y) - (n << 52))
    exponent = float_of(n + _ROUNDER_BITS) - _ROUNDER
    return exponent * _LOG_2 + _log_ratio((near_one - 1.0) / (near_one + 1.0))


@inlined
def power(base: float, exponent: float) -> float:
    """base^exponent, for base ≥ 0 and exponent > 0."""
    return 0.0 if base < _TINY else exp(exponent * log(base))


@inlined
def softplus(z: float) -> float:
    """log(1 + exp z), to full relative accuracy when it is tiny."""
    small = exp(-abs(z))
    halve = small > 0.4142
    ratio = (small - 1.0 if halve else small) / (small + (3.0 if halve else 2.0))
    return (0.0 if z < 0.0 else z) + ((_LOG_2 if halve else 0.0) + _log_ratio(ratio))


@inlined
def inverse_softplus(y: float) -> float:
    """log(exp y − 1), and NaN unless y is positive."""
    return y + log(-expm1(-y)) if y > 1e-307 else math.nan
