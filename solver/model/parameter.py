"""How a parameter is declared. Validation, controls, links and docs follow from that."""

import datetime
import difflib
import itertools
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from decimal import Decimal
from functools import cache
from typing import Any, ClassVar, TypeVar

import numpy as np

from solver.errors import ScenarioError
from solver.model.numerals import AmbiguousError, read_number

# Wide enough for any choice of units, narrow enough that products of parameters stay finite.
LARGEST = 1e15
SMALLEST = 1e-15

Value = float | int | str | tuple[float, ...] | None
Named = TypeVar("Named")

_WORDS_FOR_OMITTED = {"", "auto", "automatic", "none", "null"}

_OF_A_TRADE = "belongs to the trade, not to the scenario: pass it to plan, or put it under [trade]."
# Names from Almgren and Chriss's paper and from the trade, which spelling alone would misread.
_OTHER_NOTATIONS = {
    "eta": "Almgren and Chriss's η is 'impact' here.",
    "gamma": f"Almgren and Chriss's γ is 'permanent_impact' here. It {_OF_A_TRADE}",
    "lambda": "Did you mean 'impact'? Almgren and Chriss's λ is half of 'risk_aversion' here.",
    "alpha": "Almgren and Chriss's α is 'drift' here.",
    "tau": f"Almgren and Chriss's τ is the horizon over 'slices', which {_OF_A_TRADE}",
} | dict.fromkeys(("shares", "revenue", "permanentimpact", "slices", "price"), f"It {_OF_A_TRADE}")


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
    when_too_small: str = ""  # advice for a number from 0 up to `least`
    rare: bool = False
    revenue_power: int = 0  # of a utility's parameter: 1 for a revenue, −1 for an aversion
    second_asset: bool = False  # it applies only with assets = 2

    @property
    def allowed(self) -> str:
        if self.choices:
            return "one of " + ", ".join(self.choices)
        kind = "a whole number" if self.integer else "a number"
        return f"{kind} from {self.least:.10g} to {self.most:.10g}"

    def checked(self, path: str, value: object) -> Value:
        """Return `value` in its canonical type, or raise a ScenarioError for `path`."""
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value[()]
        if value is None and self.when_omitted:
            return None
        refuse_durations(path, value)
        hint = ""
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return str(value)
            hint = suggestion(value, self.choices)
        elif self.least <= (number := self._as_float(value)) <= self.most:
            if not self.integer:
                return number + 0.0  # −0 would be a second spelling of 0
            if number.is_integer():
                return int(number)
        elif self.when_too_small and 0 <= number < self.least:
            hint = f" {self.when_too_small}"
        raise ScenarioError(path, f"must be {self.allowed}, not {quoted(value)}.{hint}")

    def read(self, path: str, given: object) -> Value:
        """Check a value, first reading it from text if it is text."""
        if not isinstance(given, str):
            return self.checked(path, given)
        if self._is_omitted(given):
            return None
        text = " ".join(given.lower().split())
        if self.choices:
            return self.checked(path, text)
        try:
            number = read_number(text)
        except AmbiguousError as question:
            raise ScenarioError(path, str(question)) from None
        except ValueError:
            found = quoted(given.strip()) if text else "empty"
            raise ScenarioError(path, f"must be {self.allowed}, not {found}.") from None
        return self.checked(path, number)

    def _is_omitted(self, given: object) -> bool:
        if not (self.when_omitted and isinstance(given, str | None)):
            return False
        text = " ".join((given or "").lower().split())
        return text in {*_WORDS_FOR_OMITTED, self.when_omitted.lower()}

    def _as_float(self, value: object) -> float:
        """NaN for what is no number."""
        if type(value) is float:  # as most are
            return value
        if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
            return math.nan
        if isinstance(value, np.float32 | np.float16) and float(str(value)) in (
            self.least,
            self.most,
        ):
            return float(str(value))  # its rounding must not carry it over the limit
        try:
            return float(value)
        except (OverflowError, TypeError, ValueError):
            return math.nan


def declare(**details: Any) -> Any:
    """A dataclass field that carries its Parameter."""
    parameter = Parameter(**details)
    metadata = {"parameter": parameter}
    return field(default=parameter.default, metadata=metadata, kw_only=parameter.second_asset)


@dataclass(frozen=True)
class Section:
    """One table of the scenario document. It checks its parameters when it is made."""

    path: ClassVar[str]

    def __post_init__(self) -> None:
        for name, parameter in declared(type(self)).items():
            value = parameter.checked(f"{self.path}.{name}", getattr(self, name))
            object.__setattr__(self, name, value)

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return dict(declared(cls))

    def values(self) -> dict[str, Value]:
        return {name: getattr(self, name) for name in self.parameters()}

    def refuse(self, name: str, problem: str) -> ScenarioError:
        return ScenarioError(f"{self.path}.{name}", problem)


