"""The trader's problem: price process, cost and utility."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.cost import Cost
from solver.model.parameter import Section, declare, even_stops
from solver.model.utility import Exponential, Utility

Holdings = tuple[Numbers, ...]  # the shares of each asset, in arrays that broadcast together


@dataclass(frozen=True)
class Model(Section):
    """V_t = ½σ²x²V_rr + bxV_r + sup[−ξV_x − f(ξ)V_r], seen through w = log(B − V).

    With two assets σ²x² is x′Σx and bx is b·x, and each asset has its own ξ and f.
    """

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
    assets: int = declare(
        label="Assets",
        help="A second, correlated asset can hedge the first.",
        default=1,
        least=1,
        most=2,
        integer=True,
        stops=(1, 2),
        rare=True,
    )
    volatility2: float = declare(
        label="Second volatility",
        symbol="σ₂",
        help="How much the second price moves at random.",
        default=0.1,
        least=0,
        stops=even_stops(0, 1, 0.01),
        second_asset=True,
    )
    drift2: float = declare(
        label="Second drift",
        symbol="b₂",
        help="The second price's expected change per unit time.",
        default=0.0,
        stops=even_stops(-0.1, 0.1, 0.005),
        second_asset=True,
    )
    correlation: float = declare(
        label="Correlation",
        symbol="ρ₁₂",
        help="How closely the two prices move together.",
        default=0.0,
        least=-1,
        most=1,
        stops=even_stops(-1, 1, 0.05),
        second_asset=True,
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

    @property
    def covariance(self) -> Array:
        """Σ, of the prices per unit time."""
        joint = self.correlation * self.volatility * self.volatility2
        both = np.array([[self.volatility**2, joint], [joint, self.volatility2**2]])
        return both[: self.assets, : self.assets]

    @property
    def drifts(self) -> Array:
        return np.array([self.drift, self.drift2][: self.assets])

    @property
    def impacts(self) -> Array:
        return np.array([cost.impact for cost in self.costs])

    @property
    def costs(self) -> tuple[Cost, ...]:
        if self.assets == 1:
            return (self.cost,)
        impacts = self.cost.impact, self.cost.impact2
        return tuple(replace(self.cost, impact=i, impact2=Cost.impact2) for i in impacts)

    def alone(self, asset: int) -> "Model":
        """The model of one of the assets, counted from 0, with no other to trade."""
        declared = self.parameters().items()
        return replace(
            self,
            **{name: p.default for name, p in declared if p.second_asset},  # type: ignore[arg-type]
            assets=1,
            volatility=(self.volatility, self.volatility2)[asset],
            drift=float(self.drifts[asset]),
            cost=self.costs[asset],
        )

    def revenue_variance(self, x: Holdings) -> Array:
        """x′Σx: the variance that these holdings add to revenue per unit time."""
        terms = (entry * x[i] * x[j] for (i, j), entry in np.ndenumerate(self.covariance))
        return np.maximum(sum(terms), 0.0)  # a perfect hedge may round to below 0

    def revenue_drift(self, x: Holdings) -> Array:
        """b·x: what these holdings earn per unit time."""
        return np.asarray(sum(drift * held for drift, held in zip(self.drifts, x, strict=True)))

    def w_of(self, log_loss: Array) -> Array:
        """w = log(B − V) from ψ = log(sup u − V)."""
        return np.logaddexp(math.log(self.headroom), log_loss) if self.headroom else log_loss

    def steady_cost(self, t: Numbers, x: Numbers | Holdings) -> Array:
        """t·f(x/t): what selling x at a constant rate costs. A lone x is of the first asset."""
        held = zip(self.costs, x, strict=True) if isinstance(x, tuple) else [(self.cost, x)]
        return np.multiply(t, sum(cost.of_rate(np.divide(shares, t)) for cost, shares in held))

    def steady_log_loss(self, t: Numbers, x: Numbers | Holdings, r: Numbers) -> Array:
        """ψ for selling at a constant rate with no risk. Its w is the paper's ũ."""
        return self.utility.log_loss(r - self.steady_cost(t, x))
