"""What every view is given, and what it gives back."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from layouts.figures.theme import Figure
from solver import Solution
from solver.analysis.accuracy import Run, Truth
from solver.arrays import Array
from solver.formats.notation import number


class Panel(NamedTuple):
    id: str
    title: str
    caption: str


@dataclass(frozen=True)
class Results:
    """The results at hand. `lacking` says why the first of those that a view wants is None."""

    run: Run
    truth: Truth | None = None
    study: Any = None
    pinned: Run | None = None
    lacking: str = ""


class Drawn(NamedTuple):
    """A panel's figure and remark. With no figure, the remark takes its place."""

    figure: Figure | None
    note: str = ""


class Picture(NamedTuple):
    answer: str
    panels: dict[str, Drawn]


def nearest(nodes: Array, value: float | None, default: int = -1) -> int:
    return default % len(nodes) if value is None else int(np.abs(nodes - value).argmin())


def unavailable(panels: tuple[Panel, ...], why: str) -> Picture:
    return Picture(why, {panel.id: Drawn(None, why) for panel in panels})


def against(truth: Solution) -> str:
    """Names a reference and its accuracy."""
    accuracy = number(truth.error_estimate or 0.0, 1)
    if truth.source == "closed form":
        return "the closed form, exact to rounding"
    if not truth.converged:
        return f"the {truth.source}, which missed its tolerance and may be off by {accuracy}"
    return f"the {truth.source}, good to {accuracy}"
