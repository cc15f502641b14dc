"""The paper's schemes transcribed formula by formula, on w itself and on the whole grid.

Slow and plain on purpose: it shares no code with the kernels.
"""

import numpy as np
from scipy.optimize import root


def steady_w(scenario, t):
    """ũ = log(B − u(r − t·f(x/t)))."""
    model, grid, cost = scenario.model, scenario.grid, scenario.model.cost
    speed = np.abs(grid.x[:, None] / t)
    revenue = grid.r - t * (cost.spread * speed + cost.impact * speed**cost.power)
    return np.log(model.headroom + np.exp(model.utility.log_loss(revenue)))


def differences(scenario, w):
    """back, fwd, g and the selling speed, on every row and the interior columns."""
    grid, cost = scenario.grid, scenario.model.cost
    centre = w[:, 1:-1]
    back, fwd = centre - w[:, :-2], w[:, 2:] - centre
    m = np.zeros_like(centre)
    m[1:] = np.maximum(m[1:], centre[1:] - centre[:-1])
    m[:-1] = np.maximum(m[:-1], centre[:-1] - centre[1:])
    q = (m / grid.dx) / (-back / grid.dr)
    speed = (np.maximum(q - cost.spread, 0) / (cost.power * cost.impact)) ** (1 / (cost.power - 1))
    return back, fwd, (fwd if scenario.scheme.stencil == "paper" else back), q, speed


def hamiltonian(scenario, w):
    model, grid = scenario.model, scenario.grid
    x = grid.x[:, None]
    back, fwd, g, q, speed = differences(scenario, w)
    conjugate = q * speed - model.cost.of_rate(speed)
    return (
        0.5 * (model.volatility * x / grid.dr) ** 2 * (fwd - back + g**2)
        + model.drift * x * np.where(model.drift * x > 0, fwd, back) / grid.dr
        + back / grid.dr * conjugate
    )


def courant_rate(scenario, w):
    """The Courant number per unit of Δt, on every row and the interior columns."""
    model, grid = scenario.model, scenario.grid
    x = grid.x[:, None]
    _, _, g, _, speed = differences(scenario, w)
    return (
        (model.volatility * x / grid.dr) ** 2 * (1 + np.abs(g))
        + np.abs(model.drift * x) / grid.dr
        + speed / grid.dx
        + model.cost.of_rate(speed) / grid.dr
    )


def with_edges(scenario, t, inner_columns):
    """A whole level, under `paper` or `open` edges."""
    w, headroom = steady_w(scenario, t), scenario.model.headroom
    if scenario.scheme.boundary == "paper":
        w[1:-1, 1:-1] = inner_columns[1:-1]
        return w
    loss = np.exp(w) - headroom
    w[:, 1:-1] = inner_columns
    for edge, inner in ((0, 1), (-1, -2)):
        ratio = loss[:, edge] / loss[:, inner]
        w[:, edge] = np.log(headroom + (np.exp(w[:, inner]) - headroom) * ratio)
    return w


def explicit_step(scenario, w, t, dt):
    return with_edges(scenario, t + dt, w[:, 1:-1] + dt * hamiltonian(scenario, w))


def implicit_step(scenario, w, t, dt):
    """By a general dense root finder."""

    def mismatch(unknowns):
        inner = unknowns.reshape(len(w), -1)
        new = with_edges(scenario, t + dt, inner)
        return (inner - w[:, 1:-1] - dt * hamiltonian(scenario, new)).ravel()

    found = root(mismatch, w[:, 1:-1].ravel(), tol=1e-13)
    assert np.abs(found.fun).max() < 1e-12
    return with_edges(scenario, t + dt, found.x.reshape(len(w), -1))


def march(scenario):
    """w at the horizon, which must be a whole number of fixed steps away."""
    grid = scenario.grid
    step = explicit_step if scenario.scheme.method == "explicit" else implicit_step
    w = steady_w(scenario, grid.start)
    for n in range(round((grid.horizon - grid.start) / grid.dt)):
        w = step(scenario, w, grid.start + n * grid.dt, grid.dt)
    return w
