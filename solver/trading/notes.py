"""Telling the user what was left out of a basket, converted or adjusted."""

import inspect
import warnings
from collections.abc import Iterable, Sequence


def listed(items: Sequence[str], most: int = 12) -> str:
    """The items as words: "a, b and c". A long list ends with a count of the rest."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def warn(notes: Iterable[str]) -> None:
    """Issue each note as a warning, from the line of the user's program that led here."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("solver."):
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, stacklevel=level)
