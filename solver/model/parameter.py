"""How a parameter is declared. Validation, controls, links and docs follow from that."""

import difflib
import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from solver.errors import ScenarioError

# Wide enough for any choice of units, narrow enough that products of parameters stay finite.
LARGEST = 1e15
SMALLEST = 1e-15

Value = float | int | str | None


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """A number within bounds, or one of a few named choices."""

    label: str
    help: str
    default: Value
    symbol: str = ""
    least: float = -LARGEST
    most: float = LARGEST
    integer: bool = False
    stops: tuple[float, ...] = ()  # the slider's positions
    choices: tuple[str, ...] = ()
    when_omitted: str = ""  # what None stands for, where None is allowed
    rare: bool = False

    @property
    def allowed(self) -> str:
        if self.choices:
            return "one of " + ", ".join(self.choices)
        kind = "a whole number" if self.integer else "a number"
        return f"{kind} from {self.least:.10g} to {self.most:.10g}"

    def checked(self, path: str, value: object) -> Value:
        """Return `value` in its canonical type, or raise a ScenarioError for `path`."""
        if value is None and self.when_omitted:
            return None
        hint = ""
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return value
            hint = suggestion(value, self.choices)
        elif (
            isinstance(value, numbers.Real)
            and not isinstance(value, bool)
            and self.least <= value <= self.most  # type: ignore[operator]
        ):
            number = float(value) + 0.0  # −0 would be a second spelling of 0
            if not self.integer:
                return number
            if number.is_integer():
                return int(number)
        raise ScenarioError(path, f"must be {self.allowed}, not {quoted(value)}.{hint}")


def declare(**details: Any) -> Any:
    """A dataclass field that carries its Parameter."""
    parameter = Parameter(**details)
    return field(default=parameter.default, metadata={"parameter": parameter})


@dataclass(frozen=True)
class Section:
    """One table of the scenario document. It checks its parameters when it is made."""

    path: ClassVar[str]

    def __post_init__(self) -> None:
        for name, parameter in self.parameters().items():
            value = parameter.checked(f"{self.path}.{name}", getattr(self, name))
            object.__setattr__(self, name, value)

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return {f.name: f.metadata["parameter"] for f in fields(cls) if "parameter" in f.metadata}

    def values(self) -> dict[str, Value]:
        return {name: getattr(self, name) for name in self.parameters()}

    def refuse(self, name: str, problem: str) -> ScenarioError:
        return ScenarioError(f"{self.path}.{name}", problem)


def quoted(value: object) -> str:
    """A short, one-line rendering of anything a user may have sent."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, int) and abs(value) > 1e30:
        return "a number that large"
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def suggestion(word: object, known: Iterable[str]) -> str:
    """A "did you mean" sentence with a leading space, or nothing."""
    close = difflib.get_close_matches(str(word)[:80].lower(), list(known), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def even_stops(first: float, last: float, step: float) -> tuple[float, ...]:
    count = round((last - first) / step)
    return tuple(round(first + index * step, 10) + 0.0 for index in range(count + 1))


def log_stops(first: float, last: float) -> tuple[float, ...]:
    """Round numbers that grow by about a fifth each."""
    leading = (1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8)
    decades = range(math.floor(math.log10(first)), math.ceil(math.log10(last)) + 1)
    values = (float(f"{digits}e{decade}") for decade in decades for digits in leading)
    return tuple(value for value in values if first <= value <= last)
