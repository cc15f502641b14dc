"""Tables as spreadsheets save them: cells of text, and numbers in the file's own style."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from solver.errors import ScenarioError
from solver.model.numerals import AmbiguousError, read_number

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 100
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")
# 1,500 and 1.500 are each 1.5 in some countries and 1500 in others.
_AMBIGUOUS = re.compile(r"[+−-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL_MARK = re.compile(r"([.,])(?:\d{1,2}|\d{4,})(?!\d)|(?<![\d.,])0?([.,])\d|\d{4}([.,])\d")
_GROUP_MARK = re.compile(r"([.,])\d{3}\1\d{3}")
_CURRENCY = re.compile(r"[$€£¥]")


class Row(NamedTuple):
    number: int  # as a spreadsheet counts, from 1
    cells: list[str]


class Sheet:
    """The header is the first row that `is_header` accepts. It also shows the delimiter."""

    def __init__(self, text: str, is_header: Callable[[list[str]], bool]) -> None:
        self._text = text
        self.header: Row | None = None
        self.delimiter = ","
        for delimiter in _DELIMITERS:
            try:
                top = self._rows(delimiter, last=_MOST_TITLE_ROWS)
                self.header = next(row for row in top if is_header(row.cells))
            except (StopIteration, ScenarioError):
                continue
            self.delimiter = delimiter
            break

    def rows(self) -> Iterator[Row]:
        """Those below the header that are not empty."""
        assert self.header
        return (row for row in self._rows(self.delimiter) if row.number > self.header.number)

    def _rows(self, delimiter: str, last: float = math.inf) -> Iterator[Row]:
        lines = (line[0] for line in re.finditer(r".*\n|.+", self._text))
        number = 0
        try:
            for number, cells in enumerate(
                csv.reader(lines, delimiter=delimiter, skipinitialspace=True), start=1
            ):
                if number > last:
                    return
                if any(stripped := [cell.strip() for cell in cells]):
                    yield Row(number, stripped)
        except csv.Error:
            raise ScenarioError("", f"Row {number + 1} has a quote that is never closed.") from None


def decimal_marks(text: str) -> set[str]:
    """The decimal marks that some numbers, with spaces between them, plainly show."""
    marks = {"".join(groups) for groups in set(_DECIMAL_MARK.findall(text))}
    return marks | {"," if mark == "." else "." for mark in set(_GROUP_MARK.findall(text))}


def read_cell(text: str, marks: Callable[[], set[str]]) -> float:
    """A number, perhaps as a percentage, with a currency sign, or negative in brackets.

    `marks` gives the decimal marks of the file, which settle what 1,500 means. Raises ValueError.
    """
    if _PLAIN.fullmatch(text) and not _AMBIGUOUS.fullmatch(text):
        return float(text)
    text, scale = _CURRENCY.sub("", text).strip(), 1.0
    if text.startswith("(") and text.endswith(")"):
        text, scale = text[1:-1].strip(), -1.0
    if text.endswith("%"):
        text, scale = text[:-1].strip(), 100 * scale
    if ambiguous := _AMBIGUOUS.fullmatch(text):
        mark = ambiguous[1]
        if len(marks()) != 1:
            raise AmbiguousError(
                f"{text} may mean {text.replace(mark, '')} or {text}0. Write one of those."
            )
        text = text.replace(mark, "." if mark in marks() else "")
    return read_number(text) / scale
