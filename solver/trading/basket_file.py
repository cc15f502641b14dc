"""A basket from a spreadsheet's file, with a row for each asset. See docs/baskets.md."""

import os
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.formats.files import decoded, plain_key
from solver.formats.sheets import Row, Sheet, decimal_marks, read_cell
from solver.model.catalogue import PARAMETERS
from solver.model.numerals import AmbiguousError
from solver.model.parameter import quoted, suggestion
from solver.trading.basket import (
    MOST_ASSETS,
    TERMS,
    Basket,
    check_size,
    is_name,
)

from solver.trading.correlations import NEGLIGIBLE, impossible_correlation

EXAMPLE = Path(__file__).with_name("example-basket.csv")
_LARGEST_FILE = 600_000_000  # bytes; enough for the most assets, with every digit
_REQUIRED = ("name", "shares", "volatility", "impact")
_NUMBERS = TERMS | {"volatility": PARAMETERS["volatility"]}
_COLUMNS = {"name": None, **_NUMBERS}


def load_basket(source: str | os.PathLike[str]) -> Basket:
    """Read a basket file, as a spreadsheet saves it.

    Args:
        source: the file's path, or "example" for the basket that comes with the package.

    Raises:
        ScenarioError: naming the row and the column at fault.
    """
    if not isinstance(source, str | os.PathLike):
        raise ScenarioError("basket", f"must be a Basket or a file's path, not {quoted(source)}.")
    is_example = source == "example" and not os.path.isfile(source)
    sheet = Sheet(_text_of(EXAMPLE if is_example else Path(source)), _is_header)
    if sheet.header is None:
        problem = f"the file needs a header row with the columns {', '.join(_REQUIRED)}."
        raise ScenarioError("basket", problem)
    return _Reader(sheet, sheet.header).basket()


def _text_of(path: Path) -> str:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            size = os.fstat(file.fileno()).st_size or _LARGEST_FILE  # a pipe has none
            if size > _LARGEST_FILE:
                raise ScenarioError("basket", f"the file is over {_LARGEST_FILE // 10**6} MB.")
            content = file.read(size)
    except OSError as error:
        raise ScenarioError("basket", f"cannot read {path}: {error.strerror}.") from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ScenarioError("basket", "the file is a workbook. Save its sheet as CSV.")
    return re.sub("[\ufeff\u200b\x1a]", "", decoded(content))


def _is_header(cells: list[str]) -> bool:
    return len({plain_key(cell) for cell in cells} & set(_REQUIRED)) >= 2


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split())).casefold()


