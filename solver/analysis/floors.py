"""The error that refining leaves behind: what causes it, and what removes it."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from solver.analysis.accuracy_fix import helps
from solver.analysis.effort import stage
from solver.analysis.error_parts import Parts, find_parts
from solver.analysis.windows import widening
from solver.errors import ScenarioError
from solver.model.parameter import Value
from solver.model.scenario import Scenario
from solver.solution import OnProgress, ignore_progress


@dataclass(frozen=True)
class Cause:
    kind: Literal["imposed edges", "open edges", "start values", "other steps", "unknown"]
    fix: dict[str, Value] = field(default_factory=dict)  # changes to the scenario, if any help
    axis: str = ""  # whose open edges


def find_cause(
    scenario: Scenario, refine: str, floor: float, on_progress: OnProgress = ignore_progress
) -> Cause:
    """Whichever of the edges and the start values can account for most of the floor."""
    try:
        parts = find_parts(scenario, np.array([scenario.grid.horizon]), stage(on_progress, 0, 2))
    except ScenarioError:
        return Cause("unknown")
    # True values on the edges hide some of the grid's error, but add none.
    edges = 0.0 if scenario.scheme.boundary == "reference" else float(np.abs(parts.edges).max())
    start = float(np.abs(parts.start).max())
    if max(edges, start) < floor / 3:
        return Cause("unknown" if refine == "all" else "other steps")
    if start > edges:
        cause = Cause("start values", {"t_start": scenario.grid.start / 10, "dt": None})
    else:
        cause = edges_cause(scenario, parts)
    return tried(scenario, cause, stage(on_progress, 1, 2))


def tried(scenario: Scenario, cause: Cause, on_progress: OnProgress) -> Cause:
    """Without its fix, unless that lowers the error. One error may have been hiding another."""
    return cause if helps(scenario, cause.fix, on_progress) else replace(cause, fix={})


def edges_cause(scenario: Scenario, parts: Parts) -> Cause:
    if scenario.scheme.boundary != "open":
        return Cause("imposed edges", {"boundary": "open"})
    axis = max(parts.by_axis, key=parts.by_axis.__getitem__)
    fix = widening(scenario, {axis: parts.margins[axis]})
    return Cause("open edges", fix if axis == "r" else fix | {"dt": None}, axis)
