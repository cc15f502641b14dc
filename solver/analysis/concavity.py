"""Is V concave? Tested on ψ, so that V itself may lie beyond the range of a float."""

import math
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Mask
from solver.solution import Solution

DIRECTIONS = {"x": ((1, 0),), "r": ((0, 1),), "joint": ((1, 0), (0, 1), (1, 1), (1, -1))}


@dataclass(frozen=True, eq=False)
class Concavity:
    """One frame's test. Arrays are indexed [x, r]."""

    margin: Array  # negative where V bends upward; NaN where a neighbour is missing
    fails: Mask
    holds_up_to: float | None  # the largest |x| with no failure at or inside it


def concavity(solution: Solution, frame: int, direction: str) -> Concavity:
    """V is concave at a node if sup u − V there is at most the mean of its two neighbours'."""
    log_loss = solution.log_loss[frame]
    nx, nr = log_loss.shape
    padded = np.pad(log_loss, 1, constant_values=np.nan)
    margin = np.full(log_loss.shape, np.nan)
    for di, dk in DIRECTIONS[direction]:
        ahead = padded[1 + di : 1 + di + nx, 1 + dk : 1 + dk + nr] - log_loss
        behind = padded[1 - di : 1 - di + nx, 1 - dk : 1 - dk + nr] - log_loss
        with np.errstate(invalid="ignore"):
            margin = np.fmin(margin, np.logaddexp(ahead, behind) - math.log(2))

    # A dent no deeper than rounding, or than a converged method's own error, is no evidence.
    noise = 64 * np.spacing(np.maximum(np.abs(log_loss), 1.0))
    if solution.converged and solution.error_estimate:
        noise = noise + 2 * min(solution.error_estimate, solution.scenario.scheme.tolerance)
    fails = margin < -noise

    distance = np.abs(solution.x)
    sound = distance[distance < distance[fails.any(axis=1)].min(initial=np.inf)]
    return Concavity(margin, fails, float(sound.max()) if sound.size else None)
