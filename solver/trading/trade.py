"""What is to be sold, checked."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from threadpoolctl import threadpool_limits

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.formats.trades import ARGUMENTS, BY_ASSET, plan_arguments
from solver.model.catalogue import CHOSEN_BY, PATHS
from solver.model.cost import ConvexCost, Cost
from solver.model.coverage import CURVE_COST, ONE_ASSET, POWER_COST, SECOND_ASSET, Coverage
from solver.model.parameter import Value
from solver.model.scenario import Scenario
from solver.model.utility import Utility
from solver.trading.basket import Basket, by_asset
from solver.trading.basket_file import load_basket

PLANNING = Coverage("a trading plan", ONE_ASSET | POWER_COST | CURVE_COST | SECOND_ASSET)
_MOST_HOLDINGS = 10**7  # in a schedule; a plan keeps six arrays of that size
_MOST_FOR_ONE_THREAD = 1000  # assets


def argument(name: str, given: object) -> Any:
    return ARGUMENTS[name].read(name, given)


class _OneAsset(Basket):
    """A scenario's asset whose cost is no power law. It has no impact or power to read."""

    _cost: ConvexCost

    def __init__(self, cost: ConvexCost, shares: Array, covariance: Array, **terms: Any) -> None:
        super().__init__(shares, covariance, impact=1.0, spread=getattr(cost, "spread", 0), **terms)
        members = vars(self)
        members["_cost"] = cost
        del members["impact"], members["power"]

    @property
    def is_quadratic(self) -> bool:
        return False

    def cost_of(self, rates: Array) -> Array:
        return self._cost.of_rate(rates)


@dataclass(frozen=True, eq=False)
class Trade:
    scenario: Scenario  # gives the utility and the horizon
    basket: Basket
    revenue: float
    in_scenario: bool  # the assets are the scenario's own, so its equation can be solved for them

    @classmethod
    def checked(
        cls, scenario: Scenario, shares: Any, revenue: Any, permanent_impact: Any, price: Any = None
    ) -> Self:
        """A position in the scenario's own assets."""
        PLANNING.require(model := scenario.model)
        held = by_asset("shares", shares, model.assets, shared=False), model.covariance
        terms = {"drift": model.drifts, "permanent_impact": permanent_impact, "price": price}
        if laws := [cost for cost in model.costs if isinstance(cost, Cost)]:
            power, spread = [law.power for law in laws], [law.spread for law in laws]
            basket = Basket(*held, model.impacts, power=power, spread=spread, **terms)
        else:
            basket = _OneAsset(model.cost, *held, **terms)
        return cls(scenario, basket, argument("revenue", revenue), in_scenario=True)

    @property
    def shares(self) -> Array:
        return self.basket.shares

    @property
    def utility(self) -> Utility:
        return self.scenario.model.utility

    @property
    def horizon(self) -> float:
        return self.scenario.grid.horizon

    @property
    def permanent_cost(self) -> float:
        return self.basket.permanent_cost

    @property
    def net_revenue(self) -> float:
        """The revenue to start from, once the permanent impact is paid."""
        return self.revenue - self.permanent_cost

    def fitting_threads(self) -> AbstractContextManager[object]:
        """One thread for small matrices: on a busy machine, more are several times slower."""
        is_small = not self.in_scenario and len(self.basket) <= _MOST_FOR_ONE_THREAD
        return threadpool_limits(1, "blas") if is_small else nullcontext()


class Order(NamedTuple):
    """A trade, and how to plan it."""

    trade: Trade
    slices: int
    seed: int


def read_order(
    scenario: Scenario, stored: Mapping[str, Value], basket: Any, /, **arguments: Any
) -> Order:
    """The `arguments` of `plan` that are not None take the place of the `stored` trade's."""
    given = {name: value for name, value in arguments.items() if value is not None}
    values = plan_arguments(scenario, stored) | given
    slices, seed = (argument(name, values.pop(name)) for name in ("slices", "seed"))
    if basket is None:
        return Order(Trade.checked(scenario, **values), slices, seed)
    for name, kind in CHOSEN_BY.items():
        if isinstance(scenario.model.cost, kind):
            problem = "cannot be set beside a basket, whose assets each have an impact and a power."
            raise ScenarioError(PATHS[name], f"{problem} A cost curve is for one asset.")
    for name in BY_ASSET:
        if name in given:
            raise ScenarioError(name, "cannot be given beside a basket, which holds its own.")
    if not isinstance(basket, Basket):
        basket = load_basket(basket)
    if slices > (most := _MOST_HOLDINGS // len(basket)):
        problem = f"must be at most {most} with {len(basket)} assets, not {slices}."
        raise ScenarioError("slices", problem)
    revenue = argument("revenue", values["revenue"])
    return Order(Trade(scenario, basket, revenue, in_scenario=False), slices, seed)
