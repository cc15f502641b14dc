"""A run as far as it got, and the truth to measure it against."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.model.utility import Mixture
from solver.references.bracket import bracket
from solver.solution import OnProgress, Solution, SolveError, ignore_progress
from solver.solving import reference, solve


@dataclass(frozen=True, eq=False)
class Run:
    """A solve's frames; if it diverged, those before that, and the message."""

    solution: Solution
    failure: str = ""


@dataclass(frozen=True, eq=False)
class Truth:
    """The best known solution and, for a mixture, rigorous lower and upper bounds of its w."""

    solution: Solution
    bounds: tuple[Array, Array] | None = None


def attempt(
    scenario: Scenario, times: Array | None = None, on_progress: OnProgress = ignore_progress
) -> Run:
    try:
        return Run(solve(scenario, times, on_progress=on_progress))
    except SolveError as error:
        if error.partial is None:
            raise
        return Run(error.partial, str(error))


def reference_scenario(scenario: Scenario) -> Scenario:
    """The scenario to take the reference of. Scenarios with the same truth give the same one."""
    # Measured against itself, the precise method would show no error at all.
    scheme = scenario.scheme
    tolerance = max(scheme.tolerance / 100, 1e-12) if scheme.method == "precise" else 1e-6
    return Scenario(scenario.model, scenario.grid).replace(dt=None, tolerance=tolerance)


def find_truth(
    scenario: Scenario, times: Array, on_progress: OnProgress = ignore_progress
) -> Truth:
    solution = reference(scenario, times, on_progress=on_progress)
    if not isinstance(scenario.model.utility, Mixture):
        return Truth(solution)
    lower, upper = bracket(scenario, times, on_progress)
    return Truth(solution, (scenario.model.w_of(lower), scenario.model.w_of(upper)))


def pointwise_error(w: Array, true_w: Array, kind: str) -> Array:
    """The "signed", "absolute" or "relative" error; the last is NaN where the true w is 0."""
    error = w - true_w
    if kind == "relative":
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratio = np.abs(error / true_w)
        return np.where(np.isfinite(ratio), ratio, np.nan)
    return np.abs(error) if kind == "absolute" else error


def largest(values: Array) -> tuple[int, ...]:
    """The index of the largest magnitude, ignoring holes."""
    flat = np.argmax(np.fmax(np.abs(values), -1.0))
    return tuple(int(index) for index in np.unravel_index(flat, values.shape))
