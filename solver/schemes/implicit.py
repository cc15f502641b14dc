"""The paper's implicit scheme, w′ = w + Δt·H(w′), from its section 4.3, for any number of assets.

H is the one of `explicit.py`. The paper proves that the scheme converges with any Δt, and leaves
open how to find w′. Here Newton's method drives the residual

    F(w′) = w′ − w − Δt·H(w′)

to zero. Each iteration holds the neighbours in x fixed, which leaves one tridiagonal system in r
for each position. So news travels one node in x an iteration.

This file defines the scheme. `simd/newton.py` solves the same equations sooner, by visiting the
positions in the order in which that news travels.
"""

import math

import numpy as np

from solver.arrays import Array
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.explicit import differences, hamiltonian, prices

# A residual is accepted below this share of the node's difference in r, plus its own rounding.
TOLERANCE = 1e-10
ROUNDING = 2e-15
_ITERATIONS_PER_NODE = 20  # along the longest axis
_MOST_HALVINGS = 30


def step(
    equation: Equation, boundary: BoundaryCondition, w: Array, t: float, dt: float
) -> tuple[Array, int, float]:
    """The level at t + Δt, the iterations that it took, and the largest residual left.

    The residual is infinite if no solution was found.
    """
    rows = boundary.marched
    inner = (*rows, slice(1, -1))
    new = boundary.carried_forward(w, t, t + dt)
    for iteration in range(_ITERATIONS_PER_NODE * max(w.shape)):
        residual = (new[..., 1:-1] - w[..., 1:-1] - dt * hamiltonian(equation, new))[rows]
        lower, diagonal, upper = (part[rows] for part in jacobian(equation, new, dt))
        fall, size = -np.diff(new)[..., :-1][rows], np.abs(new[inner])
        rounding = ROUNDING * (np.abs(lower) + np.abs(diagonal) + np.abs(upper)) * (size + fall)
        if iteration and (np.abs(residual) <= TOLERANCE * fall + rounding).all():
            return new, iteration, float(np.abs(residual).max())

        # An open edge is no unknown of its own, but it moves with its neighbour.
        low_edge, high_edge = boundary.response(new)
        diagonal[..., 0] += low_edge * lower[..., 0]
        diagonal[..., -1] += high_edge * upper[..., -1]
        correction = solve_tridiagonal(lower, diagonal, upper, residual)

        # H exists only where w falls in r, so a correction that goes too far is halved.
        for halvings in range(_MOST_HALVINGS):
            trial = new.copy()
            trial[inner] -= correction / 2**halvings
            boundary.apply(t + dt, trial)
            if boundary.admits(trial):
                break
        else:
            break
        new = trial
    return new, iteration, math.inf


def jacobian(equation: Equation, w: Array, dt: float) -> tuple[Array, Array, Array]:
    """How F at a node moves with w[k−1], with w[k] and with w[k+1]."""
    square, dr = equation.stencil.square(*differences(w)), equation.dr
    diffusion, advection = equation.variance / dr**2 / 2, equation.drift / dr

    # The derivatives of H with respect to back, fwd and m.
    by_back = np.minimum(advection, 0) + diffusion * (square.by_back - 1)
    by_fwd = np.maximum(advection, 0) + diffusion * (square.by_fwd + 1)
    by_drop = np.zeros_like(w[..., 1:-1])
    for cost, dx, q in zip(equation.costs, equation.spacings, prices(equation, w), strict=True):
        rate = cost.best_rate(q)
        by_back = by_back - cost.of_rate(rate) / dr
        by_drop -= np.abs(rate) / dx
    diagonal = 1 - dt * (by_back - by_fwd + by_drop)
    return dt * by_back, diagonal, np.broadcast_to(-dt * by_fwd, diagonal.shape)


def solve_tridiagonal(lower: Array, diagonal: Array, upper: Array, right: Array) -> Array:
    """Thomas's algorithm along the last axis, for all positions at once."""
    diagonal, solution = diagonal.copy(), right.copy()
    for k in range(1, right.shape[-1]):
        factor = lower[..., k] / diagonal[..., k - 1]
        diagonal[..., k] -= factor * upper[..., k - 1]
        solution[..., k] -= factor * solution[..., k - 1]
    solution[..., -1] /= diagonal[..., -1]
    for k in reversed(range(right.shape[-1] - 1)):
        solution[..., k] -= upper[..., k] * solution[..., k + 1]
        solution[..., k] /= diagonal[..., k]
    return solution
