"""The usual cost: a spread, and an impact that grows as a power of the rate."""

from dataclasses import dataclass
from typing import Any, TypeGuard

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.cost.base import ConvexCost, declare_spread, is_only
from solver.model.parameter import declare, even_stops, log_stops

# λ is in money per (shares per unit time)^p, so in real units it is tiny at a high power.
_LEAST_IMPACT = 1e-30
_RESCALE = (
    "To rescale, count shares in lots of n: multiply impact by n^power, and volatility, drift and "
    "spread by n."
)


@dataclass(frozen=True)
class Cost(ConvexCost):
    """f(ξ) = ε|ξ| + λ|ξ|^p."""

    impact: float = declare(
        label="Price impact",
        symbol="λ",
        help="What it costs to sell fast.",
        default=0.1,
        least=_LEAST_IMPACT,
        when_too_small=_RESCALE,
        stops=log_stops(0.01, 1),
    )
    power: float = declare(
        label="Impact power",
        symbol="p",
        help="Cost grows as the selling rate to this power.",
        default=2.0,
        least=1.05,
        most=8,
        stops=even_stops(1.5, 3, 0.05),
        rare=True,
    )
    spread: float = declare_spread()

    @property
    def is_quadratic(self) -> bool:
        return self.power == 2 and self.spread == 0 and is_power_law(self)

    def of_rate(self, rate: Numbers) -> Array:
        return power_cost(self, rate)

    def best_rate(self, price: Numbers) -> Array:
        return power_best_rate(self, price)

    def conjugate(self, price: Numbers) -> Array:
        return power_conjugate(self, price)


def is_power_law(cost: ConvexCost) -> TypeGuard[Cost]:
    """Is it ε|ξ| + λ|ξ|^p, with no further term? Only then may a formula read those three."""
    return is_only(cost, Cost, ("impact", "power", "spread"))


def as_power_law(cost: ConvexCost) -> Cost:
    """For a formula whose Coverage has already declined any other cost."""
    if not isinstance(cost, Cost):
        raise TypeError(f"A {type(cost).__name__} has no impact and no power.")
    return cost


# In these `law` has an `impact`, a `power` and a `spread`: numbers, or a basket's arrays.


def power_cost(law: Any, rate: Numbers) -> Array:
    speed = np.abs(rate)
    return law.spread * speed + law.impact * speed**law.power


def power_best_rate(law: Any, price: Numbers) -> Array:
    excess = np.maximum(np.abs(price) - law.spread, 0.0)
    return np.copysign((excess / (law.power * law.impact)) ** (1 / (law.power - 1)), price)


def power_conjugate(law: Any, price: Numbers) -> Array:
    excess = np.maximum(np.abs(price) - law.spread, 0.0)
    return (1 - 1 / law.power) * excess * np.abs(power_best_rate(law, price))
