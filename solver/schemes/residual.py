"""How far two levels are from satisfying a scheme: the paper's consistency check."""

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes.levels import level_of


def residual(scenario: Scenario, log_loss_before: Array, log_loss_after: Array, dt: float) -> Array:
    """(w′ − w)/Δt − H on the interior nodes, with H at w′ for the implicit method and else at w.

    The arguments are ψ on every node, and must fall in r.
    """
    before = level_of(scenario.model, log_loss_before)
    after = level_of(scenario.model, log_loss_after)
    at = after if scenario.scheme.method == "implicit" else before
    return (after - before)[1:-1, 1:-1] / dt - _hamiltonian(scenario, at)


def _hamiltonian(scenario: Scenario, w: Array) -> Array:
    model, grid = scenario.model, scenario.grid
    x, centre = grid.x[1:-1, None], w[1:-1, 1:-1]
    back, fwd = centre - w[1:-1, :-2], w[1:-1, 2:] - centre
    if not (back < 0).all():
        raise ScenarioError("model.offset", "must be nearer sup u: w is flat in r to rounding.")
    drop = np.maximum(centre - np.minimum(w[:-2, 1:-1], w[2:, 1:-1]), 0.0)
    g = back if scenario.scheme.stencil == "upwind" else fwd
    risk = 0.5 * (model.volatility * x / grid.dr) ** 2 * (fwd - back + g**2)
    trend = model.drift * x * np.where(model.drift * x > 0, fwd, back)
    trade = back * model.cost.conjugate(drop / -back * (grid.dr / grid.dx))
    return risk + (trend + trade) / grid.dr
