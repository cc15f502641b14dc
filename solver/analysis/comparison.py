"""Two scenarios side by side, on grids that need not match."""

from collections.abc import Mapping

import numpy as np

from solver.analysis.windows import axes_of
from solver.arrays import Array
from solver.model.parameter import Value
from solver.model.scenario import Scenario


def changes(before: Scenario, after: Scenario) -> dict[str, tuple[Value, Value]]:
    """The parameters that differ. One that only the other scenario has counts as None."""
    old, new = before.values(), after.values()
    names = old | new
    return {n: (old.get(n), new.get(n)) for n in names if old.get(n) != new.get(n)}


def resample(scenario: Scenario, frame: Array, points: Mapping[str, Array]) -> Array:
    """A frame of the scenario at other nodes: linear inside its window, and NaN outside.

    A scenario with one asset is the slice x₂ = 0 of one with two.
    """
    own = axes_of(scenario)
    for side, (name, nodes) in reversed(list(enumerate(own.items()))):
        frame = _along(frame, side, nodes, points.get(name, np.zeros(1)))
        if name not in points:
            frame = frame.squeeze(side)
    for side, (name, nodes) in enumerate(points.items()):
        if name not in own:
            copies = np.where(nodes == 0, np.expand_dims(frame, -1), np.nan)
            frame = np.moveaxis(copies, -1, side)
    return frame


def _along(values: Array, side: int, nodes: Array, points: Array) -> Array:
    position = (points - nodes[0]) / (nodes[1] - nodes[0])
    # Shared nodes must give their own values exactly.
    position = np.where(np.abs(position - position.round()) < 1e-9, position.round(), position)
    cell = np.clip(np.floor(position), 0, len(nodes) - 2).astype(int)
    weight = np.where((position >= 0) & (position <= len(nodes) - 1), position - cell, np.nan)
    last = np.moveaxis(values, side, -1)
    return np.moveaxis((1 - weight) * last[..., cell] + weight * last[..., cell + 1], -1, side)
