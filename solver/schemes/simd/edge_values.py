"""The boundary condition of `boundary.py`, for compiled kernels."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel, subroutine
from solver.compiled.elementary import expm1, inverse_softplus, softplus
from solver.compiled.row_functions import OUTPUTS, call
from solver.model.cost.power_law import as_power_law
from solver.model.table import TERMS, Table
from solver.schemes.boundary import GAP_POINTS, BoundaryCondition, Gaps, edge_mask, gap_weight
from solver.schemes.simd.rows import Rows
from solver.schemes.step_control import LEAST_LEAD


class EdgeNodes(NamedTuple):
    """A list of edge nodes, with what it takes to compute them."""

    nodes: NDArray[np.intp]  # places in the flattened level
    scattered: tuple[int, int]  # the nodes before and after this range are copied as blocks
    inner_nodes: NDArray[np.uintp]  # their neighbours in r if the edges are open, or empty
    constants: Array  # rows: r less the spread's cost, the same for the neighbour, λ|x|^p
    scratch: Array  # rows: two for work, and ũ's difference in ψ across each open edge
    pieces: NDArray[np.intp]  # of the utility's table, where each node and neighbour last was
    power: float
    # Any cost but the power law fills the last row of `constants` with t·f(x/t) at each time.
    of_rate: int  # the address of its row function, or 0
    cost_constants: Array
    shares: Array  # x at each node
    utility: Table
    log_headroom: float  # −∞ if B = sup u
    gaps: Gaps  # with no values unless the edges are `reference`


def compile_boundary(
    boundary: BoundaryCondition, rows: Rows, of_rate: int = 0, cost_constants: Array | None = None
) -> EdgeNodes:
    """For power laws with one power and spread, or for one asset whose cost has an `of_rate`."""
    scenario, gaps = boundary.scenario, boundary.gaps
    model, grid = scenario.model, scenario.grid
    row, column = np.nonzero(rows.held(edge_mask(scenario)))
    inner, r = np.clip(column, 1, grid.nr - 2), grid.r
    shares = np.array([rows.held(x)[row, 0] for x in np.broadcast_arrays(*scenario.holdings)])
    power, fee, impact = 1.0, 0.0, np.zeros(len(row))
    if not of_rate:
        law, sizes = as_power_law(model.cost), np.abs(shares)
        power, fee, impact = law.power, law.spread * sizes.sum(0), model.impacts @ sizes**law.power
    open_count = len(row) if boundary.is_open else 0
    gaps = gaps or Gaps(np.empty((0, 0)), 0.0, 1.0)
    nodes = row * rows.stride + column
    gap_ends = 1 + np.flatnonzero(np.diff(nodes) > 1)
    return EdgeNodes(
        nodes=nodes,
        scattered=(int(gap_ends[0]), int(gap_ends[-1])),
        inner_nodes=(row * rows.stride + inner)[:open_count].astype(np.uintp),
        constants=np.array([r[column] - fee, r[inner] - fee, impact]),
        scratch=np.empty((OUTPUTS, len(row))),
        pieces=np.zeros((2, len(row)), dtype=np.intp),
        power=power,
        of_rate=of_rate,
        cost_constants=np.empty(0) if cost_constants is None else cost_constants,
        shares=shares[0],
        utility=model.utility.table,
        log_headroom=math.log(model.headroom) if model.headroom else -math.inf,
        gaps=gaps._replace(values=np.ascontiguousarray(gaps.values[:, -len(row) :])),
    )


@inlined
def _evaluate(table: Table, point: float, piece: int) -> tuple[float, int]:
    """`table.evaluate` at one point, and the piece that holds it. The search starts at `piece`."""
    while piece < len(table.knots) and table.knots[piece] < point:
        piece += 1
    while piece > 0 and table.knots[piece - 1] >= point:
        piece -= 1
    local = (point - table.origins[piece]) * table.scales[piece]
    value = table.coefficients[piece, TERMS - 1]
    for term in range(TERMS - 2, -1, -1):
        value = value * local + table.coefficients[piece, term]
    return value, piece


@inlined
def _find_steady_costs(edges: EdgeNodes, t: float) -> None:
    rates = costs = edges.constants[2]
    for n in range(len(rates)):
        rates[n] = edges.shares[n] / t
    call(edges.of_rate, edges.cost_constants, rates, edges.scratch)
    for n in range(len(costs)):
        costs[n] = t * edges.scratch[0, n]


@subroutine
def _steady_log_loss(edges: EdgeNodes, t: float, which: int) -> None:
    """Put ψ̃ into a row of the scratch: 0 for the edge nodes, 1 for their neighbours."""
    table, constants, out = edges.utility, edges.constants, edges.scratch
    time_factor = 1 / t if edges.power == 2.0 else t ** (1 - edges.power)
    if len(table.knots) == 1:  # ψ₀ is a straight line
        origin, value, slope = table.origins[0], table.coefficients[0, 0], table.coefficients[0, 1]
        for n in range(out.shape[1]):
            revenue = constants[which, n] - time_factor * constants[2, n]
            out[which, n] = value + slope * (revenue - origin)
    else:
        for n in range(out.shape[1]):
            revenue = constants[which, n] - time_factor * constants[2, n]
            out[which, n], edges.pieces[which, n] = _evaluate(
                table, revenue, edges.pieces[which, n]
            )


@inlined
def _add_gaps(edges: EdgeNodes, t: float) -> None:
    gaps, out = edges.gaps.values, edges.scratch
    for point in range(GAP_POINTS):
        time, weight = gap_weight(edges.gaps, t, point)
        for n in range(out.shape[1]):
            out[0, n] += weight * gaps[time, n]


@kernel
def apply_boundary(edges: EdgeNodes, t: float, level: Array) -> None:
    """`complete_level`, for Python."""
    complete_level(edges, t, level)


@subroutine
def complete_level(edges: EdgeNodes, t: float, level: Array) -> None:
    """Set the edges of a level at time t, whose interior is already there."""
    flat, out, log_headroom = level.flat, edges.scratch, edges.log_headroom
    count, has_headroom = len(edges.nodes), log_headroom > -math.inf
    if edges.of_rate:
        _find_steady_costs(edges, t)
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
    elif len(edges.gaps.values):
        _add_gaps(edges, t)
    if has_headroom:
        for n in range(count):
            out[0, n] = softplus(out[0, n] - log_headroom)
    values, (start, stop) = out.flat, edges.scattered
    for n in range(start):
        flat[n] = values[n]
    for n in range(start, stop):
        flat[edges.nodes[n]] = values[n]
    shift = edges.nodes[count - 1] - (count - 1)
    for n in range(stop, count):
        flat[shift + n] = values[n]


@inlined
def outruns(marched: NDArray[np.intp], old: Array, new: Array) -> bool:
    """The `edge_outruns` of `Measures`."""
    found = False
    for n in range(len(marched)):
        row = np.uintp(marched[n])  # unsigned, so that it is not checked for wrapping
        found |= new[row, 0] - new[row, 1] < LEAST_LEAD * (old[row, 0] - old[row, 1])
    return found


@subroutine
def continue_row(edges: EdgeNodes, level: Array, row: int, last: int) -> tuple[float, float]:
    """Bring one row's open edges up to date, at the time of the last `complete_level`.

    `last` is the last column. Returns how fast each edge moves with its neighbour,
    which is 0 if the edges are imposed.
    """
    if not len(edges.inner_nodes):
        return 0.0, 0.0
    level[row, 0], low = _continued(edges, level[row, 1], 2 * row)
    level[row, last], high = _continued(edges, level[row, last - 1], 2 * row + 1)
    return low, high


@subroutine
def _continued(edges: EdgeNodes, inner: float, node: int) -> tuple[float, float]:
    difference = edges.scratch[2, node]
    if edges.log_headroom == -math.inf:
        return inner + difference, 1.0
    value = softplus(inverse_softplus(inner) + difference)
    return value, expm1(-value) / expm1(-inner)
