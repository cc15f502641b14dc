"""Correlated assets as portfolios whose prices and costs are independent.

With impacts Λ, diagonalise Λ^(−½) Σ Λ^(−½) = Q diag(v) Q′. The holdings z = Q′Λ^(½) x have impact
1, variances v and drifts Q′Λ^(−½) b. They are linked only through the revenue that they share.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.cost import Cost
from solver.model.cost.power_law import as_power_law
from solver.model.model import Model
from solver.model.utility import Utility


@dataclass(frozen=True, eq=False)
class Portfolio:
    """It trades like a single asset, and has the members of such a model."""

    volatility: float
    drift: float
    cost: Cost
    utility: Utility
    weights: Array  # units of it in one share of each asset
    shares: Array  # of each asset in one unit of it

    def held(self, holdings: Sequence[Numbers]) -> Array:
        """z, given the shares of each asset."""
        return np.asarray(sum(w * x for w, x in zip(self.weights, holdings, strict=True)))

    def most_held(self, positions: Sequence[Array]) -> float:
        """The largest |z| in a window."""
        return float(np.abs(self.weights) @ [np.abs(x).max() for x in positions])


def portfolios(model: Model) -> list[Portfolio]:
    """One for each asset. A single asset is its own."""
    if model.assets == 1:
        one, cost = np.ones(1), as_power_law(model.cost)
        return [Portfolio(model.volatility, model.drift, cost, model.utility, one, one)]
    roots = np.sqrt(model.impacts)
    variances, vectors = np.linalg.eigh(model.covariance / np.outer(roots, roots))
    variances = np.maximum(variances, 0.0)
    if model.assets == 2 and variances[1] > 0:
        # The determinant gives the smaller one to full precision, and 0 for a perfect hedge.
        joint, correlation = model.volatilities.prod() / roots.prod(), model.correlations[0, 1]
        variances[0] = joint**2 * (1 - correlation) * (1 + correlation) / variances[1]
    return [
        Portfolio(
            volatility=float(np.sqrt(variance)),
            drift=float(vector / roots @ model.drifts),
            cost=Cost(impact=1.0),
            utility=model.utility,
            weights=vector * roots,
            shares=vector / roots,
        )
        for variance, vector in zip(variances, vectors.T, strict=True)
    ]


def in_shares(parts: Sequence[Portfolio], amounts: Sequence[Array]) -> Array:
    """Holdings or rates of the portfolios as those of the assets, which the first index counts."""
    pairs = zip(parts, amounts, strict=True)
    return np.asarray(sum(np.multiply.outer(part.shares, amount) for part, amount in pairs))
