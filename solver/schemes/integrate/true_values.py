"""The true solution at the start and along the edges, for `reference` edges."""

import math
from dataclasses import replace

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.references import solve_reference
from solver.schemes.boundary import GAP_POINTS, Gaps, edge_mask
from solver.schemes.levels import check_depth
from solver.solution import OnProgress, Progress

_LOG_SPACING = 0.04
MOST_GAPS = 40_000_000  # 320 MB, and several times that while they are computed


def true_start(scenario: Scenario, on_progress: OnProgress) -> Array:
    """ψ on every node at the start."""
    return _truth(scenario, np.array([scenario.grid.start]), on_progress)[0]


def true_gaps(scenario: Scenario, on_progress: OnProgress) -> Gaps:
    """ψ − ψ̃ on the nodes of `edge_mask`, from the start to the horizon."""
    model, grid = scenario.model, scenario.grid
    span = math.log(grid.horizon / grid.start)
    times = np.geomspace(grid.start, grid.horizon, math.ceil(span / _LOG_SPACING) + GAP_POINTS)
    count = math.prod(scenario.shape) - math.prod(n - 2 for n in scenario.shape)
    if count * len(times) > MOST_GAPS:
        raise ScenarioError(
            "scheme.boundary",
            f"can be reference for at most {MOST_GAPS // len(times)} nodes on the edges, and this "
            f"grid has {count}. Use open edges or fewer nodes.",
        )

    nodes = np.nonzero(edge_mask(scenario))
    values = np.empty((len(times), count))
    for axis in range(len(scenario.shape)):
        # With three nodes along this axis, the first and the last are its two edges.
        faces = _truth(_with_three_nodes(scenario, axis), times, on_progress)
        on_face = nodes[axis] % (scenario.shape[axis] - 1) == 0
        index = [along[on_face] for along in nodes]
        index[axis] = np.minimum(index[axis], 2)
        values[:, on_face] = faces[:, *index]
    check_depth(scenario, float(values.min()))
    x = tuple(x[along] for x, along in zip(scenario.positions, nodes[:-1], strict=True))
    values -= model.steady_log_loss(times[:, None], x, grid.r[nodes[-1]])
    return Gaps(values, math.log(grid.start), span / (len(times) - 1))


def _with_three_nodes(scenario: Scenario, axis: int) -> Scenario:
    grid = scenario.grid
    if axis == len(grid.axes):
        return replace(scenario, grid=replace(grid, nr=3))
    axes = tuple(replace(x, count=3) if n == axis else x for n, x in enumerate(grid.axes))
    return replace(scenario, grid=replace(grid, axes=axes))


def _truth(scenario: Scenario, times: Array, on_progress: OnProgress) -> Array:
    return solve_reference(scenario, times, lambda _: on_progress(Progress(0.0))).log_loss
