"""The nodes in shifted revenue y: close where risk aversion turns, then ever wider.

The turn is the stretch of revenue over which the utility's risk aversion changes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solver.arrays import Array
from solver.model.utility import Utility

_STEP = 0.3
_CORE_WIDTHS = 2.5
# On the coarsest mesh: the nodes in a piece of a curve, and the most in one deviation of revenue.
_PER_PIECE, _PER_DEVIATION = 3, 8
# Below this relative change in risk aversion, ψ is straight in r to rounding.
_NO_TURN = 1e-14
_FIRST_DIFFERENCE = np.array([4 / 5, -1 / 5, 4 / 105, -1 / 280])
_SECOND_DIFFERENCE = np.array([8 / 5, -1 / 5, 8 / 315, -1 / 560])


@dataclass(frozen=True)
class RevenueNodes:
    """y = centre + core·sinh(first + k·step), for k below `count`."""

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

    @property
    def density(self) -> Array:
        """Nodes per unit of y."""
        return 1 / (self.core * self.step * np.cosh(self.angles))

    @property
    def stretch(self) -> Array:
        """y_kk/y_k."""
        return self.step * np.tanh(self.angles)

    def derivatives(self, utility: Utility) -> tuple[Array, Array]:
        """−ψ₀′ and ψ₀″ on the nodes.

        A curve's come from the differences that h is marched with. Exact ones would miss a narrow
        hump between two nodes on every mesh alike, and so leave it out of the error estimate.
        """
        if not (utility.joints.size and self.count):
            steepness = -utility.slope(self.nodes)
            return steepness, steepness * (utility.aversion(self.nodes) - steepness)
        wider = replace(self, first=self.first - 4 * self.step, count=self.count + 8)
        windows = sliding_window_view(utility.log_loss(wider.nodes), 9)
        ups, downs = windows[:, 5:] - windows[:, 4:5], windows[:, 3::-1] - windows[:, 4:5]
        odd, even = (ups - downs) @ _FIRST_DIFFERENCE, (ups + downs) @ _SECOND_DIFFERENCE
        return -self.density * odd, self.density**2 * (even - self.stretch * odd)

    def index_of(self, revenue: Array) -> Array:
        return (np.arcsinh((revenue - self.centre) / self.core) - self.first) / self.step

    def spacing_at(self, revenue: Array) -> Array:
        return self.step * np.sqrt(self.core**2 + (revenue - self.centre) ** 2)


def place_revenues(
    utility: Utility, variance: Callable[[float], float], resolution: float, accuracy: float
) -> RevenueNodes:
    """Nodes out to where the turn is felt less than `accuracy`. Exponential utility needs none.

    `variance` gives the most that revenue varies for a trader of a given risk aversion.
    """
    least, most = utility.aversion_limits
    if most - least <= _NO_TURN * most:
        return RevenueNodes()
    lower, upper = _turn_ends(utility, accuracy)
    boldest = variance(least)
    spill = most * boldest + math.sqrt(-2 * math.log(accuracy) * boldest)
    travel = most * variance(most) / 4
    if utility.joints.size:
        centre, core, coarsest = _over_pieces(utility, travel, math.sqrt(variance(most)))
    else:
        centre, core, coarsest = _around_turn(utility, travel)
    step = coarsest / resolution
    first = math.asinh((min(lower - centre, -core) - spill) / core)
    last = math.asinh((max(upper - centre, core) + spill) / core)
    return RevenueNodes(centre, core, first, step, math.ceil((last - first) / step) + 1)


def _around_turn(utility: Utility, travel: float) -> tuple[float, float, float]:
    """The centre, core and coarsest step for a risk aversion that changes once."""
    centre, width = _turn(utility)
    core = _CORE_WIDTHS * width + travel
    # A front that travels far also spreads, so its nodes need not stay as close.
    return centre, core, _STEP * math.sqrt(_CORE_WIDTHS * width / core)


def _over_pieces(utility: Utility, travel: float, deviation: float) -> tuple[float, float, float]:
    """The same for one that may change in each of several pieces, however far apart."""
    joints = utility.joints
    changes = np.abs(np.diff(utility.aversion(joints)))
    turning = changes > _NO_TURN * changes.max()
    middles, gaps = (joints[1:] + joints[:-1])[turning] / 2, np.diff(joints)[turning]
    # A slight change needs fewer nodes. So does a short one, which risk soon smooths out.
    slightness = (changes.max() / changes[turning]) ** (1 / 4)
    spacings = np.maximum(gaps * slightness / _PER_PIECE, deviation / _PER_DEVIATION)
    weights = (spacings.min() / spacings) ** 2
    centre = float(np.average(middles, weights=weights))
    core = math.sqrt(np.average((middles - centre) ** 2 + gaps**2, weights=weights)) + travel
    core = max(core, float(spacings.min()) / _STEP)
    return centre, core, min(_STEP, float((spacings / np.hypot(core, middles - centre)).min()))


def _turn(utility: Utility) -> tuple[float, float]:
    """The revenue around which risk aversion changes, and the width over which it does."""
    knots = utility.knots()
    poor, rich = utility.aversion_ends
    middles = (knots[1:] + knots[:-1]) / 2
    centres, widths = [], []
    for level in (utility.aversion(knots), -utility.slope(knots)):
        share = np.abs(np.diff(level))
        if share.sum() < 2 * abs(rich - poor):  # else rounding hides a turn this slight
            # The mean is used because the steepest knot would depend on rounding.
            centres.append(np.average(middles, weights=share**2 / np.diff(knots)))
            widths.append(abs(rich - poor) / (4 * (share / np.diff(knots)).max()))
    return float(np.mean(centres)), float(min(widths))


def _turn_ends(utility: Utility, accuracy: float) -> tuple[float, float]:
    """Revenues beyond which the slope of ψ₀ has settled to a relative `accuracy`."""
    knots = utility.knots()
    (poor, rich), (least, most) = utility.aversion_ends, utility.aversion_limits
    slopes = -utility.slope(knots)
    gap = accuracy * min(least, most - least)
    lower = knots[np.argmax(np.abs(slopes - poor) > gap)]
    upper = knots[::-1][np.argmax(np.abs(slopes - rich)[::-1] > gap)]
    return float(lower), float(upper)
