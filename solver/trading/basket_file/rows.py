"""Which rows of a basket file are assets."""

import re
from collections.abc import Iterable

from solver.errors import ScenarioError
from solver.formats.cells import is_dash, is_missing, is_number, number_in
from solver.formats.sheets import DELIMITERS, printable
from solver.model.parameter import quoted
from solver.trading.basket import MOST_ASSETS, is_name
from solver.trading.basket_file.headings import name_key, words_of
from solver.trading.basket_file.sides import is_side_heading
from solver.trading.basket_file.table import Entry, Table
from solver.trading.notes import listed

_SIDE_SECTION = re.compile(r"\b(shorts?|buys?)\b(?! term)")
# A title must say no more than that, since it may be "Long/short fund".
_SIDE_TITLE = re.compile(r"^(shorts?|buys?)( positions?| orders?| book)?$")


def leave_out_other_rows(table: Table) -> None:
    """Leave out titles, repeated headers and rows with no terms, such as cash or a footnote."""
    if titles := [row_in_words(row.number, row.cells) for row in table.sheet.titles]:
        table.notes.insert(0, f"Left out {listed(titles)}, above the header.")
    others = [e for e in table.entries if e.repeats_header or _has_no_terms(table, e)]
    numbers = {entry.number for entry in others}
    table.entries = [entry for entry in table.entries if entry.number not in numbers]
    _refuse_sections_by_side(table, [entry for entry in others if not entry.repeats_header])
    if rows := [row_in_words(entry.number, entry.cells.values()) for entry in others]:
        table.notes.append(f"Left out {listed(rows, MOST_ASSETS)}, with no position.")
    for entry in table.entries:
        _refuse_stray_cells(table, entry)


def check_names(table: Table) -> list[str]:
    """The names of the assets, which must be printable and all differ."""
    column, seen = table.terms["name"], dict[str, int]()
    for entry in table.entries:
        if not is_name(name := table.name(entry)):
            raise table.sheet.refusal(entry.number, column, "the name is missing or unprintable.")
        if (first := seen.setdefault(name_key(name), entry.number)) != entry.number:
            problem = f"{quoted(name)} is repeated from row {first}."
            raise table.sheet.refusal(entry.number, column, problem)
    if not seen:
        raise ScenarioError("basket", "the file has no rows of assets below its header.")
    if len(seen) > MOST_ASSETS:
        raise ScenarioError("basket", f"may hold at most {MOST_ASSETS:,} assets.")
    names = {entry.number: table.name(entry) for entry in table.entries}
    if marked := [row_in_words(n, [name]) for n, name in names.items() if name.startswith("#")]:
        table.notes.append(f"Kept {listed(marked)}, since # does not make a row a comment.")
    return list(names.values())


def row_in_words(number: int, cells: Iterable[str]) -> str:
    first = next(filter(None, cells), "")
    return f"row {number}" + (f" ({printable(first)})" if first else "")


def _has_no_terms(table: Table, entry: Entry) -> bool:
    """Whether a row is plainly no asset. One whose numbers are merely unknown is kept, to fail."""
    name = table.name(entry)
    if name_key(name) in table.correlations:
        return False
    # A row that was pasted with another delimiter has all its numbers in one cell.
    parts = [part.strip() for part in re.split(f"[{DELIMITERS}]", name)]
    if sum(map(is_number, parts)) >= 3 or all(map(is_number, ["", *name.split()][-3:])):
        return False
    cells = [entry.cell(column) for term, column in table.terms.items() if term != "name"]
    if re.search(r"\b(cash|total)$|^cash\b", words_of(name)):
        return all(is_missing(cell) or is_dash(cell) for cell in cells)
    return all(cell in ("", "--") or _is_prose(cell) for cell in cells)


def _is_prose(cell: str) -> bool:
    """Whether a cell is the rest of a sentence that a comma has split."""
    return bool(re.fullmatch(r"\D+ \D+ \D+", cell[:200]))


def _refuse_sections_by_side(table: Table, others: list[Entry]) -> None:
    """Refuse a line such as "Short positions", unless the rows show their sides themselves."""
    shares = (number_in(entry.cell(table.terms["shares"])) for entry in table.entries)
    is_signed = any(number and number.written < 0 for number in shares)
    if is_signed or any(map(is_side_heading, table.header.cells)):
        return
    lines = [(row.number, row.cells, _SIDE_TITLE) for row in table.sheet.titles]
    lines += [(entry.number, list(entry.cells.values()), _SIDE_SECTION) for entry in others]
    for number, cells, pattern in lines:
        for cell in cells:
            if len(cell) < 40 and pattern.search(words_of(cell)):
                problem = f"row {number}: {quoted(cell)} seems to give the side of other rows."
                problem += " Add a column 'side', or make short positions negative."
                raise ScenarioError("basket", problem)


def _refuse_stray_cells(table: Table, entry: Entry) -> None:
    """A first column with no heading is allowed: it is how data frames number their rows."""
    for column, cell in entry.cells.items():
        if column and not table.header.cell(column):
            problem = f"{quoted(cell)} stands under no heading."
            if table.sheet.delimiter == ",":
                problem += " A number with a comma in it needs quotes."
            elif entry.has_quotes and column == len(table.headings):
                problem += " R's write.table needs col.names = NA."
            raise table.sheet.refusal(entry.number, column, problem)
