"""The optimal rate ξ* = (f*)′(−ψ_x/ψ_r), read off a frame of ψ."""

import numpy as np

from solver.arrays import Array
from solver.model.cost.power_law import is_power_law
from solver.model.scenario import Scenario


def find_selling_rates(scenario: Scenario, frame: Array, out: Array) -> None:
    """For each asset, by central differences: an order more accurate than the scheme's own."""
    falls = _twice_the_fall_in_r(frame)
    for axis, (cost, dx) in enumerate(zip(scenario.model.costs, scenario.spacings, strict=True)):
        rate = out[axis]
        _twice_the_rise(frame.swapaxes(0, axis), rate.swapaxes(0, axis))
        rate /= falls
        if is_power_law(cost) and cost.is_quadratic:
            rate *= scenario.grid.dr / (dx * 2 * cost.impact)
        else:
            rate[:] = cost.best_rate(rate * (scenario.grid.dr / dx))


def _twice_the_rise(values: Array, out: Array) -> None:
    """Along the first axis. At an edge it is that of the parabola through three nodes."""
    np.subtract(values[2:], values[:-2], out=out[1:-1])
    out[0] = 4 * (values[1] - values[0]) - out[1]
    out[-1] = 4 * (values[-1] - values[-2]) - out[-2]


def _twice_the_fall_in_r(frame: Array) -> Array:
    falls = np.empty(frame.shape)
    flat = frame.reshape(-1)  # one long pass; the ends of the rows are put right below
    np.subtract(flat[:-2], flat[2:], out=falls.reshape(-1)[1:-1])
    # A valid level falls in r, except perhaps onto values imposed on its last column.
    inner, outer = frame[..., -3] - frame[..., -2], frame[..., -2] - frame[..., -1]
    outer = np.where(outer > 0, outer, inner)
    falls[..., 0] = 2 * (frame[..., 0] - frame[..., 1])
    falls[..., -2], falls[..., -1] = inner + outer, 2 * outer
    return falls
