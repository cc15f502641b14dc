"""The trader's problem: price process, cost and utility."""

import math
from dataclasses import dataclass, field

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.cost import Cost
from solver.model.parameter import Section, declare, even_stops
from solver.model.utility import Exponential, Utility


@dataclass(frozen=True)
class Model(Section):
    """V_t = ½σ²x²V_rr + bxV_r + sup[−ξV_x − f(ξ)V_r], seen through w = log(B − V)."""

    path = "model"

    volatility: float = declare(
        label="Volatility",
        symbol="σ",
        help="How much the price moves at random.",
        default=0.1,
        least=0,
        stops=even_stops(0, 1, 0.01),
    )
    drift: float = declare(
        label="Drift",
        symbol="b",
        help="The expected price change per unit time.",
        default=0.0,
        stops=even_stops(-0.1, 0.1, 0.005),
    )
    offset: float | None = declare(
        label="Offset",
        symbol="B",
        help="The B in w = log(B − V); at least sup u.",
        default=None,
        least=0,
        stops=even_stops(0, 2, 0.05) + even_stops(2.5, 10, 0.5),
        when_omitted="sup u",
    )
    cost: Cost = field(default_factory=Cost)
    utility: Utility = field(default_factory=Exponential)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.headroom < 0:
            least = self.utility.supremum
            raise self.refuse(
                "offset", f"must be at least sup u = {least:.12g}, not {self.offset:.12g}."
            )

    @property
    def headroom(self) -> float:
        """B − sup u."""
        # μ/A₁ is rounded, and a B that equals it in decimal means no headroom at all.
        if self.offset is None or math.isclose(self.offset, self.utility.supremum, rel_tol=1e-14):
            return 0.0
        return self.offset - self.utility.supremum

    def w_of(self, log_loss: Array) -> Array:
        """w = log(B − V) from ψ = log(sup u − V)."""
        return np.logaddexp(math.log(self.headroom), log_loss) if self.headroom else log_loss

    def steady_cost(self, t: Numbers, x: Numbers) -> Array:
        """t·f(x/t): what selling x at a constant rate costs."""
        return np.multiply(t, self.cost.of_rate(np.divide(x, t)))

    def steady_log_loss(self, t: Numbers, x: Numbers, r: Numbers) -> Array:
        """ψ for selling at a constant rate with no risk. Its w is the paper's ũ."""
        return self.utility.log_loss(r - self.steady_cost(t, x))
