"""A column that says which positions are long and which are short."""

import re

import numpy as np

from solver.arrays import Array
from solver.model.parameter import quoted
from solver.trading.basket_file.headings import is_remark, words_of
from solver.trading.basket_file.table import Table

# The sign of the position that each word stands for. Selling is what liquidates a long.
_POSITIONS = {"long": 1, "l": 1, "short": -1}
_ORDERS = {"sell": 1, "sell to close": 1, "verkauf": 1, "vente": 1} | dict.fromkeys(
    ("buy", "b", "buy to cover", "buy to close", "cover", "kauf", "achat"), -1
)
_WORDS = _POSITIONS | _ORDERS
_SIDE_HEADING = re.compile(
    r"(order |trade |position |pos )?(side|direction)|long ?short|short long|long or short"
    r"|buy ?sell|sell buy|buy or sell|l s|b s|seite|richtung|sens"
)
_LIKELY_HEADING = re.compile(
    r"\b(side|position|pos|dir|ls|bs|action|order|type|trade|transaction)\b"
)
_FLAG_HEADING = re.compile(r"(is ?)?(short|long|buy|sell)( flag| position)?")


def is_side_heading(heading: str) -> bool:
    return bool(_SIDE_HEADING.fullmatch(words_of(heading)))


def apply_sides(table: Table, shares: Array) -> Array:
    """The shares, with the signs that a column of sides gives them."""
    found = [n for n, cells in table.filled().items() if _gives_sides(table, n, cells, shares)]
    if not found:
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
    heading = table.header.cells[column]
    if not cells or is_side_heading(heading):
        return bool(cells)
    if is_remark(heading):
        return False
    words = {place: words_of(cell) for place, cell in cells.items()}
    known = {place: word for place, word in words.items() if word in _WORDS or word == "s"}
    are_most = 2 * len(known) >= len(words)
    # Single letters are also grades and share classes, so only L beside S hints at sides.
    spelled = {place: word for place, word in known.items() if len(word) > 1}
    matters = any(_WORDS[word] * shares[place] < 0 for place, word in spelled.items())
    has_letters = set(words.values()) in ({"l", "s"}, {"b", "s"})
    if _LIKELY_HEADING.search(words_of(heading)):
        return matters or has_letters or (are_most and bool(spelled))
    is_unsigned = not (shares < 0).any()
    is_flag = _FLAG_HEADING.fullmatch(words_of(heading)) and len(set(words.values())) <= 2
    if (matters and are_most) or (is_unsigned and (is_flag or set(words.values()) == {"l", "s"})):
        problem = "this column seems to give the side. If so, head it 'side' and fill it with "
        problem += "Long and Short, or Buy and Sell. If not, head it 'note'."
        raise table.sheet.refusal(table.header.number, column, problem)
    return False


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
