"""The equation for w = log(B − V), which is (3.1) in the paper, as numbers on a grid.

    w_t = ½·variance(x)·(w_rr + w_r²) + drift(x)·w_r + w_r·Σᵢ fᵢ*(−w_xᵢ / w_r)

The schemes read nothing else of the model's terms. So whatever changes the variance or the drift
of revenue, such as a penalty on holding shares, runs in all of them.
"""

from typing import NamedTuple, Self

import numpy as np

from solver.arrays import Array
from solver.model.cost import Cost
from solver.model.scenario import Scenario


class Equation(NamedTuple):
    """Its arrays have a value for each position, and broadcast along r."""

    variance: Array  # of revenue per unit time: x′Σx
    drift: Array  # of revenue: b·x
    costs: tuple[Cost, ...]  # f of each asset
    spacings: tuple[float, ...]  # Δx of each asset
    dr: float
    upwind: bool  # whether w_r² takes the backward difference, and not the paper's forward one

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        model, x = scenario.model, scenario.holdings
        return cls(
            model.revenue_variance(x),
            model.revenue_drift(x),
            model.costs,
            scenario.spacings,
            scenario.grid.dr,
            scenario.scheme.stencil == "upwind",
        )

    @property
    def is_even(self) -> bool:
        """Is it the same at x and −x? Then so is its solution."""
        return all(np.array_equal(term, np.flip(term)) for term in (self.variance, self.drift))
