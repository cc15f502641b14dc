"""One implicit step, compiled: a guess from the last two levels, and Newton's method from there.

If the guess is too far off, a shorter step is solved first, and its solution is the next guess.
"""

import math

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel
from solver.schemes.simd.edge_values import complete_level
from solver.schemes.simd.general import Setup, advance
from solver.schemes.simd.newton import keep_falling, solve_level
from solver.schemes.step_control import judge_implicit, relative_error
from solver.schemes.time_loop import LAST_STEP, NOW, Measures, StepControl, take_steps

_MOST_ATTEMPTS = 60  # at one fixed step. An automatic step gets one, and is then halved.


@kernel
def step_implicitly(
    setup: Setup,
    control: StepControl,
    levels: tuple[Array, Array],
    clock: Array,
    targets: Array,
    pause: float,
    log: Array,
) -> tuple[int, int]:
    """The time loop, compiled around the implicit step."""
    return take_steps(_step, judge_implicit, setup, control, levels, clock, targets, pause, log)


@inlined
def _step(
    setup: Setup, control: StepControl, clock: Array, end: float, old: Array, new: Array
) -> Measures:
    terms, _, room = setup
    guess = room[: len(old)]
    dt, has_trend = end - clock[NOW], clock[LAST_STEP] > 0
    # `new` still holds the level before `old`.
    _extrapolate(old, new, dt / clock[LAST_STEP] if has_trend else 0.0, guess)
    iterations, residual = _solve_step(setup, control, old, clock[NOW], end, new)
    error = 0.0
    if control.adaptive and has_trend:
        error = _error(old, guess, new, terms.columns, dt / end)
    valid, rate, least_drop, largest_jump = advance(terms, new, 0.0, guess)  # only to measure
    return Measures(valid, rate, least_drop, largest_jump, False, iterations, residual, error)


@inlined
def _solve_step(
    setup: Setup, control: StepControl, old: Array, now: float, end: float, new: Array
) -> tuple[int, float]:
    """The iterations and the residual. `solved` and `stride` are shares of the step."""
    terms, edges, room = setup
    guess, work = room[: len(old)], room[len(old) :]
    solved, stride, iterations, least = 0.0, 1.0, 0, int(control.always_iterate)
    for _ in range(1 if control.adaptive else _MOST_ATTEMPTS):
        share = min(solved + stride, 1.0)
        t = end - (1 - share) * (end - now)
        _copy(guess, new)
        complete_level(edges, t, new)
        for i in terms.marched:
            keep_falling(terms, edges, new, i, old, i)
        taken, residual = solve_level(terms, edges, old, t - now, new, work, least)
        iterations += taken
        if residual == math.inf:
            stride = (share - solved) / 2
            if solved == 0.0:
                _copy(old, guess)
        elif share == 1.0:
            return iterations, residual
        else:
            solved, stride = share, 2 * stride
            _copy(new, guess)
    return iterations, math.inf


@inlined
def _copy(level: Array, out: Array) -> None:
    _extrapolate(level, level, 0.0, out)


@inlined
def _extrapolate(level: Array, earlier: Array, ratio: float, out: Array) -> None:
    for i in range(level.shape[0]):
        for k in range(level.shape[1]):
            out[i, k] = level[i, k] + (ratio * (level[i, k] - earlier[i, k]) if ratio else 0.0)


@inlined
def _error(old: Array, guess: Array, new: Array, columns: int, share_of_t: float) -> float:
    miss = change = variation = size = 0.0
    for i in range(new.shape[0]):
        for k in range(columns):
            miss = max(miss, abs(new[i, k] - guess[i, k]))
            change = max(change, abs(new[i, k] - old[i, k]))
            variation = max(variation, abs(new[i, k] - new[0, k]))
            size = max(size, abs(new[i, k]))
    return relative_error(miss, change, variation, size, share_of_t)
