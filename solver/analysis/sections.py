"""The quantities of the paper's figures, over (t, x) at a revenue that need not be a node."""

from dataclasses import dataclass

import numpy as np

from solver.analysis.accuracy import attempt, pointwise_error, reference_scenario
from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.grid import Grid
from solver.model.scenario import Scenario
from solver.schemes import residual
from solver.solution import OnProgress, ignore_progress
from solver.solving import reference

QUANTITIES = (
    "true w",
    "w",
    "absolute error",
    "relative error",
    "residual per step",
    "residual per unit time",
)
_TIMES = 48
_QUOTED_TIMES = (0.25, 2.0)  # the paper states bounds from these on


@dataclass(frozen=True, eq=False)
class CrossSection:
    t: Array
    x: Array
    r: float
    values: Array  # [t, x]
    failure: str = ""  # if the run diverged, and so ends early


def cross_section(
    scenario: Scenario, quantity: str, r: float, on_progress: OnProgress = ignore_progress
) -> CrossSection:
    """One of QUANTITIES. Only a scheme's own values are interpolated between the nodes in r."""
    grid = scenario.grid
    if quantity not in QUANTITIES:
        raise ScenarioError("quantity", f"must be one of {', '.join(QUANTITIES)}.")
    if scenario.assets > 1:
        raise ScenarioError("model.assets", "must be 1: the paper's figures have one asset.")
    if not grid.r_min <= r <= grid.r_max:
        raise ScenarioError("r", f"must lie in the window, from {grid.r_min:g} to {grid.r_max:g}.")
    times = _times(grid)
    # A node at r itself, with a neighbour on each side.
    around = scenario.replace(r_min=r - grid.dr, r_max=r + grid.dr, nr=3)
    if quantity.startswith("residual"):
        return _residual(around, times, r, quantity == "residual per step", on_progress)

    def true_w(times: Array) -> Array:
        return reference(reference_scenario(around), times, on_progress=on_progress).w[:, :, 1]

    if quantity == "true w":
        return CrossSection(times, grid.x, r, true_w(times))
    run = attempt(scenario, times, on_progress)
    times = run.solution.t
    values = run.solution.at(times[:, None], grid.x, r).w
    if quantity != "w":
        values = pointwise_error(values, true_w(times), quantity.removesuffix(" error"))
    return CrossSection(times, grid.x, r, values, run.failure)


def _times(grid: Grid) -> Array:
    """Evenly spread on a log scale. With a fixed Δt they are whole steps, the first among them."""
    times = np.append(np.geomspace(grid.start, grid.horizon, _TIMES)[:-1], _QUOTED_TIMES)
    if grid.dt is not None:
        steps = np.append(np.ceil((times - grid.start) / grid.dt - 1e-9), 1)
        times = grid.start + steps * grid.dt
    inside = (times >= grid.start) & (times < grid.horizon * (1 - 1e-9))
    return np.append(np.unique(times[inside]), grid.horizon)


def _residual(
    around: Scenario, times: Array, r: float, per_step: bool, on_progress: OnProgress
) -> CrossSection:
    """What the true solution leaves over in the step that begins at each time."""
    grid = around.grid
    if grid.dt is None or around.scheme.method == "precise":
        raise ScenarioError(
            "grid.dt", "a residual needs one of the paper's schemes and a fixed Δt."
        )
    longer = reference_scenario(around).replace(horizon=grid.horizon + grid.dt)
    truth = reference(longer, np.append(times, times + grid.dt), on_progress=on_progress)
    steps = zip(*np.split(truth.log_loss, 2), strict=True)
    values = np.array([residual(around, old, new, grid.dt)[:, 0] for old, new in steps])
    return CrossSection(times, grid.x[1:-1], r, values * (grid.dt if per_step else 1.0))
