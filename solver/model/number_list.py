"""A parameter that is several numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solver.errors import ScenarioError
from solver.model.parameter import Parameter, Value, quoted, refuse_durations


@dataclass(frozen=True, kw_only=True)
class NumberList(Parameter):
    """The bounds hold for each number. As text it is -1,0,2.5 or -1 0 2,5 or -1; 0; 2,5."""

    lengths: range

    def checked(self, path: str, value: object) -> Value:
        if value is None and self.when_omitted:
            return None
        return self._each(path, value, self._number.checked)

    def read(self, path: str, given: object) -> Value:
        if self._is_omitted(given):
            return None
        items = _split(path, given) if isinstance(given, str) else given
        return self._each(path, items, self._number.read)

    @property
    def _number(self) -> Parameter:
        details = {name: part for name, part in vars(self).items() if name != "lengths"}
        return replace(Parameter(**details), when_omitted="")

    def _each(self, path: str, items: object, check: Callable[[str, object], Any]) -> Value:
        if getattr(items, "ndim", None) == 1:  # an array, or a column of a data frame
            refuse_durations(path, items)
            items = list(np.asarray(items))
        wanted = f"a list of {self.lengths[0]} to {self.lengths[-1]} numbers"
        if not isinstance(items, Sequence) or isinstance(items, str | bytes):
            raise ScenarioError(path, f"must be {wanted}, not {quoted(items)}.")
        if len(items) not in self.lengths:
            raise ScenarioError(path, f"must be {wanted}, but it has {len(items)}.")
        numbers = []
        for place, item in enumerate(items, 1):
            try:
                numbers.append(check(path, item))
            except ScenarioError as error:
                raise ScenarioError(path, f"item {place}: {error.problem}") from None
        return tuple(numbers)


def declare_list(**details: Any) -> Any:
    """A dataclass field that carries its NumberList."""
    return field(default=details["default"], metadata={"parameter": NumberList(**details)})


def _split(path: str, given: str) -> list[str]:
    """Commas separate only where nothing else does, since a comma may be a decimal one."""
    text = given.strip()
    text = (text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text).strip().rstrip(",;")
    if re.search(r"[;\t]", text):
        return re.split(r"[;\t]", text)
    if not re.search(r",\s|\s,", text):
        return text.split(",") if len(text.split()) == 1 else text.split()
    if re.search(r"\d,\d", text):
        problem = f"it is not clear which commas in {quoted(text)} separate numbers."
        raise ScenarioError(path, f"{problem} Put semicolons between them.")
    return text.split(",")


def out_of_order(low: float, high: float, closest: float) -> str:
    """What is wrong with two neighbours in a list that must rise, or ""."""
    if high == low:
        return f"must rise, but {quoted(low)} is repeated."
    if high < low:
        return f"must be sorted in rising order, but {quoted(high)} comes after {quoted(low)}."
    if high - low < closest:
        return f"must be at least {closest:.3g} apart, and {low!r} and {high!r} are not."
    return ""
