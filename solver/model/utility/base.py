"""What every utility provides."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.parameter import SMALLEST, Section, declare, log_stops
from solver.model.table import Table, tabulate

# exp(−40) is below the rounding of a number near 1.
E_FOLDINGS = 40.0


@dataclass(frozen=True)
class Utility(Section, ABC):
    """An increasing, concave u whose risk aversion settles at both ends of the revenue axis."""

    path = "model.utility"
    kind: ClassVar[str]

    @property
    def supremum(self) -> float:
        return 0.0

    @property
    @abstractmethod
    def aversion_ends(self) -> tuple[float, float]:
        """−u″/u′ as r → −∞ and as r → +∞."""

    @property
    def aversion_limits(self) -> tuple[float, float]:
        """The least and the greatest risk aversion. −ψ₀′ lies between them too."""
        return min(self.aversion_ends), max(self.aversion_ends)

    @property
    def joints(self) -> Array:
        """The revenues at which one formula for risk aversion gives way to the next, if any."""
        return np.empty(0)

    @abstractmethod
    def log_loss(self, revenue: Numbers) -> Array:
        """ψ₀(r)."""

    @abstractmethod
    def slope(self, revenue: Numbers) -> Array:
        """ψ₀′(r), which is negative."""

    @abstractmethod
    def aversion(self, revenue: Numbers) -> Array:
        """−u″/u′, which is also −(ψ₀″ + ψ₀′²)/ψ₀′."""

    @abstractmethod
    def knots(self) -> Array:
        """Revenues that resolve ψ₀ where it curves. Beyond them it is straight to rounding."""

    @property
    def table(self) -> Table:
        """ψ₀ for compiled kernels."""
        return _table_of(self)

    def certainty_equivalent(self, log_loss: Numbers) -> Array:
        """The sure revenue whose log loss is the one given."""
        finite = np.isfinite(log_loss)
        target = np.where(finite, log_loss, 0.0)
        # Start between the right knots: where ψ₀ curves both ways, Newton's method could cycle.
        knots = self.table.knots
        revenue = np.asarray(np.interp(-target, -self.log_loss(knots), knots))
        for _ in range(100):
            miss, slope = self.log_loss(revenue) - target, self.slope(revenue)
            revenue = revenue - miss / slope
            if (np.abs(miss) <= 1e-13 * (1 + np.abs(target) + np.abs(revenue * slope))).all():
                break
        return np.where(finite, revenue, np.negative(log_loss))


def declare_aversion(label: str, symbol: str, help: str, default: float, **details: Any) -> Any:
    details = {"stops": log_stops(0.1, 5), "revenue_power": -1} | details
    details["when_too_small"] = (
        "A trader who ignores risk, and expects no drift, sells at a constant rate: every plan "
        "gives those figures, as constant_rate."
    )
    return declare(
        label=label, symbol=symbol, help=help, default=default, least=SMALLEST, **details
    )


def graded_knots(centre: float, scale: float, left: float, right: float) -> Array:
    """From centre − left to centre + right: close within `scale`, then ever wider."""
    first, last = -math.asinh(left / (2 * scale)), math.asinh(right / (2 * scale))
    return centre + 2 * scale * np.sinh(np.linspace(first, last, math.ceil((last - first) / 0.04)))


def logistic(z: Array) -> Array:
    return np.exp(-np.logaddexp(0.0, -z))


@lru_cache(maxsize=32)  # most sliders leave the utility as it is
def _table_of(utility: Utility) -> Table:
    poor, rich = utility.aversion_ends
    return tabulate(utility.log_loss, utility.knots(), (-poor, -rich))
