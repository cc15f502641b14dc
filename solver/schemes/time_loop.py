"""The one loop that takes the steps of every scheme, plain or compiled.

A scheme brings two functions. Its `step` writes the next level and measures it. Its `judge`, from
`step_control.py`, says whether that step stands, and how long the next should be.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from solver.arrays import Array
from solver.compiled.compiling import compilable

# The entries of the clock: the time reached, the step to try next, and the step last taken.
NOW, NEXT_STEP, LAST_STEP = range(3)

# The columns of the log, which has a row for each step taken.
TIME, STEP, COURANT, LEAST_DROP, LARGEST_JUMP, ITERATIONS, RESIDUAL = range(7)
LOG_COLUMNS = 7

# The statuses that a judge can give a step. The last three end the run.
ACCEPTED, RETRY, DIVERGED, STALLED, UNCONVERGED = range(5)


class StepControl(NamedTuple):
    """The settings by which steps are chosen."""

    adaptive: bool  # if not, each step goes to the next target time
    limit: float  # explicit: the largest Courant number; implicit: the `error` to aim for
    longest: float
    shortest: float  # as a share of t. A run that needs shorter steps has stalled.
    most_steps: float  # A run that needs more steps has stalled too.
    always_iterate: bool  # implicit: improve even a guess that is within the tolerance


class Measures(NamedTuple):
    """What a step found in the level at which it took H: the old if explicit, else the new."""

    valid: bool  # see `levels.is_valid`
    courant_rate: float  # the largest Courant number per unit of Δt
    least_drop: float  # the least fall of w between neighbours in r
    largest_jump: float  # the largest change of w between neighbours in r
    edge_outruns: bool  # explicit: the value on r_min has all but fallen to its neighbour's
    iterations: int  # implicit
    residual: float  # implicit: the largest left, or infinite if no solution was found
    error: float  # implicit: the share by which w_t changed, which is twice the relative error


# step(setup, control, clock, end, old, new) writes `new`, at the time `end`, from `old`.
Step = Callable[[Any, StepControl, Array, float, Array, Array], Measures]
# judge(control, clock, dt, measures) returns a status, and sets the clock's next step.
Judge = Callable[[StepControl, Array, float, Measures], int]


@compilable
def take_steps(
    step: Step,
    judge: Judge,
    setup: Any,
    control: StepControl,
    levels: tuple[Array, Array],
    clock: Array,
    targets: Array,
    pause: float,
    log: Array,
) -> tuple[int, int]:
    """Move `levels[0]` forward in time. Return the number of steps taken and the last status.

    Args:
        step: the scheme.
        judge: the rule for its steps.
        setup: whatever else `step` needs.
        control: the settings of that rule.
        levels: they are written in turn, so after an odd number of steps the latest is the second.
        clock: it is kept up to date.
        targets: increasing times, on each of which a step must end. The loop stops at the last.
        pause: it also stops once it has passed this time.
        log: it also stops once this is full.
    """
    old, new = levels
    steps = reached = 0
    while steps < len(log) and reached < len(targets) and clock[NOW] < pause:
        end = targets[reached]
        if control.adaptive:
            end = _step_end(clock[NOW], clock[NEXT_STEP], end)
        dt = end - clock[NOW]
        measures = step(setup, control, clock, end, old, new)
        status = judge(control, clock, dt, measures)
        if status == RETRY:
            continue
        if status != ACCEPTED:
            return steps, status
        old, new = new, old
        clock[NOW] = log[steps, TIME] = end
        clock[LAST_STEP] = log[steps, STEP] = dt
        log[steps, COURANT] = dt * measures.courant_rate
        log[steps, LEAST_DROP] = measures.least_drop
        log[steps, LARGEST_JUMP] = measures.largest_jump
        log[steps, ITERATIONS], log[steps, RESIDUAL] = measures.iterations, measures.residual
        steps += 1
        reached += end == targets[reached]
    return steps, ACCEPTED


@compilable
def _step_end(now: float, step: float, target: float) -> float:
    """Where a step ends, so that it neither passes the target nor leaves a sliver before it."""
    if now + step * (1 + 1e-9) >= target:
        return target
    return now + min(step, (target - now) / 2)
