"""Does refining help? Error against step size and run time, and the scheme's consistency."""

from dataclasses import dataclass

import numpy as np

from solver.analysis.accuracy import reference_scenario, uncertainty_of
from solver.analysis.effort import expected_steps, expected_work, stage
from solver.analysis.floors import Cause, find_cause
from solver.analysis.stopwatch import Stopwatch
from solver.analysis.windows import axes_of, refined, worst_by_frame
from solver.arrays import Array, Mask
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.precise import PRECISE_METHOD
from solver.schemes import residual, solve_with_shorter_steps
from solver.schemes.step_control import automatic_step
from solver.solution import OnProgress, Solution, SolveError, ignore_progress
from solver.solving import reference, solve

_FACTORS = (1, 2, 4, 8)
_TOLERANCES = (1e-2, 1e-4, 1e-6)
_MOST_WORK = 4e9  # for each refined run, so that the whole study takes seconds


@dataclass(frozen=True)
class Floor:
    """The error of the limit that ever finer runs tend to, and their order towards that limit."""

    error: float
    order: float | None  # None if they do not change at all


@dataclass(frozen=True, eq=False)
class RefinedRuns:
    """Ever finer runs. Errors are the largest of w at the horizon, on the unrefined nodes."""

    sizes: Array  # steps as a share of the scenario's, or the precise method's tolerances
    errors: Array
    seconds: Array
    uncertainty: float  # the reference's own
    stopped: str = ""  # why there are fewer than three runs
    floor: Floor | None = None

    @property
    def known(self) -> Mask:
        """Which errors the reference is good enough to measure."""
        return self.errors > self.uncertainty

    @property
    def order(self) -> float | None:
        """The slope of log error against log size, over the errors that are known to a fifth."""
        fitted = self.errors > 5 * self.uncertainty
        if fitted.sum() < 2:
            return None
        sizes, errors = self.sizes[fitted], self.errors[fitted]
        return float(np.polyfit(np.log(sizes), np.log(errors), 1)[0])


@dataclass(frozen=True, eq=False)
class Consistency:
    """Δt × what is left when the true solution is put into the scheme, on the inner nodes."""

    t: Array
    dt: Array
    defect: Array
    uncertainty: Array  # what the reference's own error may add to it, at each time


@dataclass(frozen=True, eq=False)
class ConvergenceStudy:
    scenario: Scenario  # with the method that was refined
    truth: Solution
    by_edges: dict[str, RefinedRuns]
    by_method: dict[str, RefinedRuns]
    consistency: Consistency
    cause: Cause | None  # of the floor under the scenario's own edges, if there is one


def study_convergence(
    scenario: Scenario, refine: str, on_progress: OnProgress = ignore_progress
) -> ConvergenceStudy:
    """Refine "x" (all positions), "r", "t" or "all". The explicit scheme replaces precise."""
    if scenario.scheme.method == "precise":
        scenario = scenario.replace(method="explicit")
    own = scenario.scheme
    stages = (stage(on_progress, index, 9) for index in range(9))
    strict = reference_scenario(scenario.replace(method="precise", tolerance=_TOLERANCES[-1]))
    truth = reference(strict, [scenario.grid.horizon], on_progress=next(stages))
    by_edges = {
        edges: refine_steps(scenario.replace(boundary=edges), refine, truth, next(stages))
        for edges in dict.fromkeys([own.boundary, "paper", "open", "reference"])
    }
    by_method = {
        method: by_edges[own.boundary]
        if (method, refine) == (own.method, "all")
        else refine_steps(scenario.replace(method=method), "all", truth, next(stages))
        for method in ("explicit", "implicit")
        if method == "explicit" or scenario.assets == 1
    }
    if PRECISE_METHOD.covers(scenario.model):
        by_method["precise"] = _tighten(scenario, truth, next(stages))
    residuals = consistency(scenario, next(stages))
    floor = by_edges[own.boundary].floor
    cause = find_cause(scenario, refine, floor.error, next(stages)) if floor else None
    return ConvergenceStudy(scenario, truth, by_edges, by_method, residuals, cause)


