"""The paper's explicit scheme, w′ = w + Δt·H(w), from its section 4.2, for any number of assets.

H is the right side of its equation (3.1). A level w is indexed [x, r], with one axis of x for each
asset. At a node,

    back = w − w[k−1] (negative)      m = the drop to a neighbour in x, or 0
    fwd  = w[k+1] − w                 q = ±(m/Δx) / (−back/Δr)

    H = ½(σx/Δr)²(fwd − back + g²) + bx·(fwd if bx > 0 else back)/Δr + (back/Δr)·f*(q)

q is positive towards smaller x, which is selling, and the side with the larger f*(q) counts. g² is
the stencil's, from `model/stencil.py`: g is fwd in the paper's and back in the upwind one. With
several assets (σx)² is x′Σx, bx is b·x, and each asset has its own f*(q).

This file defines the scheme. The kernels in `simd/` run only while they give the same numbers.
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
    (back, fwd), dr = differences(w), equation.dr

    # Risk: ½σ²x²(w_rr + w_r²)
    h = equation.variance / dr**2 / 2 * (fwd - back + equation.stencil.square(back, fwd).value)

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
    square, dr = equation.stencil.square(*differences(w)), equation.dr
    total = equation.variance / dr**2 / 2 * (2 + np.abs(square.by_back) + np.abs(square.by_fwd))
    total = total + np.abs(equation.drift) / dr
    for cost, dx, q in zip(equation.costs, equation.spacings, prices(equation, w), strict=True):
        rate = cost.best_rate(q)  # ξ* = (f*)′(q)
        total = total + np.abs(rate) / dx + cost.of_rate(rate) / dr
    return total


def differences(w: Array) -> tuple[Array, Array]:
    """back and fwd."""
    return w[..., 1:-1] - w[..., :-2], w[..., 2:] - w[..., 1:-1]


def prices(equation: Equation, w: Array) -> list[Array]:
    """q of each asset: the revenue that it is worth to be rid of one share."""
    slope, found = (w[..., :-2] - w[..., 1:-1]) / equation.dr, []
    for axis, (cost, dx) in enumerate(zip(equation.costs, equation.spacings, strict=True)):
        to_smaller, to_larger = drops(w[..., 1:-1], axis)
        selling, buying = to_smaller / dx / slope, -to_larger / dx / slope
        found.append(np.where(cost.conjugate(buying) > cost.conjugate(selling), buying, selling))
    return found


def drops(w: Array, axis: int) -> tuple[Array, Array]:
    """m towards smaller x and towards larger x. It is 0 where w rises, and off an x edge."""
    rise = np.diff(w, axis=axis)
    edge = np.zeros_like(w.take([0], axis))
    to_smaller, to_larger = np.concatenate([edge, rise], axis), np.concatenate([-rise, edge], axis)
    return np.maximum(to_smaller, 0), np.maximum(to_larger, 0)
