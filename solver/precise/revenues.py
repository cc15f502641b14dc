"""The nodes in shifted revenue ρ: close where the bend of the utility travels, then ever wider."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.utility import Utility

_STEP = 0.3
_CORE_WIDTHS = 2.5
# Below this relative change in risk aversion, ψ is straight in r to rounding.
_NO_BEND = 1e-14


@dataclass(frozen=True)
class RevenueNodes:
    """ρ = centre + core·sinh(first + k·step), for k below `count`."""

    centre: float = 0.0
    core: float = 1.0
    first: float = 0.0
    step: float = 1.0
    count: int = 0

    @property
    def angles(self) -> Array:
        return self.first + self.step * np.arange(self.count)

    @property
    def nodes(self) -> Array:
        return self.centre + self.core * np.sinh(self.angles)

    def index_of(self, revenue: Array) -> Array:
        return (np.arcsinh((revenue - self.centre) / self.core) - self.first) / self.step

    def spacing_at(self, revenue: Array) -> Array:
        return self.step * np.sqrt(self.core**2 + (revenue - self.centre) ** 2)


def place_revenues(
    utility: Utility, variance: Callable[[float], float], resolution: float, accuracy: float
) -> RevenueNodes:
    """Nodes out to where the bend is felt less than `accuracy`. Exponential utility needs none.

    `variance` gives the most that revenue varies for a trader of a given risk aversion.
    """
    least, most = sorted(utility.aversion_limits)
    if most - least <= _NO_BEND * most:
        return RevenueNodes()
    centre, width = _bend(utility)
    lower, upper = _bend_ends(utility, accuracy)
    boldest = variance(least)
    spill = most * boldest + math.sqrt(-2 * math.log(accuracy) * boldest)
    travel = most * variance(most) / 4
    core = _CORE_WIDTHS * width + travel
    # A front that travels far also spreads, so its nodes need not stay as close.
    step = _STEP / resolution * math.sqrt(_CORE_WIDTHS * width / core)
    first = math.asinh((min(lower - centre, -core) - spill) / core)
    last = math.asinh((max(upper - centre, core) + spill) / core)
    return RevenueNodes(centre, core, first, step, math.ceil((last - first) / step) + 1)


def _bend(utility: Utility) -> tuple[float, float]:
    """The revenue around which risk aversion changes, and the width over which it does."""
    knots = utility.knots()
    poor, rich = utility.aversion_limits
    middles = (knots[1:] + knots[:-1]) / 2
    centres, widths = [], []
    for level in (utility.aversion(knots), -utility.slope(knots)):
        share = np.abs(np.diff(level))
        if share.sum() < 2 * abs(rich - poor):  # else rounding hides a bend this slight
            # The mean is used because the steepest knot would depend on rounding.
            centres.append(np.average(middles, weights=share**2 / np.diff(knots)))
            widths.append(abs(rich - poor) / (4 * (share / np.diff(knots)).max()))
    return float(np.mean(centres)), float(min(widths))


def _bend_ends(utility: Utility, accuracy: float) -> tuple[float, float]:
    """Revenues beyond which the slope of ψ₀ has settled to a relative `accuracy`."""
    knots = utility.knots()
    poor, rich = utility.aversion_limits
    slopes = -utility.slope(knots)
    gap = accuracy * min(poor, rich, abs(poor - rich))
    lower = knots[np.argmax(np.abs(slopes - poor) > gap)]
    upper = knots[::-1][np.argmax(np.abs(slopes - rich)[::-1] > gap)]
    return float(lower), float(upper)
