"""The columns that a basket does not use. They are left out, unless that could change the plan."""

import difflib
import re

from solver.formats.cells import CURRENCY, currency_code, is_missing, is_number, number_in
from solver.model.parameter import quoted
from solver.trading.basket_file.headings import NAME_HEADINGS, NUMBERS, is_remark, words_of
from solver.trading.basket_file.table import Table
from solver.trading.basket_file.terms import ONE_CURRENCY
from solver.trading.notes import listed

_MOST_NAMED = 100  # columns in the note
_OTHER_NAMES = {
    "drift": ("mu", "μ", "alpha", "expected return"),
    "spread": ("epsilon", "ε", "bid ask"),
    "power": ("exponent",),
    "permanent_impact": ("gamma", "γ", "permanent", "perm"),
}
_CURRENCY_HEADING = re.compile(
    r"((price|local|trading|quote) )?(currency|ccy|curr|crncy|währung|devise)( code)?"
)
_FACTOR_HEADING = re.compile(
    r"\b(multiplier|mult|contract size|point value|fx|exchange rate|sign)\b"
)
_CORRELATION_HEADING = re.compile(r"\b(corr?|correl|correlations?|rho|ρ|cov|covariances?)\b")
_SPLIT_NUMBER = re.compile(r"[$€£(-]*\d{1,3},\d{3}(\.\d+)?\)?")
_SPLIT_DECIMAL = re.compile(r"-?\d+,\d+(%|[eE]-?\d+)?")


def leave_out_other_columns(table: Table) -> None:
    filled = table.filled()
    for column, cells in filled.items():
        if cells and (problem := _why_it_matters(table, column, list(cells.values()))):
            raise table.sheet.refusal(table.header.number, column, problem)
    if len(table.entries) > 1 and not table.correlations:
        _refuse_unmatched_correlations(table, filled)
    if table.sheet.delimiter == ",":
        _refuse_split_numbers(table, filled)
    places = [table.sheet.place(n) for n, cells in filled.items() if cells or table.header.cell(n)]
    if places:
        table.notes.append(f"Left out {listed(places, _MOST_NAMED)}.")


def _why_it_matters(table: Table, column: int, cells: list[str]) -> str:
    """The refusal of a column that the user may have meant to count, or nothing."""
    words = words_of(table.header.cells[column])
    if is_remark(words):
        return ""
    are_currencies = all(map(CURRENCY.fullmatch, cells)) and words not in NAME_HEADINGS
    if are_currencies or _CURRENCY_HEADING.fullmatch(words):
        # London's GBp are pence, so there the case matters.
        codes = {c if c == "GBp" else currency_code(c.upper()) for c in cells if not is_missing(c)}
        if len(codes) > 1:
            currencies = listed([quoted(code) for code in sorted(codes)])
            return f"the assets are in {currencies}. {ONE_CURRENCY} Then head this column 'note'."
    amounts = [cell for cell in cells if is_number(re.sub(r"(?<=\d) ?[^\W\d]+$", "", cell[:99]))]
    if not amounts:
        return ""
    otherwise = "To leave it out, head it 'note'."
    if _FACTOR_HEADING.search(words) and any(n and n.value != 1 for n in map(number_in, amounts)):
        return f"this factor would not be applied. Work it into the other columns. {otherwise}"
    if _CORRELATION_HEADING.search(words) and not table.correlations and len(table.entries) > 1:
        return f"correlations go in one column under each asset's name. {otherwise}"
    for term in sorted(NUMBERS.keys() - table.terms.keys()):
        spelled = term.replace("_", " ")
        is_mentioned = any(f" {w} " in f" {words} " for w in (spelled, *_OTHER_NAMES.get(term, ())))
        if is_mentioned or spelled in words or difflib.get_close_matches(words, [spelled], 1, 0.75):
            return f"this heading is unknown. Did you mean {term!r}? {otherwise}"
    return ""


def _refuse_unmatched_correlations(table: Table, filled: dict[int, dict[int, str]]) -> None:
    """Refuse columns that look like a matrix of correlations, though they name no assets."""
    size, diagonal, lengths, telling = len(table.entries), set(), set(), []
    for column, cells in filled.items():
        numbers = {n: number_in(cell) for n, cell in cells.items() if not is_missing(cell)}
        values = {n: number.value for n, number in numbers.items() if number}
        if not values or len(values) < len(numbers) or max(map(abs, values.values())) > 1.001:
            continue
        if not is_remark(table.header.cells[column]):
            diagonal.add(next((n for n, value in values.items() if value > 0.999), -1))
            lengths.add(len(values))
            telling += [column] * any(value not in (0, 1) for value in values.values())
    is_triangle = size > 2 and lengths >= set(range(1, size))
    if telling and (len(diagonal - {-1}) >= min(size, 3) or is_triangle):
        problem = "this looks like correlations, but its heading is no asset's name."
        raise table.sheet.refusal(table.header.number, telling[0], problem)


def _refuse_split_numbers(table: Table, filled: dict[int, dict[int, str]]) -> None:
    """Refuse a row in which 1,500 without quotes has pushed a number into an unused column."""
    for column in sorted(n for term, n in table.terms.items() if term != "name"):
        spare = next((n for n in table.others if n > column), None)
        if spare is None:
            return
        pushed = [place for place, cell in filled[spare].items() if is_number(cell)]
        is_for_text = is_remark(table.header.cells[spare]) or 2 * len(pushed) <= len(table.entries)
        for entry in (table.entries[place] for place in pushed):
            joined = f"{entry.cell(column)},{entry.cell(column + 1)}"
            has_point = any("." in entry.cell(n) for n in table.terms.values())
            fits = _SPLIT_NUMBER.fullmatch(joined) or (
                _SPLIT_DECIMAL.fullmatch(joined) and not has_point
            )
            if fits and not entry.has_quotes and (is_for_text or entry.width > len(table.headings)):
                problem = f"is {joined} one number? A number with a comma in it needs quotes."
                problem += (
                    f" If it is two, put quotes around the cell in {table.sheet.place(spare)}."
                )
                raise table.sheet.refusal(entry.number, column, problem)
