"""The one document behind presets, files, links and cache keys.

The declared defaults belong to format version 1: stored documents omit them, so they are fixed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from solver.errors import ScenarioError
from solver.model.cost import Cost
from solver.model.grid import Grid
from solver.model.model import Model
from solver.model.parameter import Parameter, Section, Value, quoted, suggestion
from solver.model.scheme import Scheme
from solver.model.utility import UTILITIES, Utility

FORMAT_VERSION = 1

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
KIND_OF: dict[str, str] = {
    name: kind for kind, utility in UTILITIES.items() for name in utility.parameters()
}


@dataclass(frozen=True)
class Scenario:
    """A model, the grid to see it on, and the scheme to solve it with."""

    model: Model = field(default_factory=Model)
    grid: Grid = field(default_factory=Grid)
    scheme: Scheme = field(default_factory=Scheme)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Read a scenario document. Omitted keys take defaults and unknown keys are errors."""
        top = _table("", document, ["version", "model", "grid", "scheme"])
        version = top.get("version", FORMAT_VERSION)
        if isinstance(version, bool) or version != FORMAT_VERSION:
            problem = f"this release reads version {FORMAT_VERSION}, not {quoted(version)}."
            raise ScenarioError("version", problem)
        model = _table(Model.path, top.get("model", {}), [*Model.parameters(), "cost", "utility"])
        model["cost"] = _section(Cost, model.get("cost", {}))
        model["utility"] = _utility(model.get("utility", {}))
        return cls(
            Model(**model),
            _section(Grid, top.get("grid", {})),
            _section(Scheme, top.get("scheme", {})),
        )

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        """Make a scenario from parameters given by name alone, such as {"nx": 61}."""
        return cls.from_dict(_nested(_table("", values, list(PARAMETERS))))

    def values(self) -> dict[str, Value]:
        """Every parameter that applies, by name."""
        model = self.model
        return {
            **model.values(),
            **model.cost.values(),
            "kind": model.utility.kind,
            **model.utility.values(),
            **self.grid.values(),
            **self.scheme.values(),
        }

    def to_dict(self) -> dict[str, Any]:
        """The document that `from_dict` reads back exactly."""
        given = {name: value for name, value in self.values().items() if value is not None}
        return {"version": FORMAT_VERSION, **_nested(given)}

    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed, by name: `scenario.replace(nx=81, dt=None)`."""
        kind = changes.get("kind", self.model.utility.kind)
        kept = {
            name: value for name, value in self.values().items() if KIND_OF.get(name, kind) == kind
        }
        return self.from_values(kept | changes)


def _nested(values: Mapping[str, Any]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for name, value in values.items():
        table = document
        for key in PATHS[name].split(".")[:-1]:
            table = table.setdefault(key, {})
        table[name] = value
    return document


def _table(path: str, table: object, known: list[str]) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        problem = f"must be a table with keys among {', '.join(known)}, not {quoted(table)}."
        raise ScenarioError(path or "scenario", problem)
    for key in table:
        if key not in known:
            name = key if isinstance(key, str) and key.isidentifier() else quoted(key)
            field = f"{path}.{name[:40]}".lstrip(".")
            raise ScenarioError(field, f"unknown key.{_where_it_belongs(path, key, known)}")
    return dict(table)


def _where_it_belongs(path: str, key: Any, known: list[str]) -> str:
    if key in KIND_OF and path == Utility.path:
        return f" It belongs to the utility of kind {KIND_OF[key]!r}."
    if key in PATHS:
        return f" Did you mean {PATHS[key]!r}?"
    return suggestion(key, known) or f" The keys here are {', '.join(known)}."


def _section(section: type[Section], table: object) -> Any:
    return section(**_table(section.path, table, list(section.parameters())))


def _utility(table: object) -> Utility:
    given = table.get("kind", _KIND.default) if isinstance(table, Mapping) else _KIND.default
    utility = UTILITIES[str(_KIND.checked(PATHS["kind"], given))]
    values = _table(Utility.path, table, ["kind", *utility.parameters()])
    values.pop("kind", None)
    return utility(**values)
