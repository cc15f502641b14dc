"""Every parameter by name, when it applies, and what two assets rule out."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from solver.errors import ScenarioError
from solver.model.asset_names import IN_COST, IN_GRID, IN_MODEL
from solver.model.cost import Cost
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

# The parameters in each table of a scenario document. Of the utilities', only one kind's apply.
TABLES: dict[str, dict[str, Parameter]] = {
    Model.path: by_name("parameter", IN_MODEL.items(), declared(Model).items()),
    Cost.path: {**IN_COST, **declared(Cost)},  # both have the first asset's impact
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


class Restriction(NamedTuple):
    """The only values that a parameter may take for now, and a sentence that says why."""

    allowed: tuple[Value, ...]
    reason: str


_WITH_TWO_ASSETS = {
    "power": Restriction((2.0,), "Only quadratic cost, p = 2, is built for two assets."),
    "spread": Restriction((0.0,), "A spread is not built for two assets."),
    "method": Restriction(
        ("explicit", "precise"), "The implicit scheme is not built for two assets."
    ),
}


def applicable(values: Mapping[str, Any]) -> list[str]:
    """The names that apply with the `kind` and `assets` among these values, which may be text."""
    kind, is_pair = _setting(values, "kind"), _setting(values, "assets") == 2
    return [
        name
        for name, parameter in PARAMETERS.items()
        if UTILITY_OF.get(name, kind) == kind and (is_pair or not parameter.second_asset)
    ]


def restrictions(values: Mapping[str, Any]) -> dict[str, Restriction]:
    """The parameters whose range these values narrow."""
    return dict(_WITH_TWO_ASSETS) if _setting(values, "assets") == 2 else {}


def _setting(values: Mapping[str, Any], name: str) -> Value:
    """The default stands in for what is missing or unreadable."""
    parameter = PARAMETERS[name]
    try:
        return parameter.read(name, values.get(name, parameter.default))
    except ScenarioError:
        return parameter.default
