"""The nested tables of a scenario document, read into sections."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from solver.errors import ScenarioError
from solver.model.asset_names import make_model
from solver.model.catalogue import CHOSEN_BY, PARAMETERS, PATHS, TABLES, UTILITY_OF, chosen_cost
from solver.model.cost import ConvexCost, Cost
from solver.model.model import Model
from solver.model.parameter import Value, declared, in_other_notation, likely_names, quoted
from solver.model.utility import UTILITIES, Utility


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """The document that holds these parameters."""
    document: dict[str, Any] = {}
    for name, value in values.items():
        table = document
        for key in PATHS[name].split(".")[:-1]:
            table = table.setdefault(key, {})
        table[name] = value
    return document


def as_table(path: str, table: object, known: list[str]) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        problem = f"must be a table with keys among {', '.join(known)}, not {quoted(table)}."
        raise ScenarioError(path or "scenario", problem)
    for key in table:
        if key not in known:
            name = key if isinstance(key, str) and key.isidentifier() else quoted(key)
            field = f"{path}.{name[:40]}".lstrip(".")
            raise ScenarioError(field, f"unknown key.{_where_it_belongs(path, key, known)}")
    return dict(table)


def read_table(path: str, table: object, given: set[str]) -> dict[str, Any]:
    """The checked values of the table at `path`. Their names are added to `given`."""
    return _read(as_table(path, table, list(TABLES[path])), given)


def read_model(table: object, given: set[str]) -> Model:
    values = as_table(Model.path, table, [*TABLES[Model.path], "cost", "utility"])
    cost_values = read_table(Cost.path, values.pop("cost", {}), given)
    utility = _read_utility(values.pop("utility", {}), given)
    values, kind = _read(values, given), chosen_cost(cost_values)
    if values.get("assets", 1) > 1:
        refuse_in_a_pair(kind)
    cost_values = _own_values(kind, cost_values)
    if kind is Cost:
        return make_model(values, cost_values, utility)
    cost_values.pop("impact2", None)  # which the scenario refuses, as of a second asset
    return replace(make_model(values, {}, utility), costs=(kind(**cost_values),))


def refuse_in_a_pair(kind: type[ConvexCost]) -> None:
    """Two assets have the power law."""
    for name, cost in CHOSEN_BY.items():
        if issubclass(kind, cost):
            problem = "cannot be set with assets = 2: two assets need quadratic cost, not a curve."
            raise ScenarioError(PATHS[name], problem)


def _own_values(kind: type[ConvexCost], values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of this class of cost. Another's is refused, unless it is as good as omitted."""
    own = {n: v for n, v in values.items() if n in declared(kind) or PARAMETERS[n].second_asset}
    for name, value in values.items():
        if (
            name in own
            or value is None
            or (name in CHOSEN_BY and value == PARAMETERS[name].default)
        ):
            continue
        if kind is Cost:
            needed = next(first for first, cost in CHOSEN_BY.items() if name in declared(cost))
            raise ScenarioError(PATHS[name], f"needs {needed} beside it.")
        first = next(iter(declared(kind)))
        problem = f"does not apply to a cost that is given by {first}. Leave out one of the two."
        raise ScenarioError(PATHS[name], problem)
    return own


def _read_utility(table: object, given: set[str]) -> Utility:
    kind: Value = PARAMETERS["kind"].default
    if isinstance(table, Mapping):
        kind = PARAMETERS["kind"].read(PATHS["kind"], table.get("kind", kind))
    utility = UTILITIES[str(kind)]
    values = as_table(Utility.path, table, ["kind", *utility.parameters()])
    values.pop("kind", None)
    return utility(**_read(values, given))


def _read(values: Mapping[str, Any], given: set[str]) -> dict[str, Any]:
    given.update(values)
    return {name: PARAMETERS[name].read(PATHS[name], value) for name, value in values.items()}


def _where_it_belongs(path: str, key: Any, known: list[str]) -> str:
    if key in UTILITY_OF and path == Utility.path:
        return f" It belongs to the utility of kind {UTILITY_OF[key]!r}."
    if meaning := in_other_notation(key):
        return meaning
    names = [key] if key in PATHS else likely_names(key, dict.fromkeys(known) | PARAMETERS)
    if not names:
        return f" The keys here are {', '.join(known)}."
    places = (repr(name if name in known else PATHS[name]) for name in names)
    return f" Did you mean {' or '.join(places)}?"
