"""Holdings that change at an even pace between given times. Their figures have exact formulas."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.trading.basket import Basket


@dataclass(frozen=True, eq=False)
class Path:
    times: Array  # elapsed
    held: Array  # [time, asset]

    @property
    def steps(self) -> Array:
        return np.diff(self.times)

    @property
    def rates(self) -> Array:
        """ξ [step, asset], positive when selling."""
        return (self.held[:-1] - self.held[1:]) / self.steps[:, None]

    def at(self, elapsed: Array) -> Array:
        return np.column_stack([np.interp(elapsed, self.times, held) for held in self.held.T])

    def paid(self, basket: Basket) -> float:
        """∫ f(ξ) dt."""
        return float(self.steps @ basket.cost_of(self.rates).sum(axis=1))

    def earned(self, basket: Basket) -> float:
        """∫ b·x dt."""
        return float(np.trapezoid(self.held @ basket.drift, self.times))

    def variance(self, covariance: Array) -> float:
        """∫ x′Σx dt."""
        return max(float(np.vdot(self.held @ covariance, node_integrals(self.steps, self.held))), 0)

    def objective(self, basket: Basket, risk: Array) -> float:
        """J = ∫ f(ξ) − b·x + ½ x′(AΣ)x dt, given AΣ."""
        return self.paid(basket) - self.earned(basket) + self.variance(risk) / 2


def node_integrals(steps: Array, values: Array) -> Array:
    """The integral of the broken line through `values` times each node's hat function."""
    sixth, integrals = steps[:, None] / 6, np.zeros_like(values)
    both = values[:-1] + values[1:]
    integrals[:-1] = sixth * (both + values[:-1])
    integrals[1:] += sixth * (both + values[1:])
    return integrals
