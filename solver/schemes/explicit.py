"""The paper's explicit scheme, w′ = w + Δt·H(w), from its section 4.2, for any number of assets.

H is the right side of its equation (3.1). A level w is indexed [x, r], with one axis of x for each
asset. At a node,

    back = w − w[k−1] (negative)      m = the drop to the lower neighbour in x, or 0
    fwd  = w[k+1] − w                 q = (m/Δx) / (−back/Δr)

    H = ½(σx/Δr)²(fwd − back + g²) + bx·(fwd if bx > 0 else back)/Δr + (back/Δr)·f*(q)

g is fwd in the paper's stencil and back in the upwind one. With several assets (σx)² is x′Σx, bx
is b·x, and each asset has its own f*(q).

This file defines the scheme. `simd/tuned.py` only computes the same numbers sooner.
"""

import numpy as np

from solver.arrays import Array
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation


def step(equation: Equation, boundary: BoundaryCondition, w: Array, t: float, dt: float) -> Array:
    """The level at t + Δt from the level at t."""
    new = w.copy()
    new[..., 1:-1] += dt * hamiltonian(equation, w)
    boundary.apply(t + dt, new)
    return new


def hamiltonian(equation: Equation, w: Array) -> Array:
    """H at all nodes but the two edges in r."""
    (back, fwd, g), dr = differences(equation, w), equation.dr

    # Risk: ½σ²x²(w_rr + w_r²)
    h = equation.variance / dr**2 / 2 * (fwd - back + g**2)

    # Drift: bx·w_r, with the difference taken on the side that revenue moves to
    h += equation.drift / dr * np.where(equation.drift > 0, fwd, back)

    # Trading: w_r·f*(−w_x/w_r)
    for cost, q in zip(equation.costs, prices(equation, w), strict=True):
        h += back / dr * cost.conjugate(q)
    return h


def courant_rate(equation: Equation, w: Array) -> Array:
    """The Courant number per unit of Δt, at the same nodes.

    It bounds how fast H falls as a node's own w rises. If Δt times it is above 1, raising w lowers
    w′, and errors can grow. The paper's CFL condition (4.9) is meant as a bound of this.
    """
    (_, _, g), dr = differences(equation, w), equation.dr
    total = equation.variance / dr**2 * (1 + np.abs(g)) + np.abs(equation.drift) / dr
    for cost, dx, q in zip(equation.costs, equation.spacings, prices(equation, w), strict=True):
        rate = cost.best_rate(q)  # ξ* = (f*)′(q)
        total += np.abs(rate) / dx + cost.of_rate(rate) / dr
    return total


def differences(equation: Equation, w: Array) -> tuple[Array, Array, Array]:
    """back, fwd and g."""
    back, fwd = w[..., 1:-1] - w[..., :-2], w[..., 2:] - w[..., 1:-1]
    return back, fwd, back if equation.upwind else fwd


def prices(equation: Equation, w: Array) -> list[Array]:
    """q of each asset: the revenue that it is worth to be rid of one share."""
    slope = (w[..., :-2] - w[..., 1:-1]) / equation.dr
    return [drop(w[..., 1:-1], axis) / dx / slope for axis, dx in enumerate(equation.spacings)]


def drop(w: Array, axis: int) -> Array:
    """m = max(w − w[i−1], w − w[i+1], 0). A node on an x edge has its inward neighbour only."""
    w = w.swapaxes(0, axis)
    lowest = w.copy()
    lowest[1:] = np.minimum(lowest[1:], w[:-1])
    lowest[:-1] = np.minimum(lowest[:-1], w[1:])
    return (w - lowest).swapaxes(0, axis)
