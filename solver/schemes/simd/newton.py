"""Solves one implicit step, w′ − Δt·H(w′) = w, in work proportional to the number of nodes.

Information flows along x away from the row where w is least. So the rows are solved one at a
time, outward from there, each by Newton's method with its exact tridiagonal Jacobian in r. The
sweep is repeated, turning round each time, until every row satisfies its equations.
"""

import math

from solver.arrays import Array
from solver.compiled.compiling import inlined, subroutine
from solver.compiled.elementary import bits_of, float_of
from solver.schemes.implicit import ROUNDING, TOLERANCE
from solver.schemes.simd.edge_values import EdgeNodes, continue_row
from solver.schemes.simd.general import (
    BY_BACK,
    BY_FWD,
    CONJUGATE,
    RATE,
    SQUARE,
    Terms,
    cost_paid,
    evaluate_row,
)

_MOST_SWEEPS = 60
_MOST_ITERATIONS = 40  # on one visit to a row
_LEAST_KEPT = 0.1  # an iteration keeps at least this share of each difference in r

# The rows of the work array, which is as long as a row of the level.
_LOWER, _DIAGONAL, _UPPER, _RESIDUAL, _BEFORE = range(5)


@subroutine
def solve_level(
    terms: Terms, edges: EdgeNodes, old: Array, dt: float, new: Array, work: Array, least: int
) -> tuple[int, float]:
    """Improve the guess in `new`, whose edges are set, into the solution.

    Each row gets at least `least` iterations.
    Returns the iterations (the most that a row took in each sweep, summed) and the largest
    residual left, which is infinite if no solution was found.
    """
    first, stop, middle = terms.marched[0], terms.marched[-1] + 1, terms.columns // 2
    lowest = first
    for i in range(first, stop):
        if old[i, middle] < old[lowest, middle]:
            lowest = i
    iterations = 0
    for sweep in range(_MOST_SWEEPS):
        most, largest = 0, 0.0
        for turn in range(stop - first):
            place = stop - first - 1 - turn if sweep % 2 else turn
            i = lowest + place if lowest + place < stop else stop - 1 - place
            taken, residual = _solve_row(terms, edges, old, dt, new, i, work, least)
            if residual == math.inf:
                return iterations, math.inf
            most, largest = max(most, taken), max(largest, residual)
        if most == 0:
            return iterations, largest
        iterations, least = iterations + most, 0
    return iterations, math.inf


@inlined
def _solve_row(
    terms: Terms,
    edges: EdgeNodes,
    old: Array,
    dt: float,
    new: Array,
    i: int,
    work: Array,
    least: int,
) -> tuple[int, float]:
    for iteration in range(_MOST_ITERATIONS):
        low_edge, high_edge = continue_row(edges, new, i, terms.columns - 1)
        excess, residual = _linearise(terms, old, dt, new, i, work)
        if not residual < math.inf:
            break
        if not excess and iteration >= least:
            return iteration, residual
        last = terms.columns - 3
        work[_DIAGONAL, 0] += low_edge * work[_LOWER, 0]
        work[_DIAGONAL, last] += high_edge * work[_UPPER, last]
        _solve_tridiagonal(work, last + 1)
        for k in range(terms.columns):
            work[_BEFORE, k] = new[i, k]
        for k in range(last + 1):
            new[i, k + 1] -= work[_RESIDUAL, k]
        keep_falling(terms, edges, new, i, work, _BEFORE)
    return _MOST_ITERATIONS, math.inf


@inlined
def _linearise(
    terms: Terms, old: Array, dt: float, new: Array, i: int, work: Array
) -> tuple[bool, float]:
    """Put a row's residuals and Jacobian into `work`. Is any too large, and what is the largest?"""
    count = terms.columns - 2
    diffusion, advection = terms.diffusion[i], terms.advection[i]
    on_fwd, on_back = diffusion + max(advection, 0.0), min(advection, 0.0) - diffusion
    found, per_dr, per_dx = terms.work, 1 / terms.dr, 1 / terms.spacings[0]
    evaluate_row(terms, new, i)

    excess, largest = 0, 0
    for k in range(count):
        centre, speed = new[i, k + 1], abs(found[RATE, k]) * per_dx
        back, fwd = centre - new[i, k], new[i, k + 2] - centre
        change = fwd * on_fwd + back * (on_back + found[CONJUGATE, k] * per_dr)
        residual = (centre - old[i, k + 1]) - dt * (change + diffusion * found[SQUARE, k])
        # The trading term of H moves with back as −f(ξ*)/Δr, and with the drop as −|ξ*|/Δx.
        lower = dt * (on_back - cost_paid(found, k) * per_dr + diffusion * found[BY_BACK, k])
        upper = -dt * (on_fwd + diffusion * found[BY_FWD, k])
        work[_LOWER, k], work[_UPPER, k], work[_RESIDUAL, k] = lower, upper, residual
        work[_DIAGONAL, k] = 1 + dt * speed - lower - upper

        size = abs(centre) + abs(fwd)
        rounding = (1 + dt * speed + abs(upper)) * size + abs(lower) * (size - back)
        scale = -back if -back < size else size
        excess |= abs(residual) > TOLERANCE * scale + ROUNDING * rounding
        largest = max(largest, bits_of(abs(residual)))
    return excess != 0, float_of(largest)


@inlined
def _solve_tridiagonal(work: Array, count: int) -> None:
    """Thomas's algorithm. The solution replaces the residuals."""
    upper = value = 0.0
    for k in range(count):
        lower = work[_LOWER, k]
        inverse = 1 / (work[_DIAGONAL, k] - lower * upper)
        upper, value = work[_UPPER, k] * inverse, (work[_RESIDUAL, k] - lower * value) * inverse
        work[_UPPER, k], work[_RESIDUAL, k] = upper, value
    for back in range(2, count + 1):
        k = max(count - back, 0)
        value = work[_RESIDUAL, k] - work[_UPPER, k] * value
        work[_RESIDUAL, k] = value


@subroutine
def keep_falling(
    terms: Terms, edges: EdgeNodes, new: Array, i: int, known: Array, row: int
) -> None:
    """Keep row i of an iterate valid, so that H exists. `known[row]` is a valid row to go by.

    This only damps the search: what is returned in the end must satisfy the equations.
    """
    is_open, must_be_positive = len(edges.inner_nodes) > 0, terms.floor == 0.0
    for k in range(1, terms.columns - 1):
        least_fall = _LEAST_KEPT * (known[row, k - 1] - known[row, k])
        if must_be_positive:
            if new[i, k] < _LEAST_KEPT * known[row, k]:
                new[i, k] = _LEAST_KEPT * known[row, k]
            least_fall *= new[i, k - 1] / known[row, k - 1]
        if new[i, k] > new[i, k - 1] - least_fall and (k > 1 or not is_open):
            new[i, k] = new[i, k - 1] - least_fall
