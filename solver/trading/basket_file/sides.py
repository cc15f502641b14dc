"""A column that says which positions are long and which are short."""

import re

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.formats.cells import number_in
from solver.model.parameter import quoted
from solver.trading.basket_file.headings import is_remark, words_of
from solver.trading.basket_file.table import Table

# The sign of the position that each word stands for. Selling is what liquidates a long.
_POSITIONS = {"long": 1, "l": 1, "short": -1}
_SELLS = (
    *("sell", "sell to close", "verkauf", "vente", "venta", "venda", "vendita", "verkoop"),
    *("売", "売り", "卖出"),
)
_BUYS = (
    *("buy", "b", "buy to cover", "buy to close", "cover", "kauf", "achat", "compra", "acquisto"),
    *("koop", "買", "買い", "买入"),
)
_ORDERS = dict.fromkeys(_SELLS, 1) | dict.fromkeys(_BUYS, -1)
_WORDS = _POSITIONS | _ORDERS

_SIDE_HEADING = re.compile(
    r"(order |trade |position |pos )?(side|direction)|long ?short|short long|long or short"
    r"|buy ?sell|sell buy|buy or sell|l s|b s|seite|richtung|sens|lado|lato|売買|方向"
)
_LIKELY_HEADING = re.compile(
    r"\b(side|position|pos|dir|ls|bs|action|order|type|trade|transaction)\b"
)

# Hints at sides that cannot be read safely. They matter only if the shares have no signs.
_FLAG_HEADING = re.compile(r"(is ?)?(short|long|buy|sell)( flag| position| qty| quantity| shares)?")
_UNSET = ("0", "n", "no", "false", "-", "--")
_VALUE_HEADING = re.compile(r"((market|mkt|current|net) )?(value|val|mv|notional|exposure|weight)")
_CODES = ({"l", "s"}, {"+", "-"}, {"1", "-1"}, {"+1", "-1"}, {"dr", "cr"}, {"bot", "sld"})
_PHRASE = re.compile(r"\b(long|short)\b(?! (term|dated|duration))")


def is_side_heading(heading: str) -> bool:
    return bool(_SIDE_HEADING.fullmatch(words_of(heading)))


def apply_sides(table: Table, shares: Array) -> Array:
    """The shares, with the signs that a column of sides gives them."""
    columns = table.filled()
    found = [n for n, cells in columns.items() if _gives_sides(table, n, cells, shares)]
    if not found:
        for column, cells in columns.items() if (shares >= 0).all() else ():
            if _hints_at_sides(table.header.cells[column], list(cells.values())):
                raise _doubt(table, column)
        return shares
    signed = [_signed(table, column, shares) for column in found]
    for column, other in zip(found, signed, strict=True):
        for place in np.flatnonzero(other != signed[0]):
            problem = f"this side contradicts {table.sheet.place(found[0])}."
            raise table.sheet.refusal(table.entries[place].number, column, problem)
        table.others.remove(column)
    return signed[0]


def _gives_sides(table: Table, column: int, cells: dict[int, str], shares: Array) -> bool:
    """Whether a column gives the sides. One that only may is refused, if that would matter."""
    heading = words_of(table.header.cells[column])
    if not cells or is_side_heading(heading):
        return bool(cells)
    if is_remark(heading):
        return False
    words = {place: words_of(cell) for place, cell in cells.items()}
    known = {place: word for place, word in words.items() if word in _WORDS or word == "s"}
    # Single letters are also grades and share classes, so they count only as a pair.
    spelled = {place: word for place, word in known.items() if len(word) > 1}
    has_letters = set(words.values()) in ({"l", "s"}, {"b", "s"})
    matters = any(_WORDS[word] * shares[place] < 0 for place, word in spelled.items())
    if _LIKELY_HEADING.search(heading) and (
        matters or has_letters or (spelled and len(known) == len(shares))
    ):
        return True
    if matters and 2 * len(known) >= len(words):
        raise _doubt(table, column)
    return False


def _hints_at_sides(heading: str, cells: list[str]) -> bool:
    heading, kinds = words_of(heading), {cell.casefold() for cell in cells}
    if not cells or is_remark(heading):
        return False
    if _VALUE_HEADING.fullmatch(heading.removesuffix(" %").removesuffix(" market value")):
        return any(number.value < 0 for number in map(number_in, cells) if number)
    if _FLAG_HEADING.fullmatch(heading):
        means_short = "short" in heading or "buy" in heading
        return any((kind not in _UNSET) == means_short for kind in kinds)
    phrases = [[found[0] for found in _PHRASE.findall(words_of(cell))] for cell in cells]
    are_phrases = ["short"] in phrases and all(len(found) == 1 for found in phrases)
    return are_phrases or kinds in _CODES


def _doubt(table: Table, column: int) -> ScenarioError:
    problem = "this column seems to give the side. If so, make short positions negative, or say "
    problem += "Long and Short in a column 'side'. If not, head it 'note'."
    return table.sheet.refusal(table.header.number, column, problem)


def _signed(table: Table, column: int, shares: Array) -> Array:
    words = [words_of(entry.cell(column)) for entry in table.entries]
    # S is Short beside Long, and Sell beside Buy.
    hints = (
        set(words)
        if set(words) & _WORDS.keys()
        else set(words_of(table.header.cells[column]).split())
    )
    is_order, is_position = bool(hints & _ORDERS.keys()), bool(hints & _POSITIONS.keys())
    meanings = _WORDS | ({"s": 1 if is_order else -1} if is_order != is_position else {})
    is_signed = (shares < 0).any()
    first_kind = next((word in _ORDERS for word in words if word in _WORDS), is_order)
    for entry, word, held in zip(table.entries, words, shares, strict=True):
        cell, written = quoted(entry.cell(column)), entry.cell(table.terms["shares"])
        if not held and not word:
            continue
        if word == "s" and word not in meanings:
            problem = f"{cell} may mean Short or Sell. Write one of those."
        elif word not in meanings:
            problem = f"the side must be Long, Short, Buy or Sell, not {cell}."
        elif word != "s" and (word in _ORDERS) != first_kind:
            problem = "this column mixes positions (Long, Short) with orders (Buy, Sell)."
        elif meanings[word] * held < 0 and (is_signed or written.startswith("+")):
            side = "long" if meanings[word] > 0 else "short"
            problem = f"{cell} means a {side} position, which contradicts the sign of "
            problem += f"{quoted(written)}. Write all the shares without a sign."
        else:
            continue
        raise table.sheet.refusal(entry.number, column, problem)
    reading = "a Short position has negative shares"
    if is_order:
        reading = "these are orders, so Sell liquidates a long position and Buy covers a short one"
    table.notes.append(f"Took the sides from {table.sheet.place(column)}: {reading}.")
    return np.abs(shares) * [meanings.get(word, 1) for word in words] + 0.0
