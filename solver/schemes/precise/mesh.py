"""The precise method's own nodes. They follow from the model, whatever window is on screen."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.market import Model
from solver.schemes.precise import scales
from solver.schemes.precise.stencils import WINDOW

K = dict(core=40, c2=3, c3=200, sh=1.0, rc=25, dx=0.28, lin=1.5, dr=0.3, tr=0.5, tol=1e-5, tp=6, w=2.5)

# Below this relative change in risk aversion, ψ is straight in r to rounding.
_NO_BEND = 1e-12


@dataclass(frozen=True)
class Revenues:
    """Shifted revenues ρ = centre + core·sinh(first + k·step), for k below `count`."""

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


@dataclass(frozen=True)
class Mesh:
    """One level of refinement. Exponential utility needs no nodes in ρ."""

    x: Array
    mirrored: bool  # without drift the solution is even, and only x ≥ 0 is kept
    revenues: Revenues
    reach: float
    start: float
    step_error: float


class Fineness(NamedTuple):
    """Two dials, 1 at the coarsest. Every source of error shrinks with one of them."""

    x: float = 1.0
    rest: float = 1.0  # the nodes and ends in ρ, the start and the time steps


def build_mesh(model: Model, x_max: float, times: Array, fineness: Fineness) -> Mesh:
    horizon, accuracy = float(times[-1]), max(K["tol"] / fineness.rest ** K["tp"], 1e-14)
    reach = scales.reach(model, horizon)
    x = _positions(model, x_max, reach, fineness.x)
    revenues = _revenues(model, x_max, reach, horizon, fineness.rest, accuracy)
    # Starting late, with no risk or drift so far, costs this power of the delay.
    delay = accuracy ** (1 / 2 if model.drift else 1 / 3)
    hurry = scales.selling_time(model, max(model.utility.aversion_limits), x_max)
    return Mesh(x, not model.drift, revenues, reach, delay * min(times[0], hurry), accuracy)


def _positions(model: Model, x_max: float, reach: float, fineness: float) -> Array:
    """Evenly spaced far out, with a node on each corner of the solution and close ones nearby."""
    extent = max(x_max, reach)
    corners = {0.0: extent}  # each with the width of its cluster
    if not scales.is_smooth(model):
        corners[0.0] = max(x_max / K["core"], reach / K["rc"])
        for aversion in set(model.utility.aversion_limits):
            resting = scales.resting_position(model, aversion)
            if 0 < resting <= extent:
                corners[resting] = max(resting / K["c2"], x_max / K["c3"])

    finest = min(corners.values())
    samples = finest * np.sinh(np.linspace(-1, 1, 20001) * math.asinh(8 * extent / finest))
    index = K["lin"] * samples / extent
    for corner, width in corners.items():
        share = K["sh"] / (len(corners) - 1) if corner else 1.0
        index += share * np.arcsinh((samples - corner) / width)
    index = (index - np.interp(0.0, samples, index)) * fineness / K["dx"]

    # Stretch the index a little, so that it is a whole number at each corner.
    whole, exact = [0], [0.0]
    for place in np.interp(sorted(corners)[1:], samples, index):
        if place - exact[-1] > 0.7:
            whole.append(whole[-1] + round(place - exact[-1]))
            exact.append(place)
    first = min(math.floor(np.interp(-x_max, samples, index)), -WINDOW // 2) if model.drift else 0
    end = max(np.interp(x_max, samples, index), np.interp(reach, samples, index) + WINDOW // 2 - 1)
    last = max(whole[-1] + math.ceil(end - exact[-1]), WINDOW)
    counts = np.arange(first, last + 1)
    nodes = np.interp(counts + np.interp(counts, whole, np.subtract(exact, whole)), index, samples)
    nodes[-first] = 0.0
    return nodes if model.drift >= 0 else -nodes[::-1]


def _revenues(
    model: Model, x_max: float, reach: float, horizon: float, fineness: float, accuracy: float
) -> Revenues:
    """Close where the bend of the utility can travel, and ever wider out to where it cannot."""
    utility = model.utility
    least, most = sorted(utility.aversion_limits)
    if most - least <= _NO_BEND * most:
        return Revenues()

    def variance(aversion: float) -> float:
        holding = min(horizon / 3, scales.selling_time(model, aversion, x_max) / 2)
        held = min(reach, scales.resting_position(model, aversion))
        return model.volatility**2 * (x_max**2 * holding + held**2 * horizon)

    centre, width = scales.bend(utility)
    lower, upper = scales.bend_ends(utility, accuracy)
    spill = most * variance(least) + math.sqrt(-2 * math.log(accuracy) * variance(least))
    core = K["w"] * width + K["tr"] * most * variance(most) / 2
    step = K["dr"] / fineness * (K["w"] * width / core) ** 0.5
    first = math.asinh((min(lower, centre - core) - spill - centre) / core)
    last = math.asinh((max(upper, centre + core) + spill - centre) / core)
    return Revenues(centre, core, first, step, max(math.ceil((last - first) / step) + 1, WINDOW))
