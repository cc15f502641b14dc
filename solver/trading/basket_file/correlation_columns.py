"""The correlations in a basket file: the whole matrix, or either triangle."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.formats.cells import decimals_of, is_dash, is_missing, number_in
from solver.formats.sheets import Row
from solver.model.parameter import quoted
from solver.trading.basket_file.headings import name_key
from solver.trading.basket_file.table import Table
from solver.trading.correlations import (
    NEGLIGIBLE,
    SINGLE_PRECISION,
    adjustment_note,
    impossible_correlation,
    nearest_valid,
    rounding_of,
    worst_correlation,
)


def read_correlations(table: Table, names: list[str]) -> Array:
    """A valid matrix. Assets are uncorrelated if no column has the name of one."""
    if not table.correlations:
        return np.eye(len(names))
    columns = [table.correlations.get(name_key(name)) for name in names]
    rows = [entry.number for entry in table.entries]
    given = np.empty((len(names),) * 2)
    for asset, row in enumerate(_asset_rows(table)):
        given[asset] = [np.nan if n is None else _correlation(table, row, n) for n in columns]

    def refuse(faults: Any, problem: str) -> None:
        for i, j in faults[:1]:
            if np.isnan(given[i, j]) and not np.isnan(given[j, i]):
                i, j = j, i
            pair = f"the correlation of {quoted(names[i])} with {quoted(names[j])}"
            details = problem.format(own=given[i, j], mirror=given[j, i], row=rows[j])
            if (column := columns[j]) is None:
                details += f" There is no column {quoted(names[j])}."
                raise ScenarioError("basket", f"row {rows[i]}: {pair} {details}")
            raise table.sheet.refusal(rows[i], column, f"{pair} {details}")

    off_one = np.nan_to_num(np.abs(np.diag(given) - 1))
    refuse(
        [(n, n) for n in np.flatnonzero(off_one > SINGLE_PRECISION)], "must be 1, not {own:.10g}."
    )
    np.fill_diagonal(given, 1.0)
    beyond = np.argwhere(np.abs(given) > 1 + SINGLE_PRECISION)
    refuse(beyond, "must be from -1 to 1, not {own:.10g}.")
    asymmetric = np.argwhere(np.abs(given - given.T) > SINGLE_PRECISION)
    refuse(asymmetric, "is {own:.10g} here, but {mirror:.10g} in row {row}: it is asymmetric.")
    whole = np.where(np.isnan(given), given.T, given)
    # Point to the gap in the triangle that the file fills in.
    lower = np.isfinite(np.tril(given)).sum() >= np.isfinite(np.triu(given)).sum()
    refuse(np.argwhere((np.tril if lower else np.triu)(np.isnan(whole))), "is missing.")
    if (moved := max(off_one.max(), np.abs(whole - whole.T).max() / 2)) > NEGLIGIBLE:
        note = f"Moved correlations by up to {moved:.2g}, to be symmetric with a diagonal of 1."
        table.notes.append(note)
    whole = (whole + whole.T) / 2
    if not impossible_correlation(whole):
        return whole
    rounding = rounding_of(whole, _written_decimals(table))
    if (valid := nearest_valid(whole, rounding)) is None:
        reason = "given those before it: some portfolio would have a negative variance."
        reason += f" Rounding by {rounding:g} does not explain that."
        refuse([worst_correlation(whole, rounding)], f"is {{own:g}}, which is impossible {reason}")
    assert valid is not None
    table.notes.append(adjustment_note(whole, valid))
    return valid


def _asset_rows(table: Table) -> Iterator[Row]:
    numbers = {entry.number for entry in table.entries}
    return (row for row in table.sheet.rows() if row.number in numbers)


def _correlation(table: Table, row: Row, column: int) -> float:
    if not (text := row.cell(column)):
        return np.nan
    try:
        return table.number(row.number, column, text).value
    except ScenarioError:
        if is_missing(text) or is_dash(text):
            return np.nan
        raise


def _written_decimals(table: Table) -> int:
    """The decimals that the first rows show, since 0.900 is known better than 0.9."""
    rows = islice(_asset_rows(table), 20)
    cells = {row.cell(column) for row in rows for column in table.correlations.values()}
    large = (
        cell for cell in cells if (number := number_in(cell)) and 0.1 <= abs(number.value) < 0.999
    )
    return max(map(decimals_of, large), default=0)
