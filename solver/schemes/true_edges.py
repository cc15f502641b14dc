"""The true solution at the start and along the edges, for `reference` edges."""

import math

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.references import solve_reference
from solver.schemes.edges import GAP_POINTS, edge_nodes
from solver.schemes.levels import check_depth, first_row
from solver.solution import OnProgress, Progress

_LOG_SPACING = 0.04


def true_start_and_gaps(scenario: Scenario, on_progress: OnProgress) -> tuple[Array, Array]:
    """ψ on every node at the start, and ψ − ψ̃ on the edge nodes, evenly spaced in log t."""

    def truth(window: Scenario, times: Array) -> Array:
        return solve_reference(window, times, lambda _: on_progress(Progress(0.0))).log_loss

    model, grid = scenario.model, scenario.grid
    count = math.ceil(math.log(grid.horizon / grid.start) / _LOG_SPACING) + GAP_POINTS
    times = np.geomspace(grid.start, grid.horizon, count)
    rows, columns = edge_nodes(scenario)
    rows = rows + first_row(scenario)

    on_r_edges = truth(scenario.replace(nr=3), times)[:, rows, np.where(columns == 0, 0, 2)]
    on_x_edges = truth(scenario.replace(nx=3), times)[:, np.where(rows == 0, 0, 2), columns]
    on_edges = np.where(columns % (grid.nr - 1) == 0, on_r_edges, on_x_edges)
    check_depth(scenario, float(on_edges.min()))
    steady = model.steady_log_loss(times[:, None], grid.x[rows], grid.r[columns])
    return truth(scenario, times[:1])[0], on_edges - steady
