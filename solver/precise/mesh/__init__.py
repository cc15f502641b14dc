"""The precise method's own resolution. It follows from the model, not from the user's nodes."""

from typing import NamedTuple

from solver.arrays import Array
from solver.model.portfolios import Portfolio, portfolios
from solver.model.scenario import Scenario
from solver.precise.mesh import scales
from solver.precise.mesh.positions import place_positions
from solver.precise.mesh.revenues import RevenueNodes, place_revenues

_BEST_ACCURACY = 1e-14


class PositionNodes(NamedTuple):
    portfolio: Portfolio
    x: Array  # without drift the solution is even, and only x ≥ 0 is kept
    reach: float


class Mesh(NamedTuple):
    positions: list[PositionNodes]
    revenues: RevenueNodes
    start: float
    step_error: float


class Resolution(NamedTuple):
    """Two factors, 1 at the coarsest. Every source of error shrinks with one of them."""

    x: float = 1.0
    rest: float = 1.0  # the nodes and ends in y, the start and the time steps


def build_mesh(scenario: Scenario, times: Array, resolution: Resolution) -> Mesh:
    model, horizon = scenario.model, float(times[-1])
    windows = [(part, part.most_held(scenario.positions)) for part in portfolios(model)]
    # Falls about as fast as the error of the differences, so that neither wastes work.
    accuracy = max(1e-5 / resolution.rest**6, _BEST_ACCURACY)
    # Starting late, with no risk or drift so far, costs this power of the delay.
    delay = accuracy ** (1 / 2 if model.drifts.any() else 1 / 3)
    most = max(model.utility.aversion_limits)
    soonest = min(times[0], *(scales.selling_time(part, most, x_max) for part, x_max in windows))

    def nodes(part: Portfolio, x_max: float) -> PositionNodes:
        reach = scales.reach(part, horizon)
        return PositionNodes(part, place_positions(part, x_max, reach, resolution.x), reach)

    def variance(aversion: float) -> float:
        return sum(scales.revenue_variance(p, aversion, x_max, horizon) for p, x_max in windows)

    return Mesh(
        positions=[nodes(*window) for window in windows],
        revenues=place_revenues(model.utility, variance, resolution.rest, accuracy),
        start=float(delay * soonest),
        # Steps at the limit of stability leave noise this large. It must not pass for error in x.
        step_error=max(accuracy / (10 * resolution.x**2), _BEST_ACCURACY),
    )
