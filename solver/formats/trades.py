"""The trade that a link, a preset or a file holds beside its scenario."""

from collections.abc import Mapping
from typing import Any

from solver.model.asset_names import names_of
from solver.model.parameter import SMALLEST, Parameter, Value
from solver.model.scenario import Scenario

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
BY_ASSET = ("shares", "permanent_impact", "price")
# As they are stored. The second asset's names end in 2.
STORED = ARGUMENTS | {names_of(name, 2)[1]: ARGUMENTS[name] for name in BY_ASSET}

OMITTED = ("", "middle", "same", "auto", "automatic", "none", "null")
_STRATEGY_PLOTS = {
    *("flow", "holdings", "frontier", "schedule"),
    *("rate", "rate-error", "paths", "outcomes"),
}


def trade_in_link(scenario: Scenario, options: Mapping[str, str]) -> dict[str, Value]:
    """The stored names that a link's options set.

    A link that opens the Strategy view and names no revenue starts in the middle of the window.
    """
    trade = read_trade(options)
    plot = (options.get("embed") or options.get("focus", "")).partition(",")[0].strip()
    view = options.get("view", "").strip().lower()
    opens_strategy = plot in _STRATEGY_PLOTS if plot else view == "strategy"
    if opens_strategy and "revenue" not in trade:
        trade["revenue"] = (scenario.grid.r_min + scenario.grid.r_max) / 2
    return trade


def read_trade(given: Mapping[str, Any], prefix: str = "") -> dict[str, Value]:
    """Checked, and without what is left to its default. `prefix` goes before a refused name."""
    return {
        name: value
        for name, parameter in STORED.items()
        if name in given
        and str(given[name]).strip().lower() not in OMITTED
        and (value := parameter.read(prefix + name, given[name])) is not None
    }


def plan_arguments(scenario: Scenario, trade: Mapping[str, Value]) -> dict[str, Any]:
    """All the arguments of `plan`, and the price, for a stored trade. Some are lists by asset."""
    arguments: dict[str, Any] = {name: trade.get(name, p.default) for name, p in ARGUMENTS.items()}
    arguments["shares"] = trade.get("shares", scenario.grid.x_max)
    for name in BY_ASSET:
        first = arguments[name]
        omitted = 0.0 if name == "shares" else first
        others = [trade.get(other, omitted) for other in names_of(name, scenario.assets)[1:]]
        arguments[name] = None if first is None else [first, *others]
    return arguments
