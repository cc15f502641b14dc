"""Every parameter by name, when it applies, and what two assets or a cost rule out."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from solver.errors import ScenarioError
from solver.model.asset_names import IN_COST, IN_GRID, IN_MODEL
from solver.model.cost import COSTS, ConvexCost, Cost
from solver.model.grid import Grid
from solver.model.model import Model
from solver.model.parameter import Parameter, Value, by_name, declared
from solver.model.scheme import Scheme
from solver.model.utility import UTILITIES, Utility

_KIND = Parameter(
    label="Utility",
    help="How risk aversion depends on revenue.",
    default="exponential",
    choices=tuple(UTILITIES),
)
# Controls and written files list the grid's parameters in this order, and then the others.
_GRID_ORDER = ("horizon", "x_max", "r_min", "r_max", "nx", "nr", *IN_GRID)
_IN_GRID = by_name("parameter", IN_GRID.items(), declared(Grid).items())
# Costs may share a parameter, such as the spread, if they declare it alike.
_IN_COSTS = by_name("parameter", dict.fromkeys(i for cost in COSTS for i in declared(cost).items()))

# The parameters in each table of a scenario document. Only one cost's and one utility's apply.
TABLES: dict[str, dict[str, Parameter]] = {
    Model.path: by_name("parameter", IN_MODEL.items(), declared(Model).items()),
    Cost.path: {**IN_COST, **_IN_COSTS},  # both have the first asset's impact
    Utility.path: by_name("parameter", *(u.parameters().items() for u in UTILITIES.values())),
    Grid.path: {name: _IN_GRID[name] for name in _GRID_ORDER} | _IN_GRID,
    Scheme.path: Scheme.parameters(),
}

# Names are unique across tables, so forms, links and overrides use them without a path.
PARAMETERS: dict[str, Parameter] = by_name(
    "parameter", [("kind", _KIND)], *(table.items() for table in TABLES.values())
)
PATHS: dict[str, str] = {"kind": f"{Utility.path}.kind"} | {
    name: f"{path}.{name}" for path, table in TABLES.items() for name in table
}
UTILITY_OF: dict[str, str] = {
    name: kind for kind, utility in UTILITIES.items() for name in utility.parameters()
}
# Every cost but the power law, by the parameter that chooses it: its first.
CHOSEN_BY: dict[str, type[ConvexCost]] = by_name(
    "first parameter", ((next(iter(declared(cost))), cost) for cost in COSTS if cost is not Cost)
)


class Restriction(NamedTuple):
    """The only values that a parameter may take for now, and a sentence that says why."""

    allowed: tuple[Value, ...]
    reason: str


_WITH_TWO_ASSETS = {
    "power": Restriction((2.0,), "Only quadratic cost, p = 2, is built for two assets."),
    "spread": Restriction((0.0,), "A spread is not built for two assets."),
    "rates": Restriction((None,), "A cost curve is not built for two assets."),
    "method": Restriction(
        ("explicit", "precise"), "The implicit scheme is not built for two assets."
    ),
}
_WITH_ANOTHER_COST = {
    "assets": Restriction((1,), "A cost curve is not built for two assets."),
    "method": Restriction(
        ("explicit", "implicit"), "The precise method is built only for a cost that is a power."
    ),
}


def chosen_cost(values: Mapping[str, Any]) -> type[ConvexCost]:
    """The class of cost that these values ask for. They may be text, and need not be valid."""
    for name, cost in CHOSEN_BY.items():
        parameter = PARAMETERS[name]
        try:
            if name in values and parameter.read(name, values[name]) != parameter.default:
                return cost
        except ScenarioError:
            return cost
    return Cost


def applicable(values: Mapping[str, Any]) -> list[str]:
    """The names that apply with the cost, `kind` and `assets` of these values, or of their text."""
    kind, is_pair = _setting(values, "kind"), _setting(values, "assets") == 2
    idle = _IN_COSTS.keys() - declared(cost := chosen_cost(values)).keys()
    if cost is Cost:  # a slider that chooses another cost must stay in reach
        idle -= {name for name in CHOSEN_BY if PARAMETERS[name].stops}
    return [
        name
        for name, parameter in PARAMETERS.items()
        if UTILITY_OF.get(name, kind) == kind
        and name not in idle
        and (is_pair or not parameter.second_asset)
    ]


def restrictions(values: Mapping[str, Any]) -> dict[str, Restriction]:
    """The parameters whose range these values narrow."""
    if chosen_cost(values) is not Cost:
        return dict(_WITH_ANOTHER_COST)
    return dict(_WITH_TWO_ASSETS) if _setting(values, "assets") == 2 else {}


def _setting(values: Mapping[str, Any], name: str) -> Value:
    """The default stands in for what is missing or unreadable."""
    parameter = PARAMETERS[name]
    try:
        return parameter.read(name, values.get(name, parameter.default))
    except ScenarioError:
        return parameter.default
