"""Two scenarios side by side, on grids that need not match."""

import numpy as np

from solver.arrays import Array
from solver.model.parameter import Value
from solver.model.scenario import Scenario
from solver.solution import Solution


def changes(before: Scenario, after: Scenario) -> dict[str, tuple[Value, Value]]:
    """The parameters that differ. One that only the other utility has counts as None."""
    old, new = before.values(), after.values()
    names = old | new
    return {n: (old.get(n), new.get(n)) for n in names if old.get(n) != new.get(n)}


def resample(solution: Solution, field: Array, x: Array, r: Array) -> Array:
    """One frame of a solution at other nodes [x, r]: bilinear inside its window, NaN outside."""
    return _along_rows(_along_rows(field, solution.x, x).T, solution.r, r).T


def _along_rows(values: Array, nodes: Array, points: Array) -> Array:
    position = (points - nodes[0]) / (nodes[1] - nodes[0])
    # Shared nodes must give their own values exactly.
    position = np.where(np.abs(position - position.round()) < 1e-9, position.round(), position)
    cell = np.clip(np.floor(position), 0, len(nodes) - 2).astype(int)
    weight = np.where((position >= 0) & (position <= len(nodes) - 1), position - cell, np.nan)
    return (1 - weight[:, None]) * values[cell] + weight[:, None] * values[cell + 1]
