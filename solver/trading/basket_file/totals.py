"""Rows of totals, which would otherwise be traded as one more asset."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array
from solver.formats.cells import is_dash, is_missing, read_cell
from solver.trading.basket_file.headings import name_key, words_of
from solver.trading.basket_file.rows import row_in_words
from solver.trading.basket_file.table import Table
from solver.trading.notes import listed

_WORDS = (
    r"(sub|sous|grand)?total(s|e|es|i|t|en)?|(zwischen|gesamt|end)?summe|(ins)?gesamt(ergebnis)?"
    r"|(sub)?totaal|sum|sums|summa|suma|somme|somma|soma|razem|ogółem|celkem|összesen|yhteensä"
    r"|toplam|jumlah|итого|всего|σύνολο|المجموع|合計|合计|総計|总计|總計|小計|小计|합계|총계"
    r"|portfolio|overall|net|gross|average|mean"
)
_TOTAL = re.compile(rf"^({_WORDS})\b|\b({_WORDS})$")
_COMPANY = re.compile(r"\b(s a|sa|se|ag|nv|plc|inc|corp|co|ltd|fp|etf|fund)$")
_NO_COMPANY = re.compile(r"(grand|sub) ?total")
_LONGEST_RUN = 200  # rows that a subtotal with no telling name may sum


def leave_out_totals(table: Table) -> None:
    """Leave out a row of totals that cannot be an asset, and refuse one that could be.

    A name alone proves nothing, since a company may be called Total. Nor do the shares alone,
    since 100 + 200 = 300. A row with a column of correlations is always an asset.
    """
    if not table.entries:
        return
    columns = [table.terms[term] for term in ("shares", "volatility", "impact")]
    cells = [[entry.cell(column) for column in columns] for entry in table.entries]
    values = np.array([[_written(table, cell) for cell in row] for row in cells])
    names = [table.name(entry) for entry in table.entries]
    is_named = np.array([not name or _is_named_total(name) for name in names])
    is_bare = np.array([all(is_missing(c) or is_dash(c) for c in row[1:]) for row in cells])
    is_serial = _are_serial(names)
    # A bare row of totals must not count towards the sums of the other rows.
    counted = np.where((is_named & is_bare)[:, None], 0, values)

    totals, doubtful = {}, []
    for place, entry in enumerate(table.entries):
        if name_key(names[place]) in table.correlations:
            continue
        row, own = row_in_words(entry.number, [names[place]]), values[place]
        others = np.delete(counted, place, axis=0)
        if is_named[place] and is_bare[place]:
            if _sums_shares(own[0], others[:, 0], place, fewest=1):
                totals[entry.number] = row
            continue
        has_sums = _sums_every_column(own, others, place)
        is_total = has_sums and not is_serial[place]
        if is_named[place]:
            is_total = has_sums or _fits_its_name(names[place], own, others, place)
        if is_total:
            problem = "this row sums the others, and is no asset. Remove it."
            problem += " If it is an asset, give the correlations, with a column under its name."
            raise table.sheet.refusal(entry.number, table.terms["name"], problem)
        sums_many = np.count_nonzero(others[:, 0]) > 2 and _sums_all(own[0], others[:, 0])
        if is_named[place] or has_sums or sums_many:
            doubtful.append(row)
    table.entries = [entry for entry in table.entries if entry.number not in totals]
    if totals:
        table.notes.append(f"Left out {listed(list(totals.values()))}, as totals.")
    if doubtful:
        table.notes.append(f"Kept {listed(doubtful)} as an asset. Remove any row of totals.")


def _is_named_total(name: str) -> bool:
    return bool(_TOTAL.search(words_of(name))) and not _COMPANY.search(words_of(name))


def _are_serial(names: list[str]) -> list[bool]:
    """Which names are like C or Asset 3. Made-up examples have those, and numbers that add up."""
    stems = [re.sub(r"\d+|\b[A-Za-z]$", "#", name) for name in names]
    counts = Counter(stems)
    return ["#" in stem and counts[stem] > 1 for stem in stems]


def _written(table: Table, cell: str) -> float:
    """The number as a sum would take it. A bad cell is refused later."""
    try:
        number = read_cell(cell, table.decimal_mark).value
    except ValueError:
        return 0.0
    return number if abs(number) < 1e100 else 0.0


def _fits_its_name(name: str, own: Array, others: Array, place: int) -> bool:
    """Whether a row that is named like a total has a total's numbers, or can be no company."""
    shares = others[:, 0]
    repeats_one = any(_close(own, row).all() for row in others[max(place - 1, 0) : place + 1])
    is_mean = len(shares) > 1 and np.ptp(shares) and _close(own, others.mean(axis=0)).all()
    is_sum = _sums_shares(own[0], shares, place, fewest=2)
    return bool(repeats_one or is_mean or is_sum or _NO_COMPANY.fullmatch(words_of(name)))


def _sums_every_column(own: Array, others: Array, place: int) -> bool:
    """Whether a row sums its neighbours, or sums all the shares and averages the other terms."""
    nearby = others[max(place - _LONGEST_RUN, 0) : place][::-1], others[place:][:_LONGEST_RUN]
    if any(_close(own, run.cumsum(axis=0)[1:]).all(axis=1).any() for run in nearby):
        return True
    shares, terms = others[:, 0], others[:, 1:]
    if np.count_nonzero(shares) < 2 or not _sums_all(own[0], shares):
        return False
    is_sum, varies = _close(own[1:], terms.sum(axis=0), 0.01), np.ptp(terms, axis=0) > 0
    means = terms.mean(axis=0), np.average(terms, axis=0, weights=np.abs(shares))
    is_average = _close(own[1:], np.array(means), 0.01).any(axis=0)
    return bool((is_sum | is_average).all() and (is_sum | varies).any())


def _sums_all(own: float, shares: Array) -> bool:
    """Whether `own` is the net or the gross sum."""
    return bool(_close(own, np.array([shares.sum(), np.abs(shares).sum()]), 1e-6).any())


def _sums_shares(own: float, shares: Array, place: int, fewest: int) -> bool:
    """Whether `own` sums all the shares, or a run of at least `fewest` just above or below it."""
    shares, place = shares[shares != 0], int(np.count_nonzero(shares[:place]))
    for signed in (shares, np.abs(shares)):
        sums = [run.cumsum()[fewest - 1 :] for run in (signed[:place][::-1], signed[place:])]
        whole = [signed.sum()] if len(signed) >= fewest else []
        if _close(own, np.concatenate([*sums, whole])).any():
            return True
    return False


def _close(own: Array | float, sums: Array, share: float = 1e-4) -> NDArray[np.bool_]:
    """A sum may have been rounded for display."""
    return np.asarray(np.abs(sums - own) <= share * np.abs(own))
