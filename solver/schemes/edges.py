"""The values on the edges of the window.

`paper` imposes ũ on every edge, and `reference` adds the true solution's gap from ũ. `open`
imposes nothing at the x edges; at the r edges it continues ψ with ũ's own difference.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Array, Mask
from solver.compiled.compiling import compilable
from solver.model.scenario import Scenario
from solver.schemes.levels import level_of, log_loss_of

GAP_POINTS = 6  # of the polynomial that interpolates gaps in log t


class Gaps(NamedTuple):
    """The true ψ less ψ̃ on the edges, at times evenly spaced in log t."""

    values: Array  # [time, edge node]
    log_start: float
    log_spacing: float


def marched_positions(scenario: Scenario) -> tuple[slice, ...]:
    """The positions that the scheme computes. The edges give the others."""
    return (slice(None) if scenario.scheme.boundary == "open" else slice(1, -1),) * scenario.assets


def edge_mask(scenario: Scenario) -> Mask:
    """The nodes that the edges set."""
    on_edge = np.ones(scenario.shape, dtype=bool)
    on_edge[marched_positions(scenario)][..., 1:-1] = False
    return on_edge


class Edges:
    def __init__(self, scenario: Scenario, gaps: Gaps | None = None) -> None:
        self.marched = marched_positions(scenario)
        self._scenario, self._gaps = scenario, gaps
        self._nodes = *rows, columns = np.nonzero(edge_mask(scenario))
        self._x = tuple(x[row] for x, row in zip(scenario.positions, rows, strict=True))
        self._r = scenario.grid.r[columns]
        self._inward = *rows, np.clip(columns, 1, scenario.grid.nr - 2)
        self._inward_r = scenario.grid.r[self._inward[-1]]

    def apply(self, t: float, level: Array) -> None:
        """Complete a level at time t, whose interior is already there."""
        model = self._scenario.model
        log_loss = model.steady_log_loss(t, self._x, self._r)
        if self._scenario.scheme.boundary == "open":
            difference = log_loss - model.steady_log_loss(t, self._x, self._inward_r)
            log_loss = log_loss_of(model, level[self._inward]) + difference
        elif self._gaps is not None:
            for point in range(GAP_POINTS):
                time, weight = gap_weight(self._gaps, t, point)
                log_loss += weight * self._gaps.values[time]
        level[self._nodes] = level_of(model, log_loss)


@compilable
def gap_weight(gaps: Gaps, t: float, point: int) -> tuple[int, float]:
    """One of the tabulated times nearest to t, and its weight in Lagrange's interpolation."""
    place = (math.log(t) - gaps.log_start) / gaps.log_spacing
    first = min(max(int(place) + 1 - GAP_POINTS // 2, 0), len(gaps.values) - GAP_POINTS)
    weight = 1.0
    for other in range(GAP_POINTS):
        if other != point:
            weight *= (place - first - other) / (point - other)
    return first + point, weight
