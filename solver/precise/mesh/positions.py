"""The nodes in x: evenly spaced far out, with one on each corner of the solution and more nearby.

Unless the model is smooth, there are corners at 0 and at the positions where a trader would rest.
"""

import math

import numpy as np

from solver.arrays import Array
from solver.model.portfolios import Portfolio
from solver.precise.mesh import scales
from solver.precise.mesh.stencils import WINDOW

# The constants were tuned on random scenarios. Halving or doubling one changes the work little.
_SMOOTH_STEP, _ROUGH_STEP = 0.28, 0.42
_EVEN_SHARE = 1.5


def place_positions(portfolio: Portfolio, x_max: float, reach: float, resolution: float) -> Array:
    """Increasing nodes that cover ±x_max and the reach, or 0 to x_max if there is no drift."""
    extent = max(x_max, reach)
    corners = _corners(portfolio, x_max, reach)
    finest = min(corners.values())
    samples = finest * np.sinh(np.linspace(-1, 1, 20001) * math.asinh(8 * extent / finest))
    index = _EVEN_SHARE * samples / extent
    for corner, width in corners.items():
        index += np.arcsinh((samples - corner) / width) / (len(corners) - 1 if corner else 1)
    index -= np.interp(0.0, samples, index)
    index *= resolution / (_SMOOTH_STEP if scales.is_smooth(portfolio) else _ROUGH_STEP)

    # Stretch the index a little, so that it is a whole number at each corner.
    whole, exact = [0], [0.0]
    for place in np.interp(sorted(corners)[1:], samples, index):
        if place - exact[-1] > 0.7:
            whole.append(whole[-1] + round(place - exact[-1]))
            exact.append(place)

    # Every node where buying may pay needs a whole upwind stencil.
    end = max(np.interp(x_max, samples, index), np.interp(reach, samples, index) + WINDOW // 2 - 1)
    last = max(whole[-1] + math.ceil(end - exact[-1]), WINDOW)
    first = (
        min(math.floor(np.interp(-x_max, samples, index)), -WINDOW // 2) if portfolio.drift else 0
    )
    counts = np.arange(first, last + 1)
    nodes = np.interp(counts + np.interp(counts, whole, np.subtract(exact, whole)), index, samples)
    nodes[-first] = 0.0
    return nodes if portfolio.drift >= 0 else -nodes[::-1]


def _corners(portfolio: Portfolio, x_max: float, reach: float) -> dict[float, float]:
    """The width of the cluster of nodes around each corner, as if the drift were upward."""
    if scales.is_smooth(portfolio):
        return {0.0: max(x_max, reach)}
    # Trades through 0 are fast when the reach is long, and close nodes would need short steps.
    corners = {0.0: max(x_max / 40, reach / 25)}
    for aversion in portfolio.utility.aversion_limits:
        resting = scales.resting_position(portfolio, aversion)
        if 0 < resting <= max(x_max, reach):
            corners[resting] = max(resting / 3, x_max / 200)
    return corners
