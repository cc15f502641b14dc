"""How steps are chosen and logged, whichever stepper takes them.

A stepper moves `levels[0]` through the `targets`, writes one row of `log` per step, and returns
the number of steps and a status. It stops early when the log is full or the time `pause` is
passed. It writes to its two levels in turn, so after an odd number of steps the latest is
`levels[1]`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from solver.arrays import Array
from solver.compiled.compiling import compilable

# The clock: the time reached, the step to try next, and the step last taken.
NOW, NEXT_STEP, LAST_STEP = range(3)

# The columns of the log.
TIME, STEP, COURANT, LEAST_DROP, LARGEST_JUMP, ITERATIONS, RESIDUAL = range(7)
LOG_COLUMNS = 7

# The statuses.
RUNNING, DIVERGED, STALLED, UNCONVERGED = range(4)


# Of a level: the largest ρ, the least and the largest difference in r, and whether it is sound.
Measures = tuple[float, float, float, bool]

# ρ is known only once a step is made, so each step is sized by the ρ of the one before and made
# again if it broke the limit. Aiming a little below the limit makes that rare.
_AIM = 0.99
# ρ knows nothing of imposed data. So a step is also made again, halved, if the value on r_min
# keeps less than this share of its lead over its neighbour.
OUTRUN = 0.1


class Pace(NamedTuple):
    """How a stepper chooses its steps."""

    adaptive: bool  # if not, it goes from target to target
    limit: float  # explicit: the largest Courant number; implicit: the bend aimed for
    longest: float
    shortest: float  # as a share of t; a run that needs less has stalled
    most_steps: float  # and so has one that needs more than these


@compilable
def step_end(now: float, step: float, target: float) -> float:
    """Where a step ends, so that it neither passes the target nor leaves a sliver before it."""
    if now + step * (1 + 1e-9) >= target:
        return target
    return now + min(step, (target - now) / 2)


@compilable
def take_explicit_steps(
    step: Callable[[Any, Array, float, float, Array], Measures],
    edge_outruns: Callable[[Any, Array, Array], bool],
    setup: Any,
    pace: Pace,
    levels: tuple[Array, Array],
    clock: Array,
    targets: Array,
    pause: float,
    log: Array,
) -> tuple[int, int]:
    """For the plain and the tuned scheme. DIVERGED means that the level it ends on is not sound.

    `step(setup, old, now, end, new)` writes the next level and measures the old one.
    """
    old, new = levels
    steps, reached, status = 0, 0, RUNNING
    while steps < len(log) and reached < len(targets) and clock[NOW] < pause:
        now, end = clock[NOW], targets[reached]
        if pace.adaptive:
            end = step_end(now, clock[NEXT_STEP], end)
        dt = end - now
        rho, least_drop, largest_jump, sound = step(setup, old, now, end, new)
        if not sound:
            status = DIVERGED
            break
        if pace.adaptive:
            clock[NEXT_STEP] = min(_AIM * pace.limit / rho, pace.longest)
            if clock[NEXT_STEP] < pace.shortest * now:
                status = STALLED
                break
            if dt * rho > pace.limit:
                continue
            if edge_outruns(setup, old, new):
                clock[NEXT_STEP] = dt / 2
                if dt > pace.shortest * now:
                    continue
                status = STALLED
                break
        old, new = new, old
        clock[NOW] = log[steps, TIME] = end
        log[steps, STEP], log[steps, COURANT] = dt, dt * rho
        log[steps, LEAST_DROP], log[steps, LARGEST_JUMP] = least_drop, largest_jump
        steps += 1
        reached += end == targets[reached]
    return steps, status