def refine_steps(
    scenario: Scenario, refine: str, truth: Solution, on_progress: OnProgress = ignore_progress
) -> RefinedRuns:
    """Halve the chosen steps again and again, while the work stays modest."""
    errors: list[Array] = []
    seconds, stopped = [], ""
    overrun = 1.0  # imposed edges can make automatic steps many times as numerous as expected
    for index, factor in enumerate(_FACTORS):
        in_x, in_r, in_t = (factor if refine in (axis, "all") else 1 for axis in "xrt")
        factors = {name: in_r if name == "r" else in_x for name in axes_of(scenario)}
        try:
            finer = refined(scenario, factors)
            if factor > 1 and expected_work(finer) * in_t * overrun > _MOST_WORK:
                stopped = "finer runs would take too long" if len(errors) < 3 else ""
                break
            listener = stage(on_progress, index, len(_FACTORS))
            stopwatch = Stopwatch()
            run = solve_with_shorter_steps(finer, truth.t, in_t, listener)
        except (SolveError, ScenarioError) as error:
            verb = "diverges" if isinstance(error, SolveError) else "is out of range"
            stopped = f"it {verb}" + (f" when refined {factor} times" if factor > 1 else "")
            break
        seconds.append(stopwatch.seconds())
        own_nodes = (slice(None, None, every) for every in factors.values())
        errors.append(run.w[:, *own_nodes] - truth.w)
        if run.history:  # the excess grows with each halving, about as it has so far
            excess = max(1.0, run.history.steps / (expected_steps(finer) * in_t))
            overrun = excess**2
    sizes, largest = 1 / np.array(_FACTORS[: len(errors)]), np.array([_size(e) for e in errors])
    uncertainty = _size(uncertainty_of(truth, "w"))
    floor = find_floor(errors, uncertainty)
    return RefinedRuns(sizes, largest, np.array(seconds), uncertainty, stopped, floor)


def find_floor(errors: list[Array], uncertainty: float) -> Floor | None:
    """Extrapolate the errors of runs with ever halved steps, node by node, as for order 1.

    What is left is a floor if the last two extrapolations agree on it.
    """
    if len(errors) < 3:
        return None
    coarse, fine, finest = errors[-3:]
    limit, earlier = 2 * finest - fine, 2 * fine - coarse
    left, first_gain, second_gain = _size(limit), _size(fine - coarse), _size(finest - fine)
    if left <= max(3 * _size(limit - earlier), 2 * uncertainty, _size(finest) / 5):
        return None
    if max(first_gain, second_gain) < 1e-6 * left:
        return Floor(left, None)
    order = float(np.log2(first_gain / second_gain))
    # An error that merely falls slowly passes the first test too.
    return Floor(left, order) if order > 0.7 or second_gain < left / 20 else None


def _size(values: Array) -> float:
    return float(np.abs(values).max())


def _tighten(scenario: Scenario, truth: Solution, on_progress: OnProgress) -> RefinedRuns:
    errors, seconds = [], []
    for index, tolerance in enumerate(_TOLERANCES):
        precise = scenario.replace(method="precise", tolerance=tolerance)
        stopwatch = Stopwatch()
        solution = solve(precise, truth.t, on_progress=stage(on_progress, index, len(_TOLERANCES)))
        seconds.append(stopwatch.seconds())
        errors.append(np.abs(solution.w - truth.w).max())
        if not solution.converged:
            break
    stopped = "" if solution.converged else "it reached its work limit"
    sizes = np.array(_TOLERANCES[: len(errors)])
    uncertainty = _size(uncertainty_of(truth, "w"))
    return RefinedRuns(sizes, np.array(errors), np.array(seconds), uncertainty, stopped)


def consistency(scenario: Scenario, on_progress: OnProgress = ignore_progress) -> Consistency:
    """The paper's check, on one step from each frame but the last."""
    grid = scenario.grid
    starts = grid.frame_times()[:-1]
    ends = np.minimum(starts + (grid.dt or automatic_step(scenario, starts)), grid.horizon)
    times = np.concatenate([starts, ends])
    truth = reference(reference_scenario(scenario), times, on_progress=on_progress)
    steps = ends - starts
    levels = zip(*np.split(truth.log_loss, 2), steps, strict=True)
    defect = np.array([dt * residual(scenario, before, after, dt) for before, after, dt in levels])
    uncertainties = worst_by_frame(uncertainty_of(truth, "w"))
    return Consistency(starts, steps, defect, np.add(*np.split(uncertainties, 2)))
