"""What the driver and the two stepping kernels say to each other.

A kernel takes (stencil, edges, pace, levels, clock, targets, pause, log, room). It steps
`levels[0]` through the `targets`, writes one row of `log` per step, and returns the number of
steps and a status. It stops early when the log is full or the time `pause` is passed. The level
before the last step is left in `levels[1]`; `room` is scratch.
"""

from typing import NamedTuple

from solver.arrays import Array
from solver.compiled.compiling import subroutine

# The clock: the time reached, the step to try next, and the step last taken.
NOW, NEXT_STEP, LAST_STEP = range(3)

# The columns of the log.
TIME, STEP, COURANT, LEAST_DROP, LARGEST_JUMP, ITERATIONS, RESIDUAL = range(7)
LOG_COLUMNS = 7

# The statuses.
RUNNING, DIVERGED, STALLED, UNCONVERGED = range(4)


class Pace(NamedTuple):
    """How a kernel chooses its steps."""

    adaptive: bool  # if not, it goes from target to target
    limit: float  # explicit: the largest Courant number; implicit: the bend aimed for
    longest: float
    shortest: float  # as a share of t; a run that needs less has stalled
    most_steps: float  # and so has one that needs more than these


@subroutine
def step_end(now: float, step: float, target: float) -> float:
    """Where a step ends, so that it neither passes the target nor leaves a sliver before it."""
    if now + step * (1 + 1e-9) >= target:
        return target
    return now + min(step, (target - now) / 2)


@subroutine
def swap_levels(levels: Array) -> None:
    for i in range(levels.shape[1]):
        for k in range(levels.shape[2]):
            levels[0, i, k], levels[1, i, k] = levels[1, i, k], levels[0, i, k]
