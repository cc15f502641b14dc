"""From the words of a command line to scenarios."""

import numpy as np

from solver.errors import ScenarioError
from solver.formats.files import plain_key
from solver.model.catalogue import PARAMETERS, PATHS
from solver.model.number_list import NumberList
from solver.model.parameter import Parameter, Value, quoted, suggestion
from solver.model.scenario import Scenario

_COUNT = Parameter(label="Count", help="", default=2, least=2, most=10_000, integer=True)
_TIME = Parameter(label="Time", help="", default=1.0, least=0)


def overridden(scenario: Scenario, overrides: list[str]) -> Scenario:
    """With NAME=VALUE overrides applied together."""
    assignments = (_assignment(override) for override in overrides)
    return scenario.replace(**{name: _value(name, text) for name, text in assignments})


def read_times(texts: list[str] | None) -> list[Value] | None:
    return [_TIME.read("times", text) for text in texts] if texts else None


def read_range(argument: str) -> tuple[str, list[Value]]:
    """NAME=a,b,c or NAME=first:last:count, which may end in :log."""
    name, text = _assignment(argument)
    if isinstance(PARAMETERS[name], NumberList):
        raise ScenarioError(PATHS[name], "is a list, so it cannot be swept. Give it with --set.")
    if ":" not in text:
        return name, [_value(name, item) for item in text.split(",")]
    parts = text.split(":")
    logarithmic = parts[-1].strip().lower() == "log"
    *ends, count = parts[:-1] if logarithmic else parts
    numbers = [_value(name, end) for end in ends] if len(ends) == 2 else []
    match numbers:
        case [int(first) | float(first), int(last) | float(last)]:
            size = int(str(_COUNT.read("count", count)))
        case _:
            forms = "first:last:count or first:last:count:log"
            raise ScenarioError(PATHS[name], f"a range is {forms}, not {quoted(text)}.")
    if logarithmic and first * last <= 0:
        problem = f"a logarithmic range cannot reach or cross 0, as {quoted(text)} does."
        raise ScenarioError(PATHS[name], problem)
    values = (np.geomspace if logarithmic else np.linspace)(first, last, size)
    if logarithmic and PARAMETERS[name].integer:
        values = np.array(list(dict.fromkeys(values.round())))
    return name, [_value(name, f"{value:.12g}") for value in values]


def _assignment(argument: str) -> tuple[str, str]:
    key, equals, text = argument.partition("=")
    if not equals:
        raise ScenarioError("", f"Expected NAME=VALUE, not {quoted(argument)}.")
    name = plain_key(key).rpartition(".")[2]
    if name not in PARAMETERS or not PATHS[name].endswith(plain_key(key)):
        typed = key.strip().rpartition(".")[2]  # the case of a symbol matters
        hint = suggestion(typed, PARAMETERS) or f" The names are {', '.join(PARAMETERS)}."
        raise ScenarioError("", f"There is no parameter {quoted(key)}.{hint}")
    return name, text


def _value(name: str, text: str) -> Value:
    return PARAMETERS[name].read(PATHS[name], text)
