"""How far two levels are from satisfying a scheme: the paper's consistency check."""

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes.equation import Equation
from solver.schemes.explicit import hamiltonian
from solver.schemes.levels import level_of


def residual(scenario: Scenario, log_loss_before: Array, log_loss_after: Array, dt: float) -> Array:
    """(w′ − w)/Δt − H on the interior nodes, with H at w′ for the implicit method and else at w.

    Args:
        scenario: gives the scheme and the grid.
        log_loss_before: ψ on every node at some time. It must fall in r.
        log_loss_after: the same, one step later.
        dt: the length of that step.
    """
    before = level_of(scenario.model, log_loss_before)
    after = level_of(scenario.model, log_loss_after)
    at = after if scenario.scheme.method == "implicit" else before
    if not (np.diff(at[..., :-1]) < 0).all():
        raise ScenarioError("model.offset", "must be nearer sup u: w is flat in r to rounding.")
    h = hamiltonian(Equation.of(scenario), at)
    return ((after - before)[..., 1:-1] / dt - h)[(slice(1, -1),) * scenario.assets]