def declared(section: type[Section]) -> Mapping[str, Parameter]:
    """The fields made by `declare`. `parameters()` adds the names of earlier releases to them."""
    return _declared(section)  # type: ignore[arg-type]


def declared_values(section: Section) -> dict[str, Value]:
    return {name: getattr(section, name) for name in declared(type(section))}


@cache
def _declared(section: Any) -> dict[str, Parameter]:
    return {f.name: f.metadata["parameter"] for f in fields(section) if "parameter" in f.metadata}


def by_name(what: str, *groups: Iterable[tuple[str, Named]]) -> dict[str, Named]:
    """Declarations in one dictionary. A second of the same name must not replace the first."""
    found: dict[str, Named] = {}
    for name, item in itertools.chain(*groups):
        if name in found:
            raise TypeError(
                f"The {what} {name!r} is declared twice. Give the new one another name."
            )
        found[name] = item
    return found


def refuse_durations(path: str, given: object) -> None:
    """NumPy would drop the unit of a duration or a date, and make two hours equal two days."""
    if isinstance(given, float | int | str):
        return
    if isinstance(given, list | tuple):
        for item in given:
            refuse_durations(path, item)
    kind = getattr(getattr(given, "dtype", None), "kind", "")
    if kind == "O":
        refuse_durations(path, np.ravel(np.asarray(given)).tolist())
    if kind in ("m", "M") or isinstance(given, datetime.timedelta | datetime.date):
        problem = (
            "must be a plain number, not a duration or a date (timedelta, datetime). Divide by the "
            "unit of time that volatility and impact are in, as in t / np.timedelta64(1, 'D')."
        )
        raise ScenarioError(path, problem)


def quoted(value: object) -> str:
    """A short, one-line rendering of anything a user may have sent."""
    if isinstance(value, np.generic):
        value = float(value) if isinstance(value, np.floating) else value.item()
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, int) and abs(value) > 1e30:
        return "a number that large"
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def suggestion(word: object, known: Iterable[str]) -> str:
    """A "did you mean" sentence with a leading space, or nothing.

    If `known` maps names to their Parameters, it knows their symbols too: T, σ, sigma.
    """
    if "volatility" in known and (meaning := in_other_notation(word)):
        return meaning
    names = " or ".join(map(repr, likely_names(word, known)))
    return f" Did you mean {names}?" if names else ""


def in_other_notation(word: object) -> str:
    """What a well-known name is called here, as sentences with a leading space; or nothing."""
    meaning = _OTHER_NOTATIONS.get(_spelled(str(word)[:80]))
    return f" {meaning}" if meaning else ""


def likely_names(word: object, known: Iterable[str]) -> list[str]:
    """The closest name, or each whose symbol is the word in either case, such as b and B."""
    text = str(word)[:80]
    described = known.items() if isinstance(known, Mapping) else ()
    symbols = {name: p.symbol for name, p in described if isinstance(p, Parameter) and p.symbol}
    if same := [name for name, symbol in symbols.items() if _spelled(symbol) == _spelled(text)]:
        return sorted(same, key=lambda name: symbols[name] != text)
    spellings = {_spelled(symbol): name for name, symbol in symbols.items()}
    words = {name: name for name in known} | {s: n for s, n in spellings.items() if len(s) > 3}
    begun = [word for word in words if len(text) > 2 and word.startswith(text.lower())]
    return [words[word] for word in (begun or difflib.get_close_matches(text.lower(), words))[:1]]


def _spelled(symbol: str) -> str:
    """As it is typed on a plain keyboard: σ₂ is sigma2."""
    plain = re.sub(r"[\s_\\]", "", unicodedata.normalize("NFKC", symbol).lower()).replace("−", "-")
    spelled = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), plain)
    return spelled.replace("lamda", "lambda")


def even_stops(first: float, last: float, step: float) -> tuple[float, ...]:
    count = round((last - first) / step)
    return tuple(round(first + index * step, 10) + 0.0 for index in range(count + 1))


def log_stops(first: float, last: float) -> tuple[float, ...]:
    """Round numbers that grow by about a fifth each."""
    leading = (1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8)
    decades = range(math.floor(math.log10(first)), math.ceil(math.log10(last)) + 1)
    values = (float(f"{digits}e{decade}") for decade in decades for digits in leading)
    return tuple(value for value in values if first <= value <= last)
