"""The precise method's own nodes. They follow from the model, whatever window is on screen."""

import math
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.market import Model
from solver.schemes.precise import scales
from solver.schemes.precise.stencils import WINDOW

K = dict(core=20, rc=10, dx=0.3, lin=2.0, dr=0.3, tr=0.5, tol=1e-5, tp=6, w=2.5)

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


def build_mesh(model: Model, x_max: float, times: Array, fineness: float) -> Mesh:
    """Every source of error shrinks as `fineness` grows from 1, so comparing levels sees all."""
    horizon, accuracy = float(times[-1]), max(K["tol"] / fineness ** K["tp"], 1e-14)
    reach = scales.reach(model, horizon)
    x = _positions(model, x_max, reach, fineness)
    revenues = _revenues(model, x_max, reach, horizon, fineness, accuracy)
    # Starting late, with no risk or drift so far, costs this power of the delay.
    delay = accuracy ** (1 / 2 if model.drift else 1 / 3)
    hurry = scales.selling_time(model, max(model.utility.aversion_limits), x_max)
    return Mesh(x, not model.drift, revenues, reach, delay * min(times[0], hurry), accuracy)


def _positions(model: Model, x_max: float, reach: float, fineness: float) -> Array:
    """Evenly spaced far out, and closer near 0, where only a quadratic cost is smooth."""
    extent = max(x_max, 1.1 * reach)
    core = extent if model.cost.is_quadratic else max(x_max / K["core"], reach / K["rc"])
    samples = core * np.sinh(np.linspace(0, math.asinh(4 * extent / core), 4000))
    index = (np.arcsinh(samples / core) + K["lin"] * samples / extent) * fineness / K["dx"]

    def side(end: float, least: int) -> Array:
        count = max(math.ceil(np.interp(end, samples, index)), least)
        return np.interp(np.arange(count + 1), index, samples)

    favoured = side(extent, WINDOW)
    if not model.drift:
        return favoured
    nodes = np.concatenate([-side(x_max, WINDOW // 2)[:0:-1], favoured])
    return nodes if model.drift > 0 else -nodes[::-1]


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
        held = min(reach, abs(model.drift) / (aversion * model.volatility**2 or math.inf))
        return model.volatility**2 * (x_max**2 * holding + held**2 * horizon)

    centre, width = scales.bend(utility)
    lower, upper = scales.bend_ends(utility, accuracy)
    spill = most * variance(least) + math.sqrt(-2 * math.log(accuracy) * variance(least))
    core = K["w"] * width + K["tr"] * most * variance(most) / 2
    step = K["dr"] / fineness * (K["w"] * width / core) ** 0.5
    first = math.asinh((min(lower, centre - core) - spill - centre) / core)
    last = math.asinh((max(upper, centre + core) + spill - centre) / core)
    return Revenues(centre, core, first, step, max(math.ceil((last - first) / step) + 1, WINDOW))
