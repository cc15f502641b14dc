"""The optimal rate ξ* = (f*)′(−ψ_x/ψ_r), read off frames of ψ."""

import math

from solver.arrays import Array
from solver.compiled.compiling import kernel
from solver.compiled.elementary import power
from solver.model.scenario import Scenario


def find_selling_rate(scenario: Scenario, frame: Array, out: Array) -> None:
    """By central differences, which are an order more accurate than the scheme's own."""
    cost, grid = scenario.model.cost, scenario.grid
    _find_prices(frame, grid.dr / grid.dx, out)
    _to_rates(out.reshape(-1), cost.spread, cost.impact, cost.power)


@kernel
def _find_prices(frame: Array, dr_over_dx: float, out: Array) -> None:
    rows, columns = frame.shape
    for i in range(rows):
        middle = min(max(i, 1), rows - 2)
        lean = i - middle  # at an edge, take the slope of the parabola through three rows
        for k in range(columns):
            below, here, above = frame[middle - 1, k], frame[middle, k], frame[middle + 1, k]
            out[i, k] = dr_over_dx * (
                (above - below) / 2 + lean * ((above - here) + (below - here))
            )
        out[i, 0] /= frame[i, 0] - frame[i, 1]
        for k in range(columns - 3):
            out[i, k + 1] /= (frame[i, k] - frame[i, k + 2]) / 2
        # A sound level falls in r, except perhaps onto values imposed on its last column.
        inner = frame[i, columns - 3] - frame[i, columns - 2]
        outer = frame[i, columns - 2] - frame[i, columns - 1]
        outer = outer if outer > 0 else inner
        out[i, columns - 2] /= (inner + outer) / 2
        out[i, columns - 1] /= outer


@kernel
def _to_rates(prices: Array, spread: float, impact: float, cost_power: float) -> None:
    for n in range(len(prices)):
        excess = abs(prices[n]) - spread
        speed = (0.0 if excess < 0.0 else excess) * (1 / (cost_power * impact))
        if cost_power != 2.0:
            speed = power(speed, 1 / (cost_power - 1))
        prices[n] = math.copysign(speed, prices[n])
