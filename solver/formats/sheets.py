"""Tables as spreadsheets save them: a header, and rows of cells that hold text."""

import csv
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from solver.errors import ScenarioError
from solver.formats.cells import is_number
from solver.formats.files import decoded

DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 100
_LARGEST_FILE = 600_000_000  # bytes; enough for the largest basket, with every digit
_LONGEST_LINE = 4_000_000  # characters; a row of the largest basket has about 100,000


class Row(NamedTuple):
    number: int  # as a spreadsheet counts, from 1
    cells: list[str]
    text: str  # as the file has it

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet:
    """A table whose header is the first row that `is_header` accepts, with any delimiter.

    Rows are parsed anew on each pass, since the cells of a large table would fill the memory.
    """

    def __init__(self, path: Path, is_header: Callable[[list[str]], bool], wanted: str) -> None:
        self._text = _text_of(path)
        faults = []
        for self.delimiter in DELIMITERS:
            self.titles: list[Row] = []
            try:
                for row in filter(_is_filled, islice(self._rows(), _MOST_TITLE_ROWS)):
                    if is_header(row.cells):
                        self.header = row
                        return
                    self.titles.append(row._replace(cells=row.cells[:20]))
            except ScenarioError as fault:
                faults.append(fault)
        if len(faults) == len(DELIMITERS):
            raise faults[0]
        raise ScenarioError("basket", f"the file needs a header row with the columns {wanted}.")

    def rows(self) -> Iterator[Row]:
        """The rows below the header that are not empty."""
        return filter(_is_filled, islice(self._rows(self.header.number), self.header.number, None))

    def place(self, column: int) -> str:
        """A column's number and heading, for a message."""
        heading = printable(self.header.cell(column))
        return f"column {column + 1}" + (f" ({heading})" if heading else "")

    def refusal(self, row: int, column: int, problem: str) -> ScenarioError:
        return ScenarioError("basket", f"row {row}, {self.place(column)}: {problem}")

    def _rows(self, checked_after: float = float("inf")) -> Iterator[Row]:
        lines: list[str] = []  # of the row that is being read
        number, line_number = 1, 1

        def next_lines() -> Iterator[str]:
            for line in re.finditer(r".*\n|.+", self._text):
                if line.end() - line.start() > _LONGEST_LINE:
                    raise _too_long(line_number + len(lines))
                lines.append(line[0])
                yield line[0]

        try:
            for cells in csv.reader(next_lines(), delimiter=self.delimiter, skipinitialspace=True):
                if len(lines) > 1 and number > checked_after:
                    _check_quotes(lines, cells, self.delimiter)
                yield Row(number, [cell.strip() for cell in cells], "".join(lines))
                number, line_number = number + 1, line_number + len(lines)
                lines.clear()
        except csv.Error:
            problem = "a quote is not closed on this line, so it would swallow the rows below."
            if len(lines) == 1:
                problem = f"a cell has over {csv.field_size_limit():,} characters."
            raise ScenarioError("basket", f"row {number} (line {line_number}): {problem}") from None


def printable(text: str, longest: int = 40) -> str:
    """A user's text, short and with nothing that a terminal would act on."""
    shown = "".join(c if c.isprintable() else " " for c in text[:longest])
    return shown + "…" * (len(text) > longest)


def _is_filled(row: Row) -> bool:
    return any(row.cells)


def _check_quotes(lines: list[str], cells: list[str], delimiter: str) -> None:
    """Raise csv.Error unless a row of several lines is just a cell with line breaks in it."""
    if not "".join(lines[1:]).strip(delimiter + " \n"):
        return
    padded_quote = re.compile(f'" +(?={re.escape(delimiter)}|$)')
    tidy = (padded_quote.sub('"', line) for line in lines)
    list(csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True))

    def numeric(text: str) -> list[int]:
        parts = re.split(f"[{delimiter}\n]", text)
        return [column for column, part in enumerate(parts) if is_number(part.strip())]

    # Two ditto marks are valid quoting, but the lines between them have numbers in the same places.
    places = Counter(column for line in lines for column in numeric(line))
    holds_numbers = any(len(numeric(cell)) >= 3 for cell in cells if "\n" in cell)
    if holds_numbers and sum(count > 1 for count in places.values()) >= 3:
        raise csv.Error


def _too_long(line: int) -> ScenarioError:
    problem = f"line {line} has over {_LONGEST_LINE:,} characters, so it is no row of a table."
    return ScenarioError("basket", problem)


def _text_of(path: Path) -> str:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            if os.fstat(file.fileno()).st_size > _LARGEST_FILE:
                raise _too_large()
            content = file.read(4 * _LONGEST_LINE)  # a character has at most four bytes
            if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                raise ScenarioError("basket", "the file is a workbook. Save its sheet as CSV.")
            if file.peek(1) and b"\n" not in content and b"\r" not in content:
                raise _too_long(1)
            pieces, size = [content], len(content)
            while piece := file.read(1 << 24):  # a pipe does not tell its size
                pieces.append(piece)
                if (size := size + len(piece)) > _LARGEST_FILE:
                    raise _too_large()
    except OSError as error:
        raise ScenarioError("basket", f"cannot read {path}: {error.strerror}.") from None
    content, pieces = b"".join(pieces), []
    return re.sub("[\ufeff\u200b\x1a]", "", decoded(content))


def _too_large() -> ScenarioError:
    return ScenarioError("basket", f"the file is over {_LARGEST_FILE // 10**6} MB.")
