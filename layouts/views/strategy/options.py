"""Strategy's options, which describe the trade, and the task that plans it."""

from dataclasses import dataclass, field
from typing import Any

from layouts.views.base.spec import Options, Task, TaskKind, choice, optional
from solver import Scenario
from solver.model.grid import Grid
from solver.model.parameter import SMALLEST
from solver.model.scheme import Scheme
from solver.solution import OnProgress
from solver.trading.study import StrategyStudy, study_strategy
from solver.trading.trade import ARGUMENTS, Trade

MOST_SLICES = 500


def _argument(name: str) -> Any:
    return field(default=ARGUMENTS[name].default, metadata={"parameter": ARGUMENTS[name]})


@dataclass(frozen=True)
class StrategyOptions(Options):
    show: str = choice("Show", {"plan": "Plan", "detail": "Error and outcomes"})
    asset: str = choice("Asset", {"1": "First", "2": "Second"})
    shares: float | None = optional("Start x", "Shares at the start; negative is short.", "x max")
    shares2: float | None = optional("Start x₂", "Shares of the second asset at the start.", "0")
    revenue: float | None = optional("Start r", "Revenue at the start.", "0")
    permanent_impact: float = _argument("permanent_impact")
    permanent_impact2: float | None = optional(
        "Second permanent impact", "The same for the second asset.", "same", least=0
    )
    slices: int = _argument("slices")
    price: float | None = _argument("price")
    price2: float | None = optional(
        "Second share price", "The same for the second asset.", "same", least=SMALLEST
    )
    seed: int = _argument("seed")

    def by_asset(self, name: str, assets: int) -> list[Any]:
        """The price or the permanent impact. The second asset has the first's, unless given."""
        first, second = getattr(self, name), getattr(self, f"{name}2")
        return [first, first if second is None else second][:assets]


def study_of(scenario: Scenario, view: StrategyOptions) -> Task | str:
    """The task that plans the trade. It omits the window and the scheme, which do not matter."""
    if view.slices > MOST_SLICES:
        return f"The page shows at most {MOST_SLICES} slices; hjb-solve plan gives more."
    grid = scenario.grid
    options = {
        "shares": grid.x_max if view.shares is None else view.shares,
        "shares2": (view.shares2 or 0.0) if scenario.assets > 1 else 0.0,
        "revenue": view.revenue or 0.0,
        "permanent_impact": view.permanent_impact,
        "permanent_impact2": view.by_asset("permanent_impact", scenario.assets)[-1],
        "slices": view.slices,
        "seed": view.seed,
    }
    bare = Scenario(scenario.model, Grid(horizon=grid.horizon), Scheme(method="precise"))
    return Task(STUDY, bare, options=options)


def _study(task: Task, report: OnProgress) -> StrategyStudy:
    view = StrategyOptions(**task.options)  # type: ignore[arg-type]
    shares = [view.shares, view.shares2][: task.scenario.assets]
    lasting = view.by_asset("permanent_impact", task.scenario.assets)
    trade = Trade.checked(task.scenario, shares, view.revenue or 0.0, lasting)
    return study_strategy(trade, min(view.slices, MOST_SLICES), view.seed, report)


def _by_formula(scenario: Scenario) -> bool:
    return scenario.model.utility.kind == "exponential" and scenario.model.cost.is_quadratic


STUDY = TaskKind("strategy", "Planning the trade", _study, instant=_by_formula, marches=False)
