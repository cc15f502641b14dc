"""The paper's two utilities, which are sums of exponentials."""

import math
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.parameter import declare, even_stops, log_stops
from solver.model.utility.base import E_FOLDINGS, Utility, declare_aversion, graded_knots, logistic


@dataclass(frozen=True)
class Exponential(Utility):
    """u = −exp(−Ar): the same risk aversion at every revenue."""

    kind = "exponential"

    risk_aversion: float = declare_aversion(
        "Risk aversion", "A", "How much the trader dislikes risk.", 1.0
    )

    @property
    def aversion_ends(self) -> tuple[float, float]:
        return self.risk_aversion, self.risk_aversion

    def log_loss(self, revenue: Numbers) -> Array:
        return -self.risk_aversion * np.asarray(revenue, dtype=float)

    def slope(self, revenue: Numbers) -> Array:
        return -self.aversion(revenue)

    def aversion(self, revenue: Numbers) -> Array:
        return np.full(np.shape(revenue), self.risk_aversion)

    def knots(self) -> Array:
        return np.zeros(1)

    def certainty_equivalent(self, log_loss: Numbers) -> Array:
        return np.asarray(log_loss, dtype=float) / -self.risk_aversion + 0.0


@dataclass(frozen=True)
class Mixture(Utility):
    """u = μ(1/A₁ − exp(−A₁r)) − (1 − μ)exp(−A₂r): risk aversion falls from A₂ to A₁."""

    kind = "mixture"

    low: float = declare_aversion(
        "Low aversion", "A₁", "Risk aversion when rich.", 0.5, stops=log_stops(0.1, 4)
    )
    high: float = declare_aversion(
        "High aversion", "A₂", "Risk aversion when poor.", 2.0, stops=log_stops(0.12, 5)
    )
    weight: float = declare(
        label="Weight",
        symbol="μ",
        help="The share of the low-aversion term.",
        default=0.25,
        least=1e-9,
        most=1 - 1e-9,
        stops=even_stops(0.05, 0.95, 0.05),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low >= self.high:
            problem = f"must be above 0 and below high (A₂ = {self.high:g}), not {self.low:g}."
            raise self.refuse("low", problem)

    @property
    def supremum(self) -> float:
        return self.weight / self.low

    @property
    def aversion_ends(self) -> tuple[float, float]:
        return self.high, self.low

    @property
    def terms(self) -> tuple[tuple[float, float], ...]:
        """The weight and risk aversion of each exponential."""
        return (self.weight, self.low), (1 - self.weight, self.high)

    def log_loss(self, revenue: Numbers) -> Array:
        r = np.asarray(revenue, dtype=float)
        return np.logaddexp(*(math.log(weight) - rate * r for weight, rate in self.terms))

    def slope(self, revenue: Numbers) -> Array:
        return -self._blend(revenue, 0.0)

    def aversion(self, revenue: Numbers) -> Array:
        return self._blend(revenue, math.log(self.high / self.low))

    def knots(self) -> Array:
        scale = 1 / (self.high - self.low)
        reach = E_FOLDINGS * scale
        return graded_knots(self._log_odds * scale, scale, reach, reach)

    @property
    def _log_odds(self) -> float:
        return math.log((1 - self.weight) / self.weight)

    def _blend(self, revenue: Numbers, tilt: float) -> Array:
        gap = self.high - self.low
        return self.low + gap * logistic(self._log_odds + tilt - gap * np.asarray(revenue))
