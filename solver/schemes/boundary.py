"""The boundary condition: the rule that gives w on the edges of the window.

`paper` imposes ũ on every edge, as the paper does. `reference` adds the true solution's gap from ũ.
`open` imposes nothing at the x edges, where information leaves the window. At the r edges it
continues ψ from the neighbour, by the difference that ũ has there.

ψ̃ is ũ as a log loss: `Model.steady_log_loss`.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Array, Mask, Numbers
from solver.compiled.compiling import compilable
from solver.interpolation import lagrange_weight
from solver.model.scenario import Scenario
from solver.schemes.levels import is_valid, level_of, log_loss_of

GAP_POINTS = 6  # of the polynomial that interpolates gaps in log t
_GAP_PLACES = tuple(float(point) for point in range(GAP_POINTS))


class Gaps(NamedTuple):
    """The true ψ less ψ̃ on the edges, at times evenly spaced in log t."""

    values: Array  # [time, edge node]
    log_start: float
    log_spacing: float


def marched_positions(scenario: Scenario) -> tuple[slice, ...]:
    """The positions that the scheme computes. The boundary condition gives the others."""
    return (slice(None) if scenario.scheme.boundary == "open" else slice(1, -1),) * scenario.assets


def edge_mask(scenario: Scenario) -> Mask:
    """The nodes that the boundary condition sets."""
    on_edge = np.ones(scenario.shape, dtype=bool)
    on_edge[marched_positions(scenario)][..., 1:-1] = False
    return on_edge


def lifted(scenario: Scenario, gaps: Gaps | None, lift: float) -> Gaps:
    """These gaps, or none, plus a constant."""
    if gaps is None:
        start, span = scenario.grid.start, math.log(scenario.grid.horizon / scenario.grid.start)
        values = np.zeros((GAP_POINTS, edge_mask(scenario).sum()))
        gaps = Gaps(values, math.log(start), span / (GAP_POINTS - 1))
    return gaps._replace(values=gaps.values + lift)


class BoundaryCondition:
    """It takes `gaps` if it is `reference`."""

    def __init__(self, scenario: Scenario, gaps: Gaps | None = None) -> None:
        self.marched = marched_positions(scenario)
        self.scenario, self.gaps = scenario, gaps
        self.is_open = scenario.scheme.boundary == "open"
        self._nodes = *rows, columns = np.nonzero(edge_mask(scenario))
        self._x = tuple(x[row] for x, row in zip(scenario.positions, rows, strict=True))
        self._r = scenario.grid.r[columns]
        self._inward = *rows, np.clip(columns, 1, scenario.grid.nr - 2)
        self._inward_r = scenario.grid.r[self._inward[-1]]

    def apply(self, t: float, level: Array) -> None:
        """Complete a level at time t, whose interior is already there."""
        model = self.scenario.model
        log_loss = model.steady_log_loss(t, self._x, self._r)
        if self.is_open:
            difference = log_loss - model.steady_log_loss(t, self._x, self._inward_r)
            log_loss = log_loss_of(model, level[self._inward]) + difference
        elif self.gaps is not None:
            for point in range(GAP_POINTS):
                time, weight = gap_weight(self.gaps, t, point)
                log_loss += weight * self.gaps.values[time]
        level[self._nodes] = level_of(model, log_loss)

    def admits(self, level: Array) -> bool:
        """Is the level valid at the positions that are marched?"""
        return is_valid(self.scenario.model, level[self.marched])

    def carried_forward(self, level: Array, t: float, end: float) -> Array:
        """A guess at a later level that suits the edges: ψ changes as much as ψ̃ does."""
        model, x, r = self.scenario.model, self.scenario.holdings, self.scenario.grid.r
        change = model.steady_log_loss(end, x, r) - model.steady_log_loss(t, x, r)
        guess = level_of(model, log_loss_of(model, level) + change)
        self.apply(end, guess)
        return guess

    def response(self, level: Array) -> tuple[Numbers, Numbers]:
        """How far w on r_min and on r_max moves when its neighbour moves by 1."""
        if not self.is_open:
            return 0.0, 0.0
        if not self.scenario.model.headroom:
            return 1.0, 1.0
        slopes = -np.expm1(-level)  # of w against ψ
        return slopes[..., 0] / slopes[..., 1], slopes[..., -1] / slopes[..., -2]


@compilable
def gap_weight(gaps: Gaps, t: float, point: int) -> tuple[int, float]:
    """One of the tabulated times nearest to t, and its weight in Lagrange's interpolation."""
    place = (math.log(t) - gaps.log_start) / gaps.log_spacing
    first = min(max(int(place) + 1 - GAP_POINTS // 2, 0), len(gaps.values) - GAP_POINTS)
    return first + point, lagrange_weight(_GAP_PLACES, point, place - first)[0]
