"""A vector of floats raised to the exponent that `power_fit.py` was given."""

from solver.compiled.compiling import inlined
from solver.compiled.lanes import (
    Lanes,
    greater,
    lesser,
    masked,
    shifted_left,
    shifted_right,
)
from solver.schemes.simd.power_fit import OF_FRACTION, PowerFit

_MANTISSA_BITS, _EXPONENT_BITS = (1 << 52) - 1, 0x7FF
_BITS_OF_ONE, _BITS_OF_2_TO_52 = 1023 << 52, 1075 << 52
# Adding this rounds to a whole number, and leaves that in the low bits as a float's exponent field.
_ROUNDER = 1.5 * 2.0**52 + 1023
_REACH = 500.0  # of n. Twice this still gives a float.


@inlined
def raised(base: Lanes, fit: PowerFit) -> Lanes:
    """|base| to the fitted exponent. A base beyond 2^±500, such as 0, is taken as about that."""
    mantissa = masked(base, _MANTISSA_BITS, _BITS_OF_ONE)
    n = masked(shifted_right(base, 52), _EXPONENT_BITS, _BITS_OF_2_TO_52) - (2.0**52 + 1023)
    n = lesser(greater(n, -_REACH), _REACH)
    rounded = n * fit.exponent + _ROUNDER
    fraction = n * fit.exponent - (rounded - _ROUNDER)
    value = _polynomial(OF_FRACTION, fraction) * shifted_left(rounded, 52)
    value = value * _polynomial(fit.of_mantissa, mantissa - 1.5)
    for _ in range(fit.squarings):
        value = value * value
    return value


@inlined
def _polynomial(terms: tuple[float, ...], s: Lanes) -> Lanes:
    """Horner's rule in s², over pairs of terms that need not wait for each other."""
    total = terms[-2] + terms[-1] * s
    for n in range(len(terms) - 4, -1, -2):
        total = (terms[n] + terms[n + 1] * s) + s * s * total
    return total
