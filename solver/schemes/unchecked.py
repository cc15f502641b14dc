"""Explicit steps that nothing checks or stops, to show how a run blows up."""

import math
from collections.abc import Iterator

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.edges import Edges
from solver.schemes.explicit import step
from solver.schemes.levels import level_of
from solver.schemes.true_edges import true_gaps
from solver.solution import OnProgress, ignore_progress


def unchecked_steps(
    scenario: Scenario,
    t: float,
    log_loss: Array,
    dt: float,
    on_progress: OnProgress = ignore_progress,
) -> Iterator[tuple[float, Array]]:
    """The time and w after each step from ψ at t, without end. They may hold NaN or infinity.

    It is w because ψ ceases to exist where V overshoots sup u.
    """
    model = scenario.model
    gaps = true_gaps(scenario, on_progress) if scenario.scheme.boundary == "reference" else None
    edges, level = Edges(scenario, gaps), level_of(model, log_loss)
    while True:
        with np.errstate(all="ignore"):
            level, _ = step(scenario, edges, level, t, dt)
        t += dt
        yield t, level + (math.log(model.headroom) if model.headroom else 0.0)
