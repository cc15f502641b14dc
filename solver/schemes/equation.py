"""The equation for w = log(B − V), which is (3.1) in the paper, as numbers on a grid.

    w_t = ½·variance(x)·(w_rr + w_r²) + drift(x)·w_r + w_r·Σᵢ fᵢ*(−w_xᵢ / w_r)

The schemes read nothing else of the model's terms. So whatever changes the variance or the drift
of revenue, such as a penalty on holding shares, runs in all of them.
"""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.cost import ConvexCost
from solver.model.cost.derived import is_even
from solver.model.model import Model
from solver.model.scenario import Scenario
from solver.model.stencil import STENCILS, Stencil


class Equation(NamedTuple):
    """Its arrays have a value for each position, and broadcast along r."""

    variance: Array  # of revenue per unit time: x′Σx
    drift: Array  # of revenue: b·x
    costs: tuple[ConvexCost, ...]  # f of each asset
    spacings: tuple[float, ...]  # Δx of each asset
    dr: float
    stencil: Stencil

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        model, x = scenario.model, scenario.holdings
        return cls(
            model.revenue_variance(x),
            model.revenue_drift(x),
            model.costs,
            scenario.spacings,
            scenario.grid.dr,
            STENCILS[scenario.scheme.stencil],
        )

    @property
    def is_even(self) -> bool:
        """Is it the same at x and −x? Then so is its solution."""
        terms = self.variance, self.drift
        return all(map(is_even, self.costs)) and all(np.array_equal(a, np.flip(a)) for a in terms)


@lru_cache(maxsize=16)  # one forecast asks seven times
def largest_terms(model: Model, *largest: float) -> tuple[float, float]:
    """The variance and the size of the drift of revenue, at worst, with positions up to these."""
    held = np.ix_(*([-x, x] for x in largest))
    return float(model.revenue_variance(held).max()), float(np.abs(model.revenue_drift(held)).max())


def largest_steady_cost(scenario: Scenario, t: Numbers) -> Array:
    """What closing the window's largest positions at a constant rate costs, long or short."""
    model, largest = scenario.model, np.array([axis.largest for axis in scenario.grid.axes])
    long = model.steady_cost(t, tuple(largest))
    if all(map(is_even, model.costs)):
        return long
    return np.maximum(long, model.steady_cost(t, tuple(-largest)))
