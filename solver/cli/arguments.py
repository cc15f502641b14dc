"""From the words of a command line to scenarios."""

from pathlib import Path

import numpy as np

from solver.errors import ScenarioError
from solver.formats.files import LARGEST_FILE, plain_key, read_scenario
from solver.formats.typed import read_value
from solver.model.parameter import Parameter, Value, quoted, suggestion
from solver.model.scenario import PARAMETERS, PATHS, Scenario
from solver.presets import presets

_COUNT = Parameter(label="Count", help="", default=2, least=2, most=10_000, integer=True)
_TIME = Parameter(label="Time", help="", default=1.0, least=0)


def load(source: str, overrides: list[str]) -> Scenario:
    """A file or preset, with NAME=VALUE overrides applied together."""
    assignments = (_assignment(override) for override in overrides)
    return _base(source).replace(**{name: _value(name, text) for name, text in assignments})


def read_times(texts: list[str] | None) -> list[Value] | None:
    return [read_value(_TIME, "times", text) for text in texts] if texts else None


def read_range(argument: str) -> tuple[str, list[Value]]:
    """NAME=a,b,c or NAME=first:last:count."""
    name, text = _assignment(argument)
    if ":" not in text:
        return name, [_value(name, item) for item in text.split(",")]
    *ends, count = text.split(":")
    numbers = [end for end in (_value(name, end) for end in ends) if isinstance(end, int | float)]
    if len(ends) != 2 or len(numbers) != 2:
        raise ScenarioError(PATHS[name], f"a range is first:last:count, not {quoted(text)}.")
    values = np.linspace(numbers[0], numbers[1], int(str(read_value(_COUNT, "count", count))))
    return name, [_value(name, f"{value:.12g}") for value in values]


def _base(source: str) -> Scenario:
    path = Path(source)
    if source in presets() and not path.is_file():
        return presets()[source].scenario
    try:
        with path.open("rb") as file:
            return read_scenario(file.read(LARGEST_FILE + 1))
    except FileNotFoundError:
        hint = suggestion(source, presets()) or f" The presets are {', '.join(presets())}."
        raise ScenarioError("", f"There is no file or preset {source!r}.{hint}") from None
    except OSError as error:
        raise ScenarioError("", f"Cannot read {source}: {error.strerror}.") from None


def _assignment(argument: str) -> tuple[str, str]:
    key, equals, text = argument.partition("=")
    if not equals:
        raise ScenarioError("", f"Expected NAME=VALUE, not {quoted(argument)}.")
    name = plain_key(key).rpartition(".")[2]
    if name not in PARAMETERS or not PATHS[name].endswith(plain_key(key)):
        hint = suggestion(name, PARAMETERS) or f" The names are {', '.join(PARAMETERS)}."
        raise ScenarioError("", f"There is no parameter {quoted(key)}.{hint}")
    return name, text


def _value(name: str, text: str) -> Value:
    return read_value(PARAMETERS[name], PATHS[name], text)
