"""A scenario's axes by name, and the same window made wider or finer."""

from collections.abc import Mapping

from solver.arrays import Array
from solver.model.asset_names import names_of
from solver.model.parameter import Value
from solver.model.scenario import Scenario


def axes_of(scenario: Scenario) -> dict[str, Array]:
    """The nodes of one frame, in the order of its indices."""
    names = (*names_of("x", scenario.assets), "r")
    return dict(zip(names, (*scenario.positions, scenario.grid.r), strict=True))


def widening(scenario: Scenario, margins: Mapping[str, int]) -> dict[str, Value]:
    """The changes that add so many nodes at both ends of the named axes, and keep the others."""
    changes: dict[str, Value] = {}
    for name, nodes in axes_of(scenario).items():
        if margin := margins.get(name, 0):
            reach = margin * float(nodes[-1] - nodes[0]) / (len(nodes) - 1)
            changes[f"n{name}"] = len(nodes) + 2 * margin
            changes[f"{name}_max"] = float(f"{nodes[-1] + reach:.15g}")
            if name == "r":
                changes["r_min"] = float(f"{nodes[0] - reach:.15g}")
    return changes


def refined(scenario: Scenario, factors: Mapping[str, int]) -> Scenario:
    """The same window, with each cell of the named axes cut into so many."""
    counts = {name: len(nodes) for name, nodes in axes_of(scenario).items()}
    return scenario.replace(
        **{f"n{name}": (count - 1) * factors.get(name, 1) + 1 for name, count in counts.items()}
    )


def middle(frames: Array, scenario: Scenario) -> Array:
    """The scenario's own nodes, out of frames on a widened window."""
    sizes = zip(frames.shape[1:], scenario.shape, strict=True)
    return frames[:, *(slice((size - count) // 2, (size + count) // 2) for size, count in sizes)]


def worst_by_frame(error: Array) -> Array:
    return abs(error).reshape(len(error), -1).max(axis=1)
