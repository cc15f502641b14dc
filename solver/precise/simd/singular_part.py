"""The part of the shift S that is known in advance: its blow-up at t = 0 and its kink at x = 0.

    B(t, x) = (ε − |b|t/2)₊ |x| + λ t^(1−p) [(x² + w²)^(p/2) − w^p]

Without drift this is t·f(x/t). Drift closes the kink, and from then on trades run through x = 0
and round off the power law over a width w(t). Any w gives the same solution; a good one leaves a
smoother remainder.
"""

import math

from solver.arrays import Array
from solver.compiled.compiling import kernel
from solver.compiled.elementary import power
from solver.precise.equation import Coefficients

# The rows that `singular_part` fills.
VALUE, GROWTH, SLOPE = range(3)


@kernel
def singular_part(terms: Coefficients, t: float, x: Array, out: Array) -> float:
    """Fill `out` with B, B_t and B_x, and return the kink: B_x is ± that on either side of 0."""
    p, drift = terms.power, abs(terms.drift)
    gain = drift * t - 2 * terms.spread
    kink, closing, width, widening = -gain / 2, -drift / 2, 0.0, 0.0
    if gain > 0:
        kink, closing = 0.0, 0.0
        free = gain / drift * power(gain / (2 * p * terms.impact), 1 / (p - 1))
        if free > 0 and terms.reach > 0:
            width = terms.reach / (1 + terms.reach / free)
            widening = width * (1 - width / terms.reach) * p / (p - 1) * drift / gain
    floor = width / t
    at_floor = terms.impact * power(floor, p)
    floor_slope = at_floor / floor if floor > 0 else 0.0
    for i in range(len(x)):
        rate = x[i] / t
        square = rate * rate + floor * floor
        cost = terms.impact * (square if p == 2 else power(square, p / 2))
        steepness = p * cost / square if square > 0 else 0.0
        out[VALUE, i] = kink * abs(x[i]) + t * (cost - at_floor)
        out[GROWTH, i] = (
            closing * abs(x[i])
            + (1 - p) * (cost - at_floor)
            + (steepness * floor - p * floor_slope) * widening
        )
        out[SLOPE, i] = steepness * rate + (math.copysign(kink, x[i]) if x[i] else 0.0)
    return kink
