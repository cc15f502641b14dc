"""A basket from a spreadsheet's file, with a row for each asset. See docs/baskets.md.

Whatever the reader leaves out, converts or adjusts goes into its notes. Where a guess could change
the plan, it refuses the file instead.
"""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from solver.errors import ScenarioError
from solver.formats.sheets import Sheet
from solver.model.parameter import quoted
from solver.trading.basket import Basket, check_size
from solver.trading.basket_file.correlation_columns import read_correlations
from solver.trading.basket_file.headings import REQUIRED, is_header
from solver.trading.basket_file.other_columns import leave_out_other_columns
from solver.trading.basket_file.rows import check_names, leave_out_other_rows
from solver.trading.basket_file.sides import apply_sides
from solver.trading.basket_file.table import Table
from solver.trading.basket_file.terms import read_terms
from solver.trading.basket_file.totals import leave_out_totals
from solver.trading.notes import warn

EXAMPLE = Path(__file__).parents[1] / "example-basket.csv"


class BasketFile(NamedTuple):
    basket: Basket
    notes: list[str]  # a sentence for each thing that was left out, converted or adjusted


def load_basket(source: str | os.PathLike[str]) -> Basket:
    """Read a basket file, as a spreadsheet saves it.

    Whatever is left out, converted or adjusted is reported as a UserWarning.

    Args:
        source: the file's path, or "example" for the basket that comes with the package.

    Raises:
        ScenarioError: naming the row and the column at fault.
    """
    basket, notes = read_basket(source)
    warn(f"{Path(source).name}: {note}" for note in notes)
    return basket


def read_basket(source: str | os.PathLike[str]) -> BasketFile:
    if not isinstance(source, str | os.PathLike):
        raise ScenarioError("basket", f"must be a Basket or a file's path, not {quoted(source)}.")
    is_example = source == "example" and not os.path.isfile(source)
    sheet = Sheet(EXAMPLE if is_example else Path(source), is_header, ", ".join(REQUIRED))
    if is_example:
        sheet.titles.clear()  # its title is not the user's, so it needs no note
    table = Table(sheet)
    leave_out_other_rows(table)
    leave_out_totals(table)
    names = check_names(table)
    terms: dict[str, Any] = read_terms(table)
    terms["shares"] = apply_sides(table, terms["shares"])
    leave_out_other_columns(table)
    quadratic = np.all(terms.get("power", 2) == 2) and not np.any(terms.get("spread", 0))
    check_size(len(names), bool(quadratic))
    volatilities = terms.pop("volatility")
    covariance = read_correlations(table, names)
    covariance *= np.outer(volatilities, volatilities)
    return BasketFile(Basket(covariance=covariance, names=names, **terms), table.notes)
