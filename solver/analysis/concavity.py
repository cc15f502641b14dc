"""Is V concave? Tested on ψ, so that V itself may lie beyond the range of a float."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from solver.analysis.windows import axes_of
from solver.arrays import Array, Mask
from solver.solution import Solution


@dataclass(frozen=True, eq=False)
class Concavity:
    """One frame's test, on all of its nodes."""

    margin: Array  # negative where V curves upward; NaN where a neighbour is missing
    fails: Mask
    holds_up_to: float | None  # the largest |x| with no failure at or inside it


def concavity(solution: Solution, frame: int, direction: str) -> Concavity:
    """V is concave at a node if sup u − V there is at most the mean of its two neighbours'.

    `direction` is the name of an axis, or "joint" for every axis and diagonal.
    """
    log_loss = solution.log_loss[frame]
    padded = np.pad(log_loss, 1, constant_values=np.nan)

    def neighbour(step: Array) -> Array:
        places = zip(1 + step, log_loss.shape, strict=True)
        return padded[tuple(slice(first, first + size) for first, size in places)] - log_loss

    margin = np.full(log_loss.shape, np.nan)
    for step in _steps(list(axes_of(solution.scenario)), direction):
        with np.errstate(invalid="ignore"):
            margin = np.fmin(margin, np.logaddexp(neighbour(step), neighbour(-step)) - math.log(2))

    # A dent no deeper than rounding, or than a converged method's own error, is no evidence.
    noise = 64 * np.spacing(np.maximum(np.abs(log_loss), 1.0))
    if solution.converged and solution.error_estimate:
        noise = noise + 2 * min(solution.error_estimate, solution.scenario.scheme.tolerance)
    fails = margin < -noise

    distance = np.abs(solution.x)
    failing = fails.reshape(len(distance), -1).any(axis=1)
    passing = distance[distance < distance[failing].min(initial=np.inf)]
    return Concavity(margin, fails, float(passing.max()) if passing.size else None)


def _steps(names: list[str], direction: str) -> Array:
    """From a node to one of each pair of opposite neighbours."""
    if direction != "joint":
        return np.eye(len(names), dtype=int)[[names.index(direction)]]
    around = itertools.product((-1, 0, 1), repeat=len(names))
    return np.array([step for step in around if step > (0,) * len(names)])
