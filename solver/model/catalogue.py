"""Every parameter by name, when it applies, and what two assets rule out."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from solver.errors import ScenarioError
from solver.model.cost import Cost
from solver.model.grid import Grid
from solver.model.model import Model
from solver.model.parameter import Parameter, Section, Value
from solver.model.scheme import Scheme
from solver.model.utility import UTILITIES, Utility

_KIND = Parameter(
    label="Utility",
    help="How risk aversion depends on revenue.",
    default="exponential",
    choices=tuple(UTILITIES),
)
_SECTIONS: tuple[type[Section], ...] = (Model, Cost, *UTILITIES.values(), Grid, Scheme)

# Names are unique across sections, so forms, links and overrides use them without a path.
PARAMETERS: dict[str, Parameter] = {"kind": _KIND} | {
    name: parameter for section in _SECTIONS for name, parameter in section.parameters().items()
}
PATHS: dict[str, str] = {"kind": f"{Utility.path}.kind"} | {
    name: f"{section.path}.{name}" for section in _SECTIONS for name in section.parameters()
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
