"""The three conditions of the paper's convergence theorem, measured on one run.

After Barles and Souganidis: a monotone, stable and consistent scheme converges to the viscosity
solution, if the equation has a comparison principle. What one run cannot decide is None.
"""

from dataclasses import dataclass

import numpy as np

from solver.analysis.accuracy import Run, attempt, reference_scenario, uncertainty_of
from solver.analysis.effort import stage
from solver.analysis.weights import step_weights
from solver.analysis.windows import axes_of, refined
from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes import residual
from solver.schemes.step_control import automatic_step
from solver.solution import OnProgress, Solution, SolveError, ignore_progress
from solver.solving import reference

_ROUNDING = 1 + 1e-9
_FALLS = 0.8  # halving the steps must leave at most this share of the residual; order 1 leaves ½


@dataclass(frozen=True, eq=False)
class Monotonicity:
    """The least weights of the step from each frame, and the share of nodes with a negative one."""

    t: Array
    own: Array
    neighbours: Array
    negative: Array
    courant: float  # the largest of all explicit steps, those between the frames too

    @property
    def holds(self) -> bool | None:
        if self.negative.any():
            return False
        return True if self.courant <= _ROUNDING and np.isfinite(self.own).all() else None


@dataclass(frozen=True)
class Residuals:
    """The true solution's largest residual at one time, on this grid and with all steps halved."""

    t: float
    coarse: float
    fine: float
    uncertainty: float  # what the reference's own error may add to either

    @property
    def holds(self) -> bool | None:
        """Never False: a residual that does not fall yet may do so on finer grids."""
        return self.fine + self.uncertainty <= _FALLS * (self.coarse - self.uncertainty) or None


@dataclass(frozen=True, eq=False)
class TheoremStudy:
    monotonicity: Monotonicity
    distance: float | None  # the largest |w − ũ| of the run. None if it diverged
    residuals: Residuals | None  # None if there is no true solution to put into the scheme
    unmet: list[str]  # the theorem's assumptions that the model breaks

    @property
    def conditions(self) -> dict[str, bool | None]:
        return {
            "monotone": self.monotonicity.holds,
            "stable": self.distance is not None,
            "consistent": self.residuals.holds if self.residuals else None,
        }


def study_theorem(scenario: Scenario, on_progress: OnProgress = ignore_progress) -> TheoremStudy:
    run = attempt(scenario, on_progress=stage(on_progress, 0, 2))
    try:
        residuals = halved_residuals(scenario, stage(on_progress, 1, 2))
    except (ScenarioError, SolveError):
        residuals = None
    distance = None if run.failure else _distance_from_steady(run.solution)
    return TheoremStudy(measure_monotonicity(run), distance, residuals, unmet_assumptions(scenario))


def measure_monotonicity(run: Run) -> Monotonicity:
    solution, history = run.solution, run.solution.history
    steps = (step_weights(solution, frame) for frame in range(len(solution.t)))
    rows = [(each.own.min(), each.neighbours.min(), (each.least < 0).mean()) for each in steps]
    own, neighbours, negative = np.array(rows).T
    is_explicit = solution.scenario.scheme.method == "explicit"
    courant = float(history.courant.max(initial=0)) if history and is_explicit else 0.0
    # The steps after a failed run's last frame were not measured.
    return Monotonicity(solution.t, own, neighbours, negative, np.inf if run.failure else courant)


def halved_residuals(scenario: Scenario, on_progress: OnProgress = ignore_progress) -> Residuals:
    """Halfway to the horizon, on this grid's inner nodes."""
    grid = scenario.grid
    t = (grid.start + grid.horizon) / 2
    dt = min(grid.dt or float(automatic_step(scenario, np.array([t]))[0]), grid.horizon - t)
    finer = refined(scenario, dict.fromkeys(axes_of(scenario), 2))
    truth = reference(reference_scenario(finer), [t, t + dt / 2, t + dt], on_progress=on_progress)
    before, halfway, after = truth.log_loss
    even, odd = ((slice(first, None, 2),) * before.ndim for first in (0, 1))
    coarse = residual(scenario, before[even], after[even], dt)
    fine = residual(finer, before, halfway, dt / 2)[odd]  # it begins at the first inner node
    uncertainty = 4 * float(uncertainty_of(truth, "w").max()) / dt
    return Residuals(t, float(np.abs(coarse).max()), float(np.abs(fine).max()), uncertainty)


def unmet_assumptions(scenario: Scenario) -> list[str]:
    """Every cost and utility that a scenario can have meets the paper's assumptions."""
    model, unmet = scenario.model, []
    variances, directions = np.linalg.eigh(model.covariance)
    riskless = directions[:, variances <= 1e-12 * variances.max()]
    if (np.abs(model.drifts @ riskless) > 1e-9 * np.abs(model.drifts).max()).any():
        unmet.append("it assumes that no position has drift without risk")
    if scenario.assets > 1:
        unmet.append("the paper proves it for one asset")
    return unmet


def _distance_from_steady(solution: Solution) -> float:
    model = solution.scenario.model
    t, *held, r = np.ix_(solution.t, *axes_of(solution.scenario).values())
    return float(np.abs(solution.w - model.w_of(model.steady_log_loss(t, tuple(held), r))).max())
