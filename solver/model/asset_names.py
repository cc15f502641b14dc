"""The released names for what belongs to an asset, and the way to and from the model's arrays.

Files, links and controls name one or two assets flatly: `volatility`, `volatility2`, `nx`, `nx2`.
The model and the grid hold any number of them by position, and know none of these names.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solver.errors import ScenarioError
from solver.model.cost import Cost
from solver.model.grid import FIRST_AXIS, Axis, Grid
from solver.model.model import Model
from solver.model.parameter import SMALLEST, Parameter, Value, even_stops
from solver.model.utility import Utility

MOST_NAMED = 2

_VOLATILITY = Parameter(
    label="Volatility",
    symbol="σ",
    help="How much the price moves at random.",
    default=0.1,
    least=0,
    stops=even_stops(0, 1, 0.01),
)
_DRIFT = Parameter(
    label="Drift",
    symbol="b",
    help="The expected price change per unit time.",
    default=0.0,
    stops=even_stops(-0.1, 0.1, 0.005),
)
_IMPACT = Cost.parameters()["impact"]
_X_MAX = Parameter(
    label="Largest position",
    symbol="x max",
    help="The most shares held, long or short.",
    default=FIRST_AXIS.largest,
    least=SMALLEST,
    stops=even_stops(0.5, 2, 0.1),
)
_NX = Parameter(
    label="Nodes in x",
    symbol="nx",
    help="An odd number puts a node on x = 0.",
    default=FIRST_AXIS.count,
    least=3,
    most=5001,
    integer=True,
    stops=even_stops(11, 121, 2),
)


def _second(first: Parameter, label: str, symbol: str, help: str, **other: Any) -> Parameter:
    return replace(first, label=label, symbol=symbol, help=help, second_asset=True, **other)


# What these names add to the tables `model`, `model.cost` and `grid` of a scenario document.
IN_MODEL = {
    "volatility": _VOLATILITY,
    "drift": _DRIFT,
    "assets": Parameter(
        label="Assets",
        help="A second, correlated asset can hedge the first.",
        default=1,
        least=1,
        most=MOST_NAMED,
        integer=True,
        stops=(1, 2),
        rare=True,
    ),
    "volatility2": _second(
        _VOLATILITY, "Second volatility", "σ₂", "How much the second price moves at random."
    ),
    "drift2": _second(
        _DRIFT, "Second drift", "b₂", "The second price's expected change per unit time."
    ),
    "correlation": Parameter(
        label="Correlation",
        symbol="ρ₁₂",
        help="How closely the two prices move together.",
        default=0.0,
        least=-1,
        most=1,
        stops=even_stops(-1, 1, 0.05),
        second_asset=True,
    ),
}
IN_COST = {
    "impact": _IMPACT,
    "impact2": _second(
        _IMPACT, "Second price impact", "λ₂", "What it costs to trade the second asset fast."
    ),
}
IN_GRID = {
    "x_max": _X_MAX,
    "nx": _NX,
    "x2_max": _second(
        _X_MAX,
        "Largest second position",
        "x₂ max",
        "Leave room for the hedge, or the edge will cut it short.",
        stops=even_stops(0.2, 3, 0.1),
    ),
    "nx2": _second(
        _NX,
        "Nodes in x₂",
        "nx₂",
        "An odd number puts a node on x₂ = 0.",
        default=21,
        stops=even_stops(11, 61, 2),
    ),
}
_DEFAULTS = {name: p.default for name, p in (IN_MODEL | IN_COST | IN_GRID).items()}


def names_of(stem: str, assets: int) -> list[str]:
    """One name for each asset: `names_of("x", 2)` is x and x2."""
    return [f"{stem}{number if number > 1 else ''}" for number in range(1, assets + 1)]


def make_model(
    values: Mapping[str, Any], cost_values: Mapping[str, Any], utility: Utility
) -> Model:
    """The model of checked values from the tables `model` and `model.cost`."""
    named: dict[str, Any] = {**_DEFAULTS, **values, **cost_values}
    assets, correlation = named["assets"], named["correlation"]
    volatilities, drifts, impacts = (
        [named[name] for name in names_of(stem, assets)]
        for stem in ("volatility", "drift", "impact")
    )
    return Model(
        drifts=np.array(drifts),
        volatilities=np.array(volatilities),
        correlations=np.where(np.eye(assets, dtype=bool), 1.0, correlation),
        costs=tuple(Cost(impact=impact, **_without(IN_COST, cost_values)) for impact in impacts),
        utility=utility,
        **_without(IN_MODEL, values),
    )


def make_grid(values: Mapping[str, Any], assets: int) -> Grid:
    """The grid of checked values from the table `grid`."""
    return Grid(axes=make_axes(values, assets), **_without(IN_GRID, values))


def make_axes(values: Mapping[str, Any], assets: int) -> tuple[Axis, ...]:
    _require_names(assets)
    named: dict[str, Any] = {**_DEFAULTS, **values}
    return tuple(Axis(named[f"{x}_max"], named[f"n{x}"]) for x in names_of("x", assets))


def named_values(model: Model, grid: Grid) -> dict[str, Value]:
    """The reverse of `make_model` and `make_grid`, for the names that are declared here."""
    _require_names(assets := model.assets)
    values: dict[str, Value] = {}
    arrays = {"volatility": model.volatilities, "drift": model.drifts}
    if isinstance(model.cost, Cost):
        arrays["impact"] = model.impacts
    for stem, array in arrays.items():
        values |= zip(names_of(stem, assets), array.tolist(), strict=True)
    for x, axis in zip(names_of("x", assets), grid.axes, strict=True):
        values |= {f"{x}_max": axis.largest, f"n{x}": axis.count}
    if assets > 1:
        values |= {"assets": assets, "correlation": float(model.correlations[0, 1])}
    return values


def _without(names: Mapping[str, Parameter], values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in names}


def _require_names(assets: int) -> None:
    if assets > MOST_NAMED:
        problem = f"must be at most {MOST_NAMED} to be read or written by name, not {assets}."
        raise ScenarioError("model.assets", problem)
