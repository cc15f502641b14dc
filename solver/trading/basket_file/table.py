"""A basket file as it is being read: which column holds what, its rows, and the notes so far."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from solver.errors import ScenarioError
from solver.formats.cells import Number, decimal_mark_of, is_number, number_in, read_cell
from solver.formats.sheets import Row, Sheet, printable
from solver.model.numerals import AmbiguousError
from solver.model.parameter import quoted
from solver.trading.basket import MOST_ASSETS
from solver.trading.basket_file.headings import (
    NAME_HEADINGS,
    REQUIRED,
    is_exact,
    name_key,
    read_heading,
    words_of,
)
from solver.trading.notes import listed

_MOST_ROWS = 2 * MOST_ASSETS  # leaves room for those that are no assets


@dataclass
class Entry:
    """A row without its correlations, which are too many to keep as text."""

    number: int
    cells: dict[int, str]  # by column; only those that are not empty
    width: int
    has_quotes: bool
    repeats_header: bool

    def cell(self, column: int) -> str:
        return self.cells.get(column, "")


class Table:
    """The columns are settled when it is made. Later steps take rows and other columns away."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.header = sheet, sheet.header
        self.notes: list[str] = []
        self.headings = [read_heading(cell) for cell in self.header.cells]
        self.terms: dict[str, int] = {}  # the column of each term
        for column, heading in enumerate(self.header.cells):
            if is_exact(heading):  # an asset that is named like a term may have a second column
                self.terms.setdefault(self.headings[column].term, column)
        self.terms["name"], names = self._find_names()
        self._release_correlations(names)
        self.correlations = self._find_correlations(names)  # the column of each `name_key`
        self._correlated = set(self.correlations.values()) - set(self.terms.values())
        self.entries = [self._entry(row) for row in sheet.rows()]
        self._find_other_terms()
        used = self._correlated | set(self.terms.values())
        self.others = [n for n in range(len(self.headings)) if n not in used]

    def name(self, entry: Entry) -> str:
        return " ".join(entry.cell(self.terms["name"]).split())

    def filled(self) -> dict[int, dict[int, str]]:
        """For each other column, the cells that are not empty, by their place among the entries."""
        columns: dict[int, dict[int, str]] = {column: {} for column in self.others}
        for place, entry in enumerate(self.entries):
            for column, cell in entry.cells.items():
                if column in columns:
                    columns[column][place] = cell
        return columns

    def number(self, row: int, column: int, text: str) -> Number:
        try:
            return read_cell(text, self.decimal_mark)
        except AmbiguousError as question:
            raise self.sheet.refusal(row, column, str(question)) from None
        except ValueError:
            problem = f"{quoted(text)} is not a number." if text else "the cell is empty."
            raise self.sheet.refusal(row, column, problem) from None

    @cached_property
    def marks_shown(self) -> set[str]:
        """The decimal marks that the terms show, or failing that the correlations."""
        columns = [column for term, column in self.terms.items() if term != "name"]
        cells = {entry.cell(column) for entry in self.entries for column in columns}
        marks = set(map(decimal_mark_of, cells)) - {""}
        for row in self.sheet.rows() if self._correlated and not marks else ():
            if marks := set(map(decimal_mark_of, set(map(row.cell, self._correlated)))) - {""}:
                break
        return marks

    @cached_property
    def decimal_mark(self) -> str:
        """The file's decimal mark, or nothing if it is in doubt."""
        if self.marks_shown:
            return "".join(self.marks_shown) if len(self.marks_shown) == 1 else ""
        if self.sheet.delimiter == ",":
            return "."
        # Semicolons go with decimal commas, and nobody means 200 by 200.000 beside a bare 2.
        shares = (entry.cell(self.terms["shares"]) for entry in self.entries)
        volatilities = (entry.cell(self.terms["volatility"]) for entry in self.entries)
        in_thousands = any(re.search(r"\.000\b", cell) for cell in shares)
        is_bare = not any("." in cell for cell in volatilities)
        return "," if self.sheet.delimiter == ";" and in_thousands and is_bare else ""

    def _entry(self, row: Row) -> Entry:
        cells = {n: cell for n, cell in enumerate(row.cells) if cell and n not in self._correlated}
        if (lines := row.text.strip().count("\n") + 1) > 1:
            self.notes.append(f"Read {lines} lines as row {row.number}, since quotes join them.")
        repeats_header = row.cells == self.header.cells
        return Entry(row.number, cells, len(row.cells), '"' in row.text, repeats_header)

    def _find_names(self) -> tuple[int, list[str]]:
        """The column of names, and its cells. Of several, the one that the headings repeat."""
        ranks = {word: rank for rank, word in enumerate(NAME_HEADINGS)}
        first = {}
        for column, heading in reversed(list(enumerate(self.header.cells))):
            if self.headings[column].term == "name" or not (heading or column):
                first[ranks.get(words_of(heading), len(ranks))] = column
        if not first:
            raise self._no_column("name")
        cells: dict[int, list[str]] = {column: [] for _, column in sorted(first.items())}
        for count, row in enumerate(islice(self.sheet.rows(), _MOST_ROWS + 1)):
            if count == _MOST_ROWS:
                raise ScenarioError("basket", f"may hold at most {MOST_ASSETS:,} assets.")
            for column, names in cells.items():
                names.append(row.cell(column))
        headings = {name_key(cell) for cell in self.header.cells if cell and not is_exact(cell)}
        matches = {n: len(headings & set(map(name_key, names))) for n, names in cells.items()}
        column = next(iter(cells))
        if not matches[column] and max(matches.values()) > 1:
            column = max(matches, key=matches.__getitem__)
        if column != self.terms.get("name"):
            self.notes.append(f"Took the names from {self.sheet.place(column)}.")
        return column, cells[column]

    def _release_correlations(self, names: list[str]) -> None:
        """A column Power is no term if it has the 1 of an asset Power among other correlations."""
        keys, headings = list(map(name_key, names)), list(map(name_key, self.header.cells))
        if len(set(keys) & set(headings) - {""}) < 2:
            return
        for term, column in list(self.terms.items()):
            if term not in REQUIRED and (key := headings[column]) in keys:
                own = next(islice(self.sheet.rows(), keys.index(key), None))
                alike = [n for n, heading in enumerate(headings) if heading == key]
                ones = [n for n in alike if (cell := number_in(own.cell(n))) and cell.value == 1]
                if ones == [column] and len(alike) == 1:
                    del self.terms[term]
                elif ones == [column]:
                    self.terms[term] = alike[1]

    def _find_correlations(self, names: list[str]) -> dict[str, int]:
        """The column under each asset's name, which R may have changed from 5-A to X5.A."""
        keys, columns = set(map(name_key, names)) - {""}, {}
        taken = set(self.terms.values())
        free = [(n, cell) for n, cell in enumerate(self.header.cells) if cell and n not in taken]
        for column, heading in free:
            key = name_key(heading)
            if key in columns or (key not in keys and is_exact(heading) and key != "name"):
                raise self.sheet.refusal(self.header.number, column, "this heading is repeated.")
            if key in keys:
                columns[key] = column
        forms = {key: ("" if key[0].isalpha() else "x") + _letters(key) for key in keys}
        counts = Counter(forms.values())
        unique = {form: key for key, form in forms.items() if form and counts[form] == 1}
        matched = []
        for column, heading in free:
            found = unique.get(_letters(heading)) or unique.get("x" + _letters(heading))
            if found and found not in columns and name_key(heading) not in keys:
                columns[found] = column
                matched.append(self.sheet.place(column))
        if matched:
            self.notes.append(f"Matched {listed(matched)} to names, apart from punctuation.")
        return columns

    def _find_other_terms(self) -> None:
        """Columns of numbers under a synonym, or under a heading with a unit."""
        found: dict[str, int] = {}
        for column, heading in enumerate(self.headings):
            if not heading.term or heading.term in self.terms or column in self._correlated:
                continue
            has_numbers = any(is_number(entry.cell(column)) for entry in self.entries)
            if has_numbers and (first := found.setdefault(heading.term, column)) != column:
                problem = f"this and {self.sheet.place(first)} could each be {heading.term!r}."
                problem += f" Head the right one just {heading.term!r}."
                raise self.sheet.refusal(self.header.number, column, problem)
        self.terms |= found
        self.notes += [f"Took the {term} from {self.sheet.place(n)}." for term, n in found.items()]
        for term in REQUIRED:
            if term not in self.terms:
                raise self._no_column(term)

    def _no_column(self, term: str) -> ScenarioError:
        found = listed([printable(cell) for cell in self.header.cells if cell])
        problem = f"row {self.header.number} has no column {term!r}, only {found}."
        return ScenarioError("basket", problem)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", name_key(text))
