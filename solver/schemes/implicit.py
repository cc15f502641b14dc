"""The implicit scheme: w′ = w + Δt·H(w′)."""

import math

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel
from solver.schemes import stepping
from solver.schemes.newton import keep_falling, measure, solve_level
from solver.schemes.row_edges import RowEdges, complete_level
from solver.schemes.rows import Stencil
from solver.schemes.stepping import LAST_STEP, NEXT_STEP, NOW, Pace, step_end

_MOST_ATTEMPTS = 60  # at one fixed step
_FASTEST_GROWTH = 1.5


@kernel
def step_implicitly(
    stencil: Stencil,
    edges: RowEdges,
    pace: Pace,
    levels: tuple[Array, Array],
    clock: Array,
    targets: Array,
    pause: float,
    log: Array,
    room: Array,
) -> tuple[int, int]:
    """It moves on only from a level that satisfies the equations. `room` is scratch."""
    old, new = levels
    guess, work = room[: len(old)], room[len(old) :]
    steps, reached, status = 0, 0, stepping.RUNNING
    while steps < len(log) and reached < len(targets) and clock[NOW] < pause:
        now, end = clock[NOW], targets[reached]
        if pace.adaptive:
            end = step_end(now, clock[NEXT_STEP], end)
        dt = end - now
        has_trend = clock[LAST_STEP] > 0
        _extrapolate(old, new, dt / clock[LAST_STEP] if has_trend else 0.0, guess)
        attempts = 1 if pace.adaptive else _MOST_ATTEMPTS
        iterations, residual = _solve_step(
            stencil, edges, old, now, end, guess, new, work, attempts
        )
        bend = _bend(old, guess, new, dt / end) if pace.adaptive and has_trend else 0.0
        rho, least_drop, largest_jump, sound = measure(stencil, new, work)
        if residual == math.inf or not sound:
            clock[NEXT_STEP], clock[LAST_STEP] = dt / 2, 0.0
            if pace.adaptive and dt > pace.shortest * now:
                continue
            status = stepping.UNCONVERGED
            break
        if pace.adaptive and has_trend:
            # A kink that crosses a node bends w_t at any step length, hence the lower bound.
            accurate = max(dt / bend, now / 20) * pace.limit
            clock[NEXT_STEP] = min(accurate, _FASTEST_GROWTH * clock[NEXT_STEP], pace.longest)
        old, new = new, old
        clock[NOW] = log[steps, stepping.TIME] = end
        clock[LAST_STEP] = log[steps, stepping.STEP] = dt
        log[steps, stepping.COURANT] = dt * rho
        log[steps, stepping.LEAST_DROP] = least_drop
        log[steps, stepping.LARGEST_JUMP] = largest_jump
        log[steps, stepping.ITERATIONS] = iterations
        log[steps, stepping.RESIDUAL] = residual
        steps += 1
        reached += end == targets[reached]
    return steps, status


@inlined
def _solve_step(
    stencil: Stencil,
    edges: RowEdges,
    old: Array,
    now: float,
    end: float,
    guess: Array,
    new: Array,
    work: Array,
    attempts: int,
) -> tuple[int, float]:
    """If the guess is too far off, solve a shorter step from `old` and use that as the guess."""
    solved, stride, iterations = 0.0, 1.0, 0
    for _ in range(attempts):
        share = min(solved + stride, 1.0)
        t = end - (1 - share) * (end - now)
        _extrapolate(guess, guess, 0.0, new)
        complete_level(edges, t, new)
        for i in stencil.marched:
            keep_falling(stencil, edges, new, i, old, i)
        taken, residual = solve_level(stencil, edges, old, t - now, new, work)
        iterations += taken
        if residual == math.inf:
            stride = (share - solved) / 2
            if solved == 0.0:
                _extrapolate(old, old, 0.0, guess)
        elif share == 1.0:
            return iterations, residual
        else:
            solved, stride = share, 2 * stride
            _extrapolate(new, new, 0.0, guess)
    return iterations, math.inf


@inlined
def _extrapolate(level: Array, earlier: Array, ratio: float, out: Array) -> None:
    for i in range(level.shape[0]):
        for k in range(level.shape[1]):
            out[i, k] = level[i, k] + (ratio * (level[i, k] - earlier[i, k]) if ratio else 0.0)


@inlined
def _bend(old: Array, guess: Array, new: Array, relative_step: float) -> float:
    """By what share w_t changed over the step, which is twice the step's relative error.

    Once w has all but settled, the change is measured against w's variation in x instead.
    """
    miss = change = variation = size = 0.0
    for i in range(new.shape[0]):
        for k in range(new.shape[1]):
            miss = max(miss, abs(new[i, k] - guess[i, k]))
            change = max(change, abs(new[i, k] - old[i, k]))
            variation = max(variation, abs(new[i, k] - new[0, k]))
            size = max(size, abs(new[i, k]))
    return miss / (change + 0.1 * relative_step * variation + 1e-12 * size)
