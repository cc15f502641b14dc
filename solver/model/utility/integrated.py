"""Utilities that are defined by their risk aversion A: u′ = exp(−∫A), u(0) = −1 and sup u = 0."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.table import Table, evaluate, tabulate_closely
from solver.model.utility.base import E_FOLDINGS, Utility


@dataclass(frozen=True)
class Integrated(Utility):
    """The loss sup u − u(r) is the integral of u′ from r to ∞, by Gauss–Legendre quadrature."""

    @abstractmethod
    def _log_marginal(self, revenue: Array) -> Array:
        """log u′, up to a constant."""

    @abstractmethod
    def _first_knots(self) -> Array:
        """Revenues that resolve A, and reach `_memory` below where it starts to change."""

    @property
    def _memory(self) -> float:
        """The loss sums everything to the right, so on the left it forgets a turn slowly."""
        least, most = self.aversion_limits
        return (E_FOLDINGS + math.log(most / least)) / self.aversion_ends[0]

    @cached_property
    def table(self) -> Table:
        return _scaled_table(self)[0]

    def knots(self) -> Array:
        return self.table.knots

    def log_loss(self, revenue: Numbers) -> Array:
        return evaluate(self.table, revenue)

    def slope(self, revenue: Numbers) -> Array:
        table, log_scale = _scaled_table(self)
        r = np.clip(revenue, table.knots[0], table.knots[-1])
        return -np.exp(self._log_marginal(r) - log_scale - evaluate(table, r))

    def _log_tail(self, revenues: Array) -> Array:
        """log ∫ u′ from each of some close, sorted revenues on. A is constant past the last."""
        starts, at_starts = revenues[:-1], self._log_marginal(revenues)
        aversion = self.aversion(revenues)
        # What lies further on than this is lost in the rounding.
        felt = 1.5 * E_FOLDINGS / np.minimum(aversion[:-1], aversion[1:])
        halves = np.minimum(np.diff(revenues), felt) / 2
        nodes, weights = gauss(6 + math.ceil(min(-np.diff(at_starts).min(), E_FOLDINGS)))
        inside = self._log_marginal(starts[:, None] + halves[:, None] * (1 + nodes))
        shares = halves * (np.exp(inside - at_starts[:-1, None]) @ weights)
        with np.errstate(divide="ignore"):  # far from 0, close revenues round to the same
            panels = at_starts[:-1] + np.log(shares)
        beyond = at_starts[-1:] - math.log(self.aversion_ends[1])
        return np.logaddexp.accumulate(np.concatenate([beyond, panels[::-1]]))[::-1]


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Nodes and weights on (−1, 1)."""
    return np.polynomial.legendre.leggauss(count)


# Each changed copy of a scenario makes its utility anew, and one picture takes many copies.
@lru_cache(maxsize=16)
def _scaled_table(utility: Integrated) -> tuple[Table, float]:
    """ψ₀, and the constant that was taken off to make ψ₀(0) = 0."""
    poor, rich = utility.aversion_ends
    table = tabulate_closely(utility._log_tail, np.unique(utility._first_knots()), (-poor, -rich))
    log_scale = float(evaluate(table, 0.0))
    table.coefficients[:, 0] -= log_scale
    return table, log_scale
