"""A level as compiled kernels hold it: one row in r for each position, of one asset or of two.

With no drift the solution is the same at x and −x, so only the second half of the rows is held.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.edges import marched_positions


class Rows:
    """Where each position is held. `stride` is the length of a row with its padding."""

    def __init__(self, scenario: Scenario, stride: int) -> None:
        self.scenario, self.stride = scenario, stride
        self._shape = scenario.shape
        count = math.prod(self._shape[:-1])
        self.skipped = 0 if scenario.model.drifts.any() else count // 2
        self.count = count - self.skipped
        index = np.arange(count)
        self._row_of = np.where(index < self.skipped, index[::-1], index) - self.skipped

    def held(self, values: NDArray[Any]) -> NDArray[Any]:
        """The rows that are held of an array indexed like a frame."""
        return values.reshape(-1, values.shape[-1])[self.skipped :]

    def whole(self, rows: Array) -> Array:
        """The reverse of `held`, which also drops the padding."""
        rows = rows[:, : self._shape[-1]]
        return (rows[self._row_of] if self.skipped else rows).reshape(self._shape)

    def marched(self) -> NDArray[np.intp]:
        index = np.arange(len(self._row_of)).reshape(self._shape[:-1])
        index = index[marched_positions(self.scenario)].ravel()
        return index[index >= self.skipped] - self.skipped

    def neighbours(self) -> NDArray[np.intp]:
        """[row, side], with two sides for each asset. On an x edge both are the inward one."""
        rows = self._row_of.reshape(self._shape[:-1])
        sides = [
            rows.take(side, axis)
            for axis, n in enumerate(rows.shape)
            for side in ([1, *range(n - 1)], [*range(1, n), n - 2])
        ]
        return self.held(np.stack(sides, axis=-1))


class Stencil(NamedTuple):
    """The constants of H, in the form that the kernels use.

    The price q of `explicit.py`, net of the spread and in units of Δr/Δx, is
    max(m/|back| − threshold, 0). The speed |ξ*|/Δx is (gain·price)^exponent, and the trading
    term of H is back·speed·price·share.
    """

    marched: NDArray[np.intp]  # the rows that are computed; the edges give the others
    neighbours: NDArray[np.intp]
    columns: int
    diffusion: Array  # ½(σx/Δr)² on each row
    advection: Array  # bx/Δr on each row
    upwind: bool
    threshold: float
    gain: float
    gain2: float  # of the second asset
    exponent: float
    share: float
    floor: float  # where V reaches sup u: a level must stay above it
    # For the tuned kernel, to which setting up a short row would cost a sixth of the row's time.
    starts: NDArray[np.intp]  # [marched row]: where it and its neighbours begin in a flat level
    weights: Array  # [marched row]: of g², fwd and back in H, and the constant in ρ
    speeds: Array  # room to work, shaped like a level


def make_stencil(rows: Rows) -> Stencil:
    scenario = rows.scenario
    model, grid, cost, x = scenario.model, scenario.grid, scenario.model.cost, scenario.holdings
    gains = grid.dr / (cost.power * model.impacts * np.array(scenario.spacings) ** cost.power)
    marched, neighbours = rows.marched(), rows.neighbours()
    diffusion = rows.held(model.revenue_variance(x)).ravel() / (2 * grid.dr**2)
    advection = rows.held(model.revenue_drift(x)).ravel() / grid.dr
    on_fwd, on_back = np.maximum(advection, 0) + diffusion, np.minimum(advection, 0) - diffusion
    return Stencil(
        marched=marched,
        neighbours=neighbours,
        columns=grid.nr,
        diffusion=diffusion,
        advection=advection,
        upwind=scenario.scheme.stencil == "upwind",
        threshold=cost.spread * grid.dx / grid.dr,
        gain=float(gains[0]),
        gain2=float(gains[-1]),
        exponent=1 / (cost.power - 1),
        share=1 - 1 / cost.power,
        floor=0.0 if model.headroom else -math.inf,
        starts=np.column_stack([marched, neighbours[marched]]) * rows.stride,
        weights=np.column_stack([diffusion, on_fwd, on_back, on_fwd - on_back])[marched],
        speeds=np.zeros((0 if cost.power == 2 else rows.count, rows.stride)),
    )
