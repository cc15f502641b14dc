"""A scenario as the name=value pairs of a link."""

from collections.abc import Mapping

from solver.errors import ScenarioError
from solver.formats.notation import write_value
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import Value, quoted, suggestion
from solver.model.scenario import Scenario


def to_pairs(scenario: Scenario) -> dict[str, str]:
    """Only what differs from the format's defaults, which never change."""
    return {
        name: write_value(value)
        for name, value in scenario.values().items()
        if value != PARAMETERS[name].default
    }


def from_pairs(pairs: Mapping[str, str]) -> tuple[Scenario, list[str]]:
    """The scenario made of every pair that can be used, and why each other one was dropped."""
    values: dict[str, Value] = {}
    dropped = []
    for name, text in pairs.items():
        if name not in PARAMETERS:
            dropped.append(f"{quoted(name)}: unknown name.{suggestion(name, PARAMETERS)}")
            continue
        try:
            values[name] = PARAMETERS[name].read(name, text)
        except ScenarioError as error:
            dropped.append(str(error))
    while conflict := _conflict(values):
        culprit = conflict.field.rpartition(".")[2]
        if culprit not in values:
            # A given value clashes with a default: find the one whose absence ends that.
            others = (n for n in values if str(_conflict(_without(values, n))) != str(conflict))
            culprit = next(others, next(iter(values)))
        dropped.append(f"{culprit} = {write_value(values.pop(culprit))}, because of {conflict}")
    return Scenario.from_values(values), dropped


def _without(values: Mapping[str, Value], name: str) -> dict[str, Value]:
    return {key: value for key, value in values.items() if key != name}


def _conflict(values: Mapping[str, Value]) -> ScenarioError | None:
    try:
        Scenario.from_values(values)
    except ScenarioError as error:
        return error
    return None
