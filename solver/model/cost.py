"""The cost of selling fast."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.parameter import Section, declare, even_stops, log_stops

# λ is in money per (shares per unit time)^p, so in real units it is tiny at a high power.
_LEAST_IMPACT = 1e-30
_RESCALE = (
    "To rescale, count shares in lots of n: multiply impact by n^power, and volatility, drift and "
    "spread by n."
)


@dataclass(frozen=True)
class Cost(Section):
    """f(ξ) = ε|ξ| + λ|ξ|^p, paid per unit time while selling one asset at rate ξ."""

    path = "model.cost"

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
    spread: float = declare(
        label="Spread",
        symbol="ε",
        help="A fee per share, at any speed.",
        default=0.0,
        least=0,
        stops=even_stops(0, 0.1, 0.005),
        rare=True,
    )

    @property
    def is_quadratic(self) -> bool:
        return self.power == 2 and self.spread == 0

    def of_rate(self, rate: Numbers) -> Array:
        """f(ξ)."""
        speed = np.abs(rate)
        return self.spread * speed + self.impact * speed**self.power

    def best_rate(self, price: Numbers) -> Array:
        """(f*)′(q): the rate at which the marginal cost is q."""
        excess = np.maximum(np.abs(price) - self.spread, 0.0)
        return np.sign(price) * (excess / (self.power * self.impact)) ** (1 / (self.power - 1))

    def conjugate(self, price: Numbers) -> Array:
        """f*(q) = sup over ξ of qξ − f(ξ)."""
        return (self.power - 1) * self.impact * np.abs(self.best_rate(price)) ** self.power
