"""What every cost provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any

from solver.arrays import Array, Numbers
from solver.model.parameter import Section, declare, even_stops


@dataclass(frozen=True)
class ConvexCost(Section, ABC):
    """f(ξ), paid per unit time while selling one asset at the rate ξ. A negative rate buys.

    As in the paper, f is strictly convex, grows faster than any line, and is least at f(0) = 0.
    """

    path = "model.cost"

    @property
    def is_quadratic(self) -> bool:
        """Is it declared as λξ²? Then closed forms apply."""
        return False

    @abstractmethod
    def of_rate(self, rate: Numbers) -> Array:
        """f(ξ)."""

    @abstractmethod
    def best_rate(self, price: Numbers) -> Array:
        """(f*)′(q): the rate at which the marginal cost is q."""

    @abstractmethod
    def conjugate(self, price: Numbers) -> Array:
        """f*(q) = sup over ξ of qξ − f(ξ)."""


def declare_spread() -> Any:
    """The field of a cost that adds ε|ξ|."""
    return declare(
        label="Spread",
        symbol="ε",
        help="A fee per share, at any speed.",
        default=0.0,
        least=0,
        stops=even_stops(0, 0.1, 0.005),
        rare=True,
    )


def is_only(cost: ConvexCost, kind: type[ConvexCost], terms: tuple[str, ...]) -> bool:
    """Is it of this very class, with every field but these at its default?"""
    return type(cost) is kind and all(
        entry.name in terms or getattr(cost, entry.name) == entry.default for entry in fields(kind)
    )
