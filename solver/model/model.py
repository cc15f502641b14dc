"""The trader's problem: price process, cost and utility."""

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.cost import ConvexCost
from solver.model.cost.power_law import as_power_law
from solver.model.parameter import Section, declare, even_stops
from solver.model.utility import Exponential, Utility

Holdings = tuple[Numbers, ...]  # the shares of each asset, in arrays that broadcast together


@dataclass(frozen=True, eq=False)
class Model(Section):
    """The paper's equation (2.6), for a vector x of positions and revenue r:

        V_t = ½x′Σx·V_rr + b·x·V_r + sup over ξ of [−ξ·V_x − Σᵢ fᵢ(ξᵢ)·V_r]

    The covariance Σ is held as volatilities and correlations, which is how it is read and written.
    """

    path = "model"

    drifts: Array  # b
    volatilities: Array
    correlations: Array
    costs: tuple[ConvexCost, ...]  # f of each asset
    offset: float | None = declare(
        label="Offset",
        symbol="B",
        help="The B in w = log(B − V); at least sup u.",
        default=None,
        least=0,
        stops=even_stops(0, 2, 0.05) + even_stops(2.5, 10, 0.5),
        when_omitted="sup u",
    )
    utility: Utility = field(default_factory=Exponential)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, dimensions in (("drifts", 1), ("volatilities", 1), ("correlations", 2)):
            array = np.array(getattr(self, name), dtype=float)
            if array.shape != (self.assets,) * dimensions:
                raise self.refuse(name, f"must be for {self.assets} assets, as the costs are.")
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        if self.headroom < 0:
            least = self.utility.supremum
            raise self.refuse(
                "offset", f"must be at least sup u = {least:.12g}, not {self.offset:.12g}."
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._as_tuple == other._as_tuple

    def __hash__(self) -> int:
        return hash(self._as_tuple)

    @cached_property
    def _as_tuple(self) -> tuple[object, ...]:
        values = (getattr(self, entry.name) for entry in fields(type(self)))
        return tuple(tuple(v.flat) if isinstance(v, np.ndarray) else v for v in values)

    @property
    def assets(self) -> int:
        return len(self.costs)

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
        return self.correlations * np.outer(self.volatilities, self.volatilities)

    @property
    def impacts(self) -> Array:
        return np.array([as_power_law(cost).impact for cost in self.costs])

    # The first asset in the paper's symbols σ, b and f, for formulas that are about one asset.

    @property
    def volatility(self) -> float:
        return float(self.volatilities[0])

    @property
    def drift(self) -> float:
        return float(self.drifts[0])

    @property
    def cost(self) -> ConvexCost:
        return self.costs[0]

    def alone(self, asset: int) -> "Model":
        """The model of one of the assets, counted from 0, with no other to trade."""
        own = slice(asset, asset + 1)
        return replace(
            self,
            drifts=self.drifts[own],
            volatilities=self.volatilities[own],
            correlations=self.correlations[own, own],
            costs=self.costs[own],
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
