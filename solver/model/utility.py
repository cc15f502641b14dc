"""Utilities of final revenue, all handled through the log loss ψ₀(r) = log(sup u − u(r))."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.parameter import SMALLEST, Section, by_name, declare, even_stops, log_stops
from solver.model.table import Table, evaluate, tabulate

# exp(−40) is below the rounding of a number near 1.
_E_FOLDINGS = 40.0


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
    def aversion_limits(self) -> tuple[float, float]:
        """−u″/u′ as r → −∞ and as r → +∞. It is monotone in between, and so is ψ₀′."""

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
        """Revenues that resolve every bend of ψ₀. Beyond them it is straight to rounding."""

    @cached_property
    def table(self) -> Table:
        """ψ₀ for compiled kernels."""
        poor, rich = self.aversion_limits
        return tabulate(self._sorted_log_loss, self.knots(), (-poor, -rich))

    def _sorted_log_loss(self, revenues: Array) -> Array:
        return self.log_loss(revenues)

    def certainty_equivalent(self, log_loss: Numbers) -> Array:
        """The sure revenue whose log loss is the one given."""
        # ψ₀ bends one way throughout, so Newton's method converges from anywhere.
        revenue = np.zeros(np.shape(log_loss))
        finite = np.isfinite(log_loss)
        target = np.where(finite, log_loss, 0.0)
        for _ in range(100):
            miss, slope = self.log_loss(revenue) - target, self.slope(revenue)
            revenue = revenue - miss / slope
            if (np.abs(miss) <= 1e-13 * (1 + np.abs(target) + np.abs(revenue * slope))).all():
                break
        return np.where(finite, revenue, np.negative(log_loss))


def _declare_aversion(label: str, symbol: str, help: str, default: float, **details: Any) -> Any:
    details = {"stops": log_stops(0.1, 5), "revenue_power": -1} | details
    details["when_too_small"] = (
        "A trader who ignores risk, and expects no drift, sells at a constant rate: every plan "
        "gives those figures, as constant_rate."
    )
    return declare(
        label=label, symbol=symbol, help=help, default=default, least=SMALLEST, **details
    )


def _graded_knots(centre: float, scale: float, left: float, right: float) -> Array:
    """From centre − left to centre + right: close within `scale`, then ever wider."""
    first, last = -math.asinh(left / (2 * scale)), math.asinh(right / (2 * scale))
    return centre + 2 * scale * np.sinh(np.linspace(first, last, math.ceil((last - first) / 0.04)))


def _logistic(z: Array) -> Array:
    return np.exp(-np.logaddexp(0.0, -z))


@dataclass(frozen=True)
class Exponential(Utility):
    """u = −exp(−Ar): the same risk aversion at every revenue."""

    kind = "exponential"

    risk_aversion: float = _declare_aversion(
        "Risk aversion", "A", "How much the trader dislikes risk.", 1.0
    )

    @property
    def aversion_limits(self) -> tuple[float, float]:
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

    low: float = _declare_aversion(
        "Low aversion", "A₁", "Risk aversion when rich.", 0.5, stops=log_stops(0.1, 4)
    )
    high: float = _declare_aversion(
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
    def aversion_limits(self) -> tuple[float, float]:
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
        reach = _E_FOLDINGS * scale
        return _graded_knots(self._log_odds * scale, scale, reach, reach)

    @property
    def _log_odds(self) -> float:
        return math.log((1 - self.weight) / self.weight)

    def _blend(self, revenue: Numbers, tilt: float) -> Array:
        gap = self.high - self.low
        return self.low + gap * _logistic(self._log_odds + tilt - gap * np.asarray(revenue))


@dataclass(frozen=True)
class Transition(Utility):
    """Risk aversion follows a logistic curve from `poor` to `rich`; u(0) = −1 and sup u = 0."""

    kind = "transition"

    poor: float = _declare_aversion(
        "Aversion when poor", "A₋", "Risk aversion well below the turning point.", 0.5
    )
    rich: float = _declare_aversion(
        "Aversion when rich", "A₊", "Risk aversion well above the turning point.", 2.0
    )
    centre: float = declare(
        label="Turning point",
        symbol="r₀",
        help="The revenue at which risk aversion is halfway.",
        default=0.0,
        stops=even_stops(-5, 5, 0.25),
        revenue_power=1,
    )
    width: float = declare(
        label="Turning width",
        symbol="s",
        help="The revenue over which risk aversion changes.",
        default=0.5,
        least=SMALLEST,
        stops=log_stops(0.25, 4),
        revenue_power=1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        # Beyond these the quadrature and the table of ψ₀ lose digits.
        narrowest, widest = 1e-6 / min(self.aversion_limits), 100 / max(self.aversion_limits)
        if not narrowest <= self.width <= widest:
            allowed = f"from {narrowest:.3g} to {widest:.3g} at these risk aversions"
            raise self.refuse("width", f"must be {allowed}, not {self.width:g}.")

    @property
    def aversion_limits(self) -> tuple[float, float]:
        return self.poor, self.rich

    def log_loss(self, revenue: Numbers) -> Array:
        return evaluate(self.table, revenue)

    def slope(self, revenue: Numbers) -> Array:
        r = np.clip(revenue, self.table.knots[0], self.table.knots[-1])
        return -np.exp(self._log_marginal(r) - self._log_scale - self.log_loss(r))

    def aversion(self, revenue: Numbers) -> Array:
        share = _logistic((np.asarray(revenue) - self.centre) / self.width)
        return self.poor + (self.rich - self.poor) * share

    def knots(self) -> Array:
        # The loss sums everything to the right, so on the left it forgets the bend slowly.
        memory = (_E_FOLDINGS + abs(math.log(self.poor / self.rich))) / self.poor
        reach = _E_FOLDINGS * self.width
        return _graded_knots(self.centre, self.width, reach + memory, reach)

    def _log_marginal(self, revenue: Array) -> Array:
        """log u′, up to a constant."""
        offset = revenue - self.centre
        bend = self.width * np.logaddexp(0.0, offset / self.width)
        return -self.poor * offset - (self.rich - self.poor) * bend

    def _log_tail(self, revenues: Array) -> Array:
        """log ∫ u′ from each of some close, sorted revenues on; the last lies past the bend."""
        nodes, weights = np.polynomial.legendre.leggauss(48)
        starts, half_gaps = revenues[:-1], np.diff(revenues) / 2
        at_start = self._log_marginal(starts)
        inside = self._log_marginal(starts[:, None] + half_gaps[:, None] * (1 + nodes))
        panels = at_start + np.log(half_gaps * (np.exp(inside - at_start[:, None]) @ weights))
        beyond = self._log_marginal(revenues[-1:]) - math.log(self.rich)
        return np.logaddexp.accumulate(np.concatenate([beyond, panels[::-1]]))[::-1]

    @cached_property
    def _unscaled_table(self) -> Table:
        return tabulate(self._log_tail, self.knots(), (-self.poor, -self.rich))

    @cached_property
    def _log_scale(self) -> float:
        return float(evaluate(self._unscaled_table, 0.0))

    def _sorted_log_loss(self, revenues: Array) -> Array:
        return self._log_tail(revenues) - self._log_scale


UTILITIES: dict[str, type[Utility]] = by_name(
    "utility", ((utility.kind, utility) for utility in (Exponential, Mixture, Transition))
)
