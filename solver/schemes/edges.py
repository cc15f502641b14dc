"""The values on the edges of the window.

`paper` imposes ũ on all four edges, and `reference` adds the true solution's gap from ũ. `open`
imposes nothing at the x edges; at the r edges it continues ψ with ũ's own difference.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel, subroutine
from solver.compiled.elementary import expm1, inverse_softplus, softplus
from solver.model.scenario import Scenario
from solver.model.table import Table, evaluate_one
from solver.schemes.levels import first_row, is_folded

GAP_POINTS = 6  # of the polynomial that interpolates gaps in log t


class Edges(NamedTuple):
    """A list of edge nodes, with what it takes to compute them."""

    nodes: NDArray[np.intp]  # places in the flattened level
    inner_nodes: NDArray[np.intp]  # their neighbours in r if the edges are open, or empty
    constants: Array  # rows: r less the spread's cost, the same for the neighbour, λ|x|^p
    scratch: Array  # rows: two for work, and ũ's difference in ψ across each open edge
    power: float
    utility: Table
    log_headroom: float  # −∞ if B = sup u
    gaps: Array  # [time, node]: true ψ − ψ̃, evenly spaced in log t; or empty
    log_start: float
    log_spacing: float


def edge_nodes(scenario: Scenario) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The row within a level, and the column, of each node that the edges set."""
    grid = scenario.grid
    on_edge = np.zeros((grid.nx - first_row(scenario), grid.nr), dtype=bool)
    on_edge[:, [0, -1]] = True
    if scenario.scheme.boundary != "open":
        on_edge[[-1] if is_folded(scenario) else [0, -1]] = True
    rows, columns = np.nonzero(on_edge)
    return rows, columns


def make_edges(scenario: Scenario, gaps: Array | None = None) -> Edges:
    """`gaps` runs from the start to the horizon, on the nodes of `edge_nodes`."""
    model, grid, cost = scenario.model, scenario.grid, scenario.model.cost
    rows, columns = edge_nodes(scenario)
    inner = np.clip(columns, 1, grid.nr - 2)
    shares = np.abs(grid.x[first_row(scenario) + rows])
    fee = cost.spread * shares
    open_count = len(rows) if scenario.scheme.boundary == "open" else 0
    gaps = np.empty((0, 0)) if gaps is None else np.ascontiguousarray(gaps)
    return Edges(
        nodes=(rows * grid.nr + columns),
        inner_nodes=(rows * grid.nr + inner)[:open_count],
        constants=np.array(
            [grid.r[columns] - fee, grid.r[inner] - fee, cost.impact * shares**cost.power]
        ),
        scratch=np.empty((3, len(rows))),
        power=cost.power,
        utility=model.utility.table,
        log_headroom=math.log(model.headroom) if model.headroom else -math.inf,
        gaps=gaps,
        log_start=math.log(grid.start),
        log_spacing=math.log(grid.horizon / grid.start) / max(len(gaps) - 1, 1),
    )


@subroutine
def _steady_log_loss(edges: Edges, t: float, which: int) -> None:
    """Put ψ̃ into a row of the scratch: 0 for the edge nodes, 1 for their neighbours."""
    table, constants, out = edges.utility, edges.constants, edges.scratch
    haste = 1 / t if edges.power == 2.0 else t ** (1 - edges.power)
    for n in range(out.shape[1]):
        out[which, n] = constants[which, n] - haste * constants[2, n]
    if len(table.knots) == 1:  # ψ₀ is a straight line
        origin, value, slope = table.origins[0], table.coefficients[0, 0], table.coefficients[0, 1]
        for n in range(out.shape[1]):
            out[which, n] = value + slope * (out[which, n] - origin)
    else:
        for n in range(out.shape[1]):
            out[which, n] = evaluate_one(table, out[which, n])


@inlined
def _add_gaps(edges: Edges, t: float) -> None:
    gaps, out = edges.gaps, edges.scratch
    place = (math.log(t) - edges.log_start) / edges.log_spacing
    first = min(max(int(place) + 1 - GAP_POINTS // 2, 0), len(gaps) - GAP_POINTS)
    for point in range(GAP_POINTS):
        weight = 1.0
        for other in range(GAP_POINTS):
            if other != point:
                weight *= (place - first - other) / (point - other)
        for n in range(out.shape[1]):
            out[0, n] += weight * gaps[first + point, n]


@kernel
def apply_edges(edges: Edges, t: float, level: Array) -> None:
    """Complete a level at time t, whose interior is already there."""
    flat, out, log_headroom = level.flat, edges.scratch, edges.log_headroom
    count, has_headroom = len(edges.nodes), log_headroom > -math.inf
    _steady_log_loss(edges, t, 0)
    if len(edges.inner_nodes):
        _steady_log_loss(edges, t, 1)
        for n in range(count):
            out[2, n] = out[0, n] - out[1, n]
            out[1, n] = flat[edges.inner_nodes[n]]
        if has_headroom:
            for n in range(count):
                out[1, n] = inverse_softplus(out[1, n]) + log_headroom
        for n in range(count):
            out[0, n] = out[1, n] + out[2, n]
    elif len(edges.gaps):
        _add_gaps(edges, t)
    if has_headroom:
        for n in range(count):
            out[0, n] = softplus(out[0, n] - log_headroom)
    for n in range(count):
        flat[edges.nodes[n]] = out[0, n]


@subroutine
def continue_row(edges: Edges, level: Array, row: int) -> tuple[float, float]:
    """Bring one row's open edges up to date, at the time of the last `apply_edges`.

    Returns how fast each moves with its neighbour, which is 0 if the edges are imposed.
    """
    if not len(edges.inner_nodes):
        return 0.0, 0.0
    last = level.shape[1] - 1
    level[row, 0], low = _continued(edges, level[row, 1], 2 * row)
    level[row, last], high = _continued(edges, level[row, last - 1], 2 * row + 1)
    return low, high


@subroutine
def _continued(edges: Edges, inner: float, node: int) -> tuple[float, float]:
    difference = edges.scratch[2, node]
    if edges.log_headroom == -math.inf:
        return inner + difference, 1.0
    value = softplus(inverse_softplus(inner) + difference)
    return value, expm1(-value) / expm1(-inner)
