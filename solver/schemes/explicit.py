"""The paper's explicit scheme, w′ = w + Δt·H(w), for any number of assets.

A level w is indexed [x, r], with one axis of x for each asset. At a node,

    back = w − w[k−1] (negative)      m = the drop to the lower neighbour in x, or 0
    fwd  = w[k+1] − w                 q = (m/Δx) / (−back/Δr)

    H = ½(σx/Δr)²(fwd − back + g²) + bx·(fwd if bx > 0 else back)/Δr + (back/Δr)·f*(q)

g is fwd in the paper's stencil and back in the upwind one. With several assets (σx)² is x′Σx, bx
is b·x, and each asset has its own f*(q). `Model` says what holding shares does to revenue.

This file defines the scheme. `tuned.py` only computes the same numbers sooner.
"""

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.edges import Edges


def hamiltonian(scenario: Scenario, w: Array) -> tuple[Array, Array]:
    """H, and the ρ whose product with Δt is the Courant number, at all nodes but the r edges."""
    model, x, dr = scenario.model, scenario.holdings, scenario.grid.dr
    centre = w[..., 1:-1]
    back, fwd = centre - w[..., :-2], w[..., 2:] - centre
    g = back if scenario.scheme.stencil == "upwind" else fwd

    # Risk: ½σ²x²(w_rr + w_r²)
    variance = model.revenue_variance(x) / dr**2
    h = variance / 2 * (fwd - back + g**2)
    rho = variance * (1 + np.abs(g))

    # Drift: bx·w_r, with the difference taken on the side that revenue moves to
    drift = model.revenue_drift(x) / dr
    h += drift * np.where(drift > 0, fwd, back)
    rho += np.abs(drift)

    # Trading: w_r·f*(−w_x/w_r), at the best rate ξ* = (f*)′(q)
    for axis, (cost, dx) in enumerate(zip(model.costs, scenario.spacings, strict=True)):
        q = (drop(centre, axis) / dx) / (-back / dr)
        rate = cost.best_rate(q)
        h += back / dr * cost.conjugate(q)
        rho += np.abs(rate) / dx + cost.of_rate(rate) / dr
    return h, rho


def drop(w: Array, axis: int) -> Array:
    """m = max(w − w[i−1], w − w[i+1], 0). A node on an x edge has its inward neighbour only."""
    w = w.swapaxes(0, axis)
    lowest = w.copy()
    lowest[1:] = np.minimum(lowest[1:], w[:-1])
    lowest[:-1] = np.minimum(lowest[:-1], w[1:])
    return (w - lowest).swapaxes(0, axis)


def step(scenario: Scenario, edges: Edges, w: Array, t: float, dt: float) -> tuple[Array, float]:
    """The level at t + Δt from the level at t, and the step's Courant number."""
    h, rho = hamiltonian(scenario, w)
    new = w.copy()
    new[..., 1:-1] += dt * h
    edges.apply(t + dt, new)
    return new, dt * float(rho[edges.marched].max())
