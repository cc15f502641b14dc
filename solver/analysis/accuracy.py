"""A run as far as it got, and the truth to measure it against."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from solver.arrays import Array, Mask
from solver.formats.notation import number
from solver.model.scenario import Scenario
from solver.model.scheme import Scheme
from solver.model.utility import Mixture
from solver.references.bracket import bracket
from solver.solution import DivergenceError, OnProgress, Solution, SolveError, ignore_progress
from solver.solving import reference, solve

_ROUNDING = 1e-12  # of the largest |w|: what a run's rounding errors may add up to
_SHOWS = 0.005  # an uncertainty of this share of an error reaches its second digit


@dataclass(frozen=True, eq=False)
class Run:
    """A solve's frames; if it diverged, those before that, and the message."""

    solution: Solution
    failure: str = ""
    blew_up: bool = False  # explicit steps were the cause


@dataclass(frozen=True, eq=False)
class Truth:
    """The best known solution and, for a mixture, rigorous lower and upper bounds of its w."""

    solution: Solution
    bounds: tuple[Array, Array] | None = None


@dataclass(frozen=True)
class LargestError:
    """The largest error in some region, as far as the reference can tell it."""

    size: float
    uncertainty: float  # the true figure is within this of `size`
    index: tuple[int, ...]
    at_most: float

    @property
    def unknown(self) -> bool:
        return self.uncertainty >= self.size

    def __str__(self) -> str:
        if self.unknown:
            return f"unknown (at most {number(self.at_most, 2)})"
        shows = self.uncertainty >= _SHOWS * self.size
        return number(self.size) + (f" ± {number(self.uncertainty, 1)}" if shows else "")


@dataclass(frozen=True, eq=False)
class Errors:
    """A solution minus its reference, and the reference's own uncertainty. Index it to slice it."""

    signed: Array
    uncertainty: Array

    @property
    def unknown(self) -> Mask:
        return self.uncertainty >= np.abs(self.signed)

    def __getitem__(self, index: Any) -> Self:
        return type(self)(self.signed[index], self.uncertainty[index])

    def largest(self) -> LargestError:
        sizes = np.abs(self.signed)
        size = float(sizes.max())
        # A smaller error may really be the largest, if the reference is less sure there.
        above = float((sizes - size + self.uncertainty).max())
        below = float((size - sizes + self.uncertainty).min())
        return LargestError(size, max(above, below), largest(sizes), size + above)


def measure_errors(solution: Solution, truth: Solution, quantity: str = "w") -> Errors:
    """Of "w", "log_loss", "certainty_equivalent", "rate" or "rate2", on shared times and nodes."""
    signed = getattr(solution, quantity) - getattr(truth, quantity)
    return Errors(signed, uncertainty_of(truth, quantity))


def uncertainty_of(truth: Solution, quantity: str = "w") -> Array:
    """How far one of a reference's arrays may be off, node by node."""
    if truth.uncertainty is None or truth.rate_uncertainty is None:
        raise ValueError(f"The {truth.source} has no error estimate, so it is no reference.")
    if quantity in ("rate", "rate2"):
        return truth.rate_uncertainty
    model = truth.scenario.model
    if quantity == "log_loss" or (quantity == "w" and not model.headroom):
        return truth.uncertainty
    convert = {"w": model.w_of, "certainty_equivalent": model.utility.certainty_equivalent}
    ends = (convert[quantity](truth.log_loss + sign * truth.uncertainty) for sign in (-1, 1))
    middle = getattr(truth, quantity)
    return np.maximum(*(np.abs(end - middle) for end in ends)) + 4 * np.spacing(np.abs(middle))


def attempt(
    scenario: Scenario, times: Array | None = None, on_progress: OnProgress = ignore_progress
) -> Run:
    try:
        return Run(solve(scenario, times, on_progress=on_progress))
    except SolveError as error:
        if error.partial is None:
            raise
        return Run(error.partial, str(error), isinstance(error, DivergenceError))


def reference_scenario(scenario: Scenario) -> Scenario:
    """The scenario to take the reference of. Scenarios with the same truth give the same one."""
    scheme = scenario.scheme
    # A curve's sixth digit takes several times the work, and no first-order scheme needs it.
    tolerance = 1e-5 if scenario.model.utility.joints.size else 1e-6
    if scheme.method == "precise":  # to measure it, the reference must be far better
        tolerance = max(scheme.tolerance / 100, 1e-12)
    grid = scenario.grid if scenario.grid.dt is None else replace(scenario.grid, dt=None)
    return Scenario(scenario.model, grid, Scheme(tolerance=tolerance))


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


def is_rounding(difference: Array, w: Array) -> Mask:
    """Where a difference between two versions of w is no more than rounding."""
    return np.abs(difference) <= _ROUNDING * np.nanmax(np.abs(w), initial=1.0)


def without_rounding(difference: Array, w: Array) -> Array:
    return np.where(is_rounding(difference, w), 0.0, difference)


def largest(values: Array) -> tuple[int, ...]:
    """The index of the largest magnitude, ignoring holes."""
    flat = np.argmax(np.fmax(np.abs(values), -1.0))
    return tuple(int(index) for index in np.unravel_index(flat, values.shape))
