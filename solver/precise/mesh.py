"""The precise method's own resolution. It follows from the model, not from the user's nodes."""

from typing import NamedTuple

from solver.arrays import Array
from solver.model.model import Model
from solver.precise import scales
from solver.precise.positions import place_positions
from solver.precise.revenues import Revenues, place_revenues

_BEST_ACCURACY = 1e-14


class Mesh(NamedTuple):
    x: Array  # without drift the solution is even, and only x ≥ 0 is kept
    revenues: Revenues
    reach: float
    start: float
    step_error: float


class Fineness(NamedTuple):
    """Two dials, 1 at the coarsest. Every source of error shrinks with one of them."""

    x: float = 1.0
    rest: float = 1.0  # the nodes and ends in ρ, the start and the time steps


def build_mesh(model: Model, x_max: float, times: Array, fineness: Fineness) -> Mesh:
    horizon = float(times[-1])
    # Falls about as fast as the error of the differences, so that neither wastes work.
    accuracy = max(1e-5 / fineness.rest**6, _BEST_ACCURACY)
    # Starting late, with no risk or drift so far, costs this power of the delay.
    delay = accuracy ** (1 / 2 if model.drift else 1 / 3)
    hurry = scales.selling_time(model, max(model.utility.aversion_limits), x_max)
    reach = scales.reach(model, horizon)
    return Mesh(
        x=place_positions(model, x_max, reach, fineness.x),
        revenues=place_revenues(model, x_max, horizon, fineness.rest, accuracy),
        reach=reach,
        start=float(delay * min(times[0], hurry)),
        # Steps at the limit of stability leave noise this large. It must not pass for error in x.
        step_error=max(accuracy / (10 * fineness.x**2), _BEST_ACCURACY),
    )
