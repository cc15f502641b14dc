"""Bounds on ψ for a mixture of exponentials, which owe nothing to any grid."""

import math

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.model.utility import Mixture
from solver.references.optimal_path import best_paths
from solver.solution import OnProgress, Progress, ignore_progress

_STRATEGIES = 5


def bracket(
    scenario: Scenario, times: Array, on_progress: OnProgress = ignore_progress
) -> tuple[Array, Array]:
    """A lower and an upper bound on ψ, indexed [t, x, r].

    No strategy serves a term of the mixture better than that term's own best path: the lower
    bound. Any one path makes revenue Gaussian, so its loss is known: the upper bound takes the
    best among the optimal paths for a few risk aversions from A₁ to A₂.
    """
    model, grid, utility = scenario.model, scenario.grid, scenario.model.utility
    if not isinstance(utility, Mixture):
        raise ScenarioError("model.utility.kind", "must be 'mixture' for there to be a bracket.")
    x, r = grid.x, grid.r

    def log_loss(*costs: Array) -> Array:
        terms = zip(utility.terms, costs, strict=True)
        return np.logaddexp(*(math.log(w) + a * (cost[:, None] - r) for (w, a), cost in terms))

    aversions = np.geomspace(utility.low, utility.high, _STRATEGIES)
    lower = np.empty((len(times), grid.nx, grid.nr))
    upper = np.full_like(lower, np.inf)
    for frame, t in enumerate(times):
        least_costs = []
        for aversion in aversions:
            cost, _, exposure = best_paths(model, aversion, t, x)
            half_variance = model.volatility**2 * exposure / 2
            costs = (cost + (a - aversion) * half_variance for _, a in utility.terms)
            np.minimum(upper[frame], log_loss(*costs), out=upper[frame])
            least_costs.append(cost)
            on_progress(Progress(frame / len(times)))
        lower[frame] = log_loss(least_costs[0], least_costs[-1])
    # Where the two meet, rounding may have crossed them.
    return np.minimum(lower, upper), np.maximum(lower, upper)