@dataclass
class _Reader:
    sheet: Sheet
    header: Row

    def basket(self) -> Basket:
        terms, names = self._term_columns, self._names
        self._refuse_a_total()
        correlated = self._correlation_columns()
        values: dict[str, Any] = {name: [] for name in terms if name != "name"}
        for row in self.sheet.rows():
            for name, numbers in values.items():
                numbers.append(self._term(row, name))
        quadratic = set(values.get("power", [2])) == {2} and not any(values.get("spread", []))
        check_size(len(names), quadratic)
        volatilities = np.array(values.pop("volatility"))
        covariance = self._correlations(correlated) if correlated else np.eye(len(names))
        covariance *= np.outer(volatilities, volatilities)
        return Basket(covariance=covariance, names=list(names), **values)

    @cached_property
    def _term_columns(self) -> dict[str, int]:
        """The first column under each known heading. An asset named like one may have a second."""
        columns: dict[str, int] = {}
        for column, heading in enumerate(self.header.cells):
            if plain_key(heading) in _COLUMNS:
                columns.setdefault(plain_key(heading), column)
        for name in _REQUIRED:
            if name not in columns:
                found = ", ".join(filter(None, self.header.cells[:12]))
                problem = f"row {self.header.number} has no column {name!r}, only {found}."
                raise ScenarioError("basket", problem)
        return columns

    @cached_property
    def _names(self) -> dict[str, int]:
        """Each asset's name, and the number of its row."""
        column = self._term_columns["name"]
        headed = {n for n, heading in enumerate(self.header.cells) if heading}
        names: dict[str, int] = {}
        seen: dict[str, int] = {}
        for row in self.sheet.rows():
            name = " ".join(self._cell(row, column).split())
            if not is_name(name):
                raise self._refusal(row.number, column, "the name is missing or unprintable.")
            if (first := seen.setdefault(_key(name), row.number)) != row.number:
                problem = f"{quoted(name)} is repeated from row {first}."
                raise self._refusal(row.number, column, problem)
            self._refuse_stray_cells(row, headed)
            names[name] = row.number
            if len(names) > MOST_ASSETS:
                raise ScenarioError("basket", f"may hold at most {MOST_ASSETS:,} assets.")
        if not names:
            raise ScenarioError("basket", "the file has no rows below its header.")
        return names

    def _refuse_stray_cells(self, row: Row, headed: set[int]) -> None:
        """A first column with no heading is harmless: it is how data frames number their rows."""
        for column in sorted(set(range(1, len(row.cells))) - headed):
            if row.cells[column]:
                problem = f"{quoted(row.cells[column])} stands under no heading."
                if self.sheet.delimiter == ",":
                    problem += " A number with a comma in it needs quotes."
                raise self._refusal(row.number, column, problem)

    def _correlation_columns(self) -> list[int | None]:
        """The column under each asset's name; or an empty list, if no asset has one."""
        columns: dict[str, int | None] = dict.fromkeys(map(_key, self._names))
        for column, heading in enumerate(self.header.cells):
            if not heading or column in self._term_columns.values():
                continue
            if _key(heading) in columns and columns[_key(heading)] is None:
                columns[_key(heading)] = column
            elif _key(heading) in columns or plain_key(heading) in _COLUMNS:
                raise self._refusal(self.header.number, column, "this heading is repeated.")
            elif not self._is_text(column):  # numbers under a misspelt heading must not be lost
                hint = suggestion(heading, _COLUMNS | dict.fromkeys(self._names))
                problem = f"this is no asset's name, nor one of {', '.join(_COLUMNS)}.{hint}"
                raise self._refusal(self.header.number, column, problem)
        return list(columns.values()) if set(columns.values()) != {None} else []

    def _is_text(self, column: int) -> bool:
        """Such as remarks or a sector."""
        cells = (self._cell(row, column) for row in self.sheet.rows())
        return not any(re.fullmatch(r"[\d\W]*\d([eE][\d\W]+|[\d\W]*)", cell[:99]) for cell in cells)

    def _refuse_a_total(self) -> None:
        """With no correlations to give it away, it would pass for one more asset."""
        *_, (name, number) = self._names.items()
        if len(self._names) > 2 and _key(name).rstrip(":") in ("total", "totals", "sum"):
            *others, own = (self._term(row, "shares") for row in self.sheet.rows())
            if np.isclose(sum(others), own):
                problem = "this row sums the others, and is no asset. Remove it."
                raise self._refusal(number, self._term_columns["name"], problem)

    def _term(self, row: Row, name: str) -> float:
        column = self._term_columns[name]
        if not self._cell(row, column):
            raise self._refusal(row.number, column, "the cell is empty.")
        value = self._number(row, column)
        try:
            _NUMBERS[name].checked(name, value)
        except ScenarioError as error:
            raise self._refusal(row.number, column, error.problem) from None
        return value

    def _correlations(self, columns: list[int | None]) -> Array:
        names, rows = list(self._names), list(self._names.values())
        given = np.full((len(names),) * 2, np.nan)
        for asset, row in enumerate(self.sheet.rows()):
            given[asset] = [
                self._number(row, n) if n is not None and self._cell(row, n) else np.nan
                for n in columns
            ]

        def refuse(faults: Any, problem: str) -> None:
            for i, j in faults[:1]:
                if np.isnan(given[i, j]) and not np.isnan(given[j, i]):
                    i, j = j, i
                pair = f"the correlation of {quoted(names[i])} with {quoted(names[j])}"
                details = problem.format(own=given[i, j], mirror=given[j, i], row=rows[j])
                if (column := columns[j]) is None:
                    details += f" There is no column {quoted(names[j])}."
                    raise ScenarioError("basket", f"row {rows[i]}: {pair} {details}")
                raise self._refusal(rows[i], column, f"{pair} {details}")

        diagonal = np.flatnonzero(np.abs(np.diag(given) - 1) > NEGLIGIBLE)
        refuse([(n, n) for n in diagonal], "must be 1, not {own:g}.")
        np.fill_diagonal(given, 1.0)
        beyond = np.argwhere(np.abs(given) > 1 + NEGLIGIBLE)
        refuse(beyond, "must be from -1 to 1, not {own:g}.")
        asymmetric = np.argwhere(np.abs(given - given.T) > NEGLIGIBLE)
        refuse(asymmetric, "is {own:.10g} here, but {mirror:.10g} in row {row}: it is asymmetric.")
        whole = np.where(np.isnan(given), given.T, given)
        # Point to the gap in the triangle that the file fills in.
        lower = np.isfinite(np.tril(given)).sum() >= np.isfinite(np.triu(given)).sum()
        refuse(np.argwhere((np.tril if lower else np.triu)(np.isnan(whole))), "is missing.")
        whole = (whole + whole.T) / 2
        if fault := impossible_correlation(whole):
            reason = "given those before it: some portfolio would have a negative variance."
            refuse([fault], f"is {{own:g}}, which is impossible {reason}")
        return whole

    def _cell(self, row: Row, column: int) -> str:
        return row.cells[column] if column < len(row.cells) else ""

    def _number(self, row: Row, column: int) -> float:
        try:
            return read_cell(row.cells[column], lambda: self._decimal_marks)
        except AmbiguousError as question:
            raise self._refusal(row.number, column, str(question)) from None
        except ValueError:
            problem = f"{quoted(row.cells[column])} is not a number."
            raise self._refusal(row.number, column, problem) from None

    @cached_property
    def _decimal_marks(self) -> set[str]:
        name = self._term_columns["name"]
        numbers = (" ".join(row.cells[:name] + row.cells[name + 1 :]) for row in self.sheet.rows())
        marks = {mark for text in numbers for mark in decimal_marks(text)}
        # A file with commas between its cells has decimal points, unless it shows otherwise.
        return marks or ({"."} if self.sheet.delimiter == "," else set())

    def _refusal(self, row: int, column: int, problem: str) -> ScenarioError:
        heading = self._cell(self.header, column)
        place = f"row {row}, column {column + 1}" + (f" ({heading[:40]})" if heading else "")
        return ScenarioError("basket", f"{place}: {problem}")
