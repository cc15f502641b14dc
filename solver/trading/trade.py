"""What is to be sold, checked."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.coverage import ANY_COST, ONE_ASSET, SECOND_ASSET, Coverage
from solver.model.parameter import SMALLEST, Parameter, quoted
from solver.model.scenario import Scenario, as_scenario

PLANNING = Coverage("a trading plan", ONE_ASSET | ANY_COST | SECOND_ASSET)
ARGUMENTS = {
    "shares": Parameter(
        label="Shares",
        help="The position at the start; negative is short.",
        default=None,
        when_omitted="x max",
    ),
    "revenue": Parameter(label="Revenue", help="Revenue at the start.", default=0.0),
    "permanent_impact": Parameter(
        label="Permanent impact",
        symbol="γ",
        help="How far each share traded moves the price for good.",
        default=0.0,
        least=0,
    ),
    "slices": Parameter(
        label="Slices",
        help="The number of equal periods in the schedule.",
        default=10,
        least=1,
        most=100_000,
        integer=True,
    ),
    "price": Parameter(
        label="Share price",
        help="Gives costs in basis points too.",
        default=None,
        least=SMALLEST,
        when_omitted="none",
    ),
    "seed": Parameter(
        label="Seed", help="Picks the random prices.", default=0, least=0, most=1e9, integer=True
    ),
}


def argument(name: str, given: object) -> Any:
    return ARGUMENTS[name].read(name, given)


def by_asset(name: str, given: Any, assets: int, shared: bool = True) -> Array:
    """One checked number for each asset. If `shared`, a single number stands for all."""
    several = isinstance(given, list | tuple) or np.ndim(given) > 0
    values = [argument(name, item) for item in (given if several else [given])]
    if None in values or (len(values) != assets and not (shared and len(values) == 1)):
        wanted = "one number" if assets == 1 else "a pair of numbers, one for each asset"
        raise ScenarioError(name, f"must be {wanted}, not {quoted(given)}.")
    return np.resize(np.array(values, dtype=float), assets)


@dataclass(frozen=True, eq=False)
class Trade:
    scenario: Scenario
    shares: Array  # by asset
    revenue: float
    permanent_cost: float  # γX²/2, which every complete liquidation pays

    @classmethod
    def checked(cls, scenario: Any, shares: Any, revenue: Any, permanent_impact: Any) -> Self:
        scenario = as_scenario(scenario)
        PLANNING.require(scenario.model)
        assets = scenario.assets
        if shares is None:
            shares = [scenario.grid.x_max, 0.0][:assets]
        held = by_asset("shares", shares, assets, shared=False)
        lasting = by_asset("permanent_impact", permanent_impact, assets)
        return cls(scenario, held, argument("revenue", revenue), float(lasting @ held**2 / 2))

    @property
    def horizon(self) -> float:
        return self.scenario.grid.horizon

    @property
    def net_revenue(self) -> float:
        """The revenue to start from, once the permanent impact is paid."""
        return self.revenue - self.permanent_cost
