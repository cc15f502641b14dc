"""Does refining help? Error against step size and run time, and the scheme's consistency."""

import time
from dataclasses import dataclass

import numpy as np

from solver.analysis.accuracy import reference_scenario
from solver.analysis.effort import expected_work, stage
from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes import residual, solve_with_shorter_steps
from solver.schemes.schedule import automatic_step
from solver.solution import OnProgress, Solution, SolveError, ignore_progress
from solver.solving import reference, solve

_FACTORS = (1, 2, 4, 8)
_TOLERANCES = (1e-2, 1e-4, 1e-6)
_MOST_WORK = 4e9  # for each refined run, so that the whole study takes seconds


@dataclass(frozen=True, eq=False)
class Refinement:
    """Ever finer runs. Errors are the largest of w at the horizon, on the unrefined nodes."""

    sizes: Array  # steps as a share of the scenario's, or the precise method's tolerances
    errors: Array
    seconds: Array
    stopped: str = ""  # why it has fewer than three rungs

    @property
    def order(self) -> float | None:
        """The slope of log error against log size."""
        if len(self.errors) < 2 or not self.errors.all():
            return None
        return float(np.polyfit(np.log(self.sizes), np.log(self.errors), 1)[0])


@dataclass(frozen=True, eq=False)
class Consistency:
    """Δt × what is left when the true solution is put into the scheme, on the inner nodes."""

    t: Array
    dt: Array
    defect: Array


@dataclass(frozen=True, eq=False)
class ConvergenceStudy:
    scenario: Scenario  # with the method that was refined
    truth: Solution
    by_edges: dict[str, Refinement]
    by_method: dict[str, Refinement]
    consistency: Consistency


def study_convergence(
    scenario: Scenario, refine: str, on_progress: OnProgress = ignore_progress
) -> ConvergenceStudy:
    """Refine "x", "r", "t" or "all". The precise method is stood in for by the explicit."""
    if scenario.scheme.method == "precise":
        scenario = scenario.replace(method="explicit")
    own = scenario.scheme
    stages = (stage(on_progress, index, 8) for index in range(8))
    strict = reference_scenario(scenario.replace(method="precise", tolerance=_TOLERANCES[-1]))
    truth = reference(strict, [scenario.grid.horizon], on_progress=next(stages))
    by_edges = {
        edges: climb(scenario.replace(boundary=edges), refine, truth, next(stages))
        for edges in dict.fromkeys([own.boundary, "paper", "open", "reference"])
    }
    by_method = {
        method: by_edges[own.boundary]
        if (method, refine) == (own.method, "all")
        else climb(scenario.replace(method=method), "all", truth, next(stages))
        for method in ("explicit", "implicit")
    }
    by_method["precise"] = _tighten(scenario, truth, next(stages))
    residuals = consistency(scenario, next(stages))
    return ConvergenceStudy(scenario, truth, by_edges, by_method, residuals)


def climb(
    scenario: Scenario, refine: str, truth: Solution, on_progress: OnProgress = ignore_progress
) -> Refinement:
    """Halve the chosen steps again and again, while the work stays modest."""
    grid = scenario.grid
    rungs: list[tuple[float, float, float]] = []
    stopped = ""
    for index, factor in enumerate(_FACTORS):
        in_x, in_r, in_t = (factor if refine in (axis, "all") else 1 for axis in "xrt")
        try:
            finer = scenario.replace(nx=(grid.nx - 1) * in_x + 1, nr=(grid.nr - 1) * in_r + 1)
            if factor > 1 and expected_work(finer) * in_t > _MOST_WORK:
                stopped = "finer runs would take too long" if len(rungs) < 3 else ""
                break
            listener = stage(on_progress, index, len(_FACTORS))
            began = time.thread_time()
            w = solve_with_shorter_steps(finer, truth.t, in_t, listener).w
        except (SolveError, ScenarioError) as error:
            verb = "diverges" if isinstance(error, SolveError) else "is out of range"
            stopped = f"it {verb}" + (f" when refined {factor} times" if factor > 1 else "")
            break
        seconds = time.thread_time() - began
        rungs.append((1 / factor, np.abs(w[:, ::in_x, ::in_r] - truth.w).max(), seconds))
    sizes, errors, run_times = np.array(rungs).reshape(-1, 3).T
    return Refinement(sizes, errors, run_times, stopped)


def _tighten(scenario: Scenario, truth: Solution, on_progress: OnProgress) -> Refinement:
    errors, seconds = [], []
    for index, tolerance in enumerate(_TOLERANCES):
        precise = scenario.replace(method="precise", tolerance=tolerance)
        began = time.thread_time()
        solution = solve(precise, truth.t, on_progress=stage(on_progress, index, len(_TOLERANCES)))
        seconds.append(time.thread_time() - began)
        errors.append(np.abs(solution.w - truth.w).max())
        if not solution.converged:
            break
    stopped = "" if solution.converged else "it reached its work limit"
    sizes = np.array(_TOLERANCES[: len(errors)])
    return Refinement(sizes, np.array(errors), np.array(seconds), stopped)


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
    return Consistency(starts, steps, defect)
