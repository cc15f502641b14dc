"""The numbers that each asset has in a basket file, in money and shares."""

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.formats.cells import PARTS, Number, is_ambiguous, is_dash
from solver.formats.notation import write_value
from solver.model.parameter import quoted
from solver.trading.basket_file.headings import NUMBERS
from solver.trading.basket_file.table import Entry, Table
from solver.trading.notes import listed

_SHARES_OF_THE_PRICE = ("volatility", "spread", "drift")
_MAY_BE_A_DASH = ("shares", "spread", "drift", "permanent_impact")
ONE_CURRENCY = "Convert all prices and costs to one currency."


def read_terms(table: Table) -> dict[str, Array]:
    """Each term that the file gives, with one checked number for each asset."""
    terms = sorted(table.terms.keys() - {"name"}, key=table.terms.__getitem__)
    rows = [[_number(table, entry, term) for term in terms] for entry in table.entries]
    numbers = dict(zip(terms, zip(*rows, strict=True), strict=True))
    _refuse_two_currencies(table, numbers)
    _note_guessed_marks(table, terms)
    values: dict[str, Array] = {}
    for term in sorted(terms, key=lambda term: term != "price"):
        values[term] = _in_money(table, term, numbers[term], values.get("price"))
        for entry, value in zip(table.entries, values[term], strict=True):
            try:
                NUMBERS[term].checked(term, float(value))
            except ScenarioError as error:
                raise table.sheet.refusal(entry.number, table.terms[term], error.problem) from None
        if dashes := [e for e in table.entries if is_dash(e.cell(table.terms[term]))]:
            table.notes.append(f"Read a dash as 0 in {_cells(table, term, dashes)}.")
    return values


def _number(table: Table, entry: Entry, term: str) -> Number:
    """A cell's number, with the unit and the currency of its heading unless it has its own."""
    column = table.terms[term]
    text, heading = entry.cell(column), table.headings[column]
    if term in _MAY_BE_A_DASH and is_dash(text):
        return Number(0.0)
    number = table.number(entry.number, column, text)
    unit = number.unit or heading.unit
    problem = ""
    if (heading.unit and (number.currency or unit != heading.unit)) or (heading.currency and unit):
        problem = "is not in the unit of its heading."
    elif unit == "bp" and term not in _SHARES_OF_THE_PRICE:
        problem = f"is in basis points, which only {listed(_SHARES_OF_THE_PRICE)} may be."
    elif term == "shares" and number.currency:
        problem = "is an amount of money, not a number of shares."
    if problem:
        raise table.sheet.refusal(entry.number, column, f"{quoted(text)} {problem}")
    return Number(number.written, unit, number.currency or heading.currency)


def _in_money(table: Table, term: str, numbers: tuple[Number, ...], price: Array | None) -> Array:
    values = np.array([number.value for number in numbers])
    relative = [n for n, number in enumerate(numbers) if number.unit]
    if not relative:
        return values
    first = numbers[relative[0]]
    where = _cells(table, term, [table.entries[n] for n in relative])
    written = write_value(first.written) + first.unit.replace("bp", " bp")
    if term in _SHARES_OF_THE_PRICE and price is not None:
        values[relative] = [
            numbers[n].written * price[n] / PARTS[numbers[n].unit] for n in relative
        ]
        example = f"{written} of {price[relative[0]]:.10g} is {values[relative[0]]:.10g}"
        rest = " The other rows are in money." if len(relative) < np.count_nonzero(values) else ""
        table.notes.append(f"Read {where} as a share of the price: {example}.{rest}")
    elif term in _SHARES_OF_THE_PRICE:
        table.notes.append(
            f"Read {written} as {first.value:.10g} in money, and so on in {where}. "
            "To mean a share of the price, add a column 'price'."
        )
    else:
        table.notes.append(f"Read {written} as just {first.value:.10g}, and so on in {where}.")
    return values


def _cells(table: Table, term: str, entries: list[Entry]) -> str:
    """Some cells of a term's column, in words."""
    place = table.sheet.place(table.terms[term])
    if len(entries) == len(table.entries):
        return place
    return f"row{'s' * (len(entries) > 1)} {listed([str(e.number) for e in entries])} of {place}"


def _refuse_two_currencies(table: Table, numbers: dict[str, tuple[Number, ...]]) -> None:
    first = None
    for term, column in numbers.items():
        for entry, number in zip(table.entries, column, strict=True):
            if number.currency:
                first = first or (number.currency, entry.number)
                if number.currency != first[0]:
                    problem = f"this is in {number.currency}, but row {first[1]} has {first[0]}."
                    problem += f" {ONE_CURRENCY}"
                    raise table.sheet.refusal(entry.number, table.terms[term], problem)


def _note_guessed_marks(table: Table, terms: list[str]) -> None:
    if len(table.marks_shown) > 1:
        table.notes.append("Some numbers have a decimal point and some a comma. Read each as such.")
    for term in terms:
        column = table.terms[term]
        for entry in table.entries:
            text = entry.cell(column)
            is_fraction = term == "shares" and table.decimal_mark in text
            if (is_fraction or not table.marks_shown) and is_ambiguous(text):
                value = table.number(entry.number, column, text).written
                mark = "point" if table.decimal_mark == "." else "comma"
                table.notes.append(
                    f"Took the file to have a decimal {mark}, so {quoted(text)} in row "
                    f"{entry.number} of {table.sheet.place(column)} is {value:.10g}."
                )
                return
