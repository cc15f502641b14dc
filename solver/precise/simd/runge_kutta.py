"""Adaptive time steps by the Runge–Kutta pair of Dormand and Prince, of orders 5 and 4."""

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel
from solver.precise.equation import ShiftedEquation
from solver.precise.simd.derivative import node_of, time_derivative
from solver.precise.simd.singular_part import VALUE

STAGES = 6

_WHEN = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_WEIGHTS = np.array([
    [0, 0, 0, 0, 0, 0],
    [1 / 5, 0, 0, 0, 0, 0],
    [3 / 40, 9 / 40, 0, 0, 0, 0],
    [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
])  # fmt: skip
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])

# The equation subtracts terms as large as ĀB/t, whose rounding no step can remove.
_ROUNDING = 1e-13


@kernel
def advance(
    equation: ShiftedEquation, state: Array, slopes: Array, t: float, dt: float, end: float,
    step_error: float, longest_share: float, most_steps: int,
) -> tuple[float, float, int]:  # fmt: skip
    """Move `state` from t towards `end`, by steps of at most `longest_share`·t.

    `slopes` is working space, STAGES + 2 times the size of the state.

    Returns the time reached, the next step and the number of steps tried. A step that gives NaN
    is refused like any other inaccurate one, so the state stays finite.
    """
    size, trial = len(state), slopes[STAGES + 1]
    tried, last_error, first_stage = 0, 0.5, 0
    while t < end and tried < most_steps:
        tried += 1
        dt = min(dt, longest_share * t)
        step = min(dt, end - t)
        for stage in range(first_stage, STAGES + 1):
            for n in range(size):
                trial[n] = state[n]
            for earlier in range(stage):
                weight = step * _WEIGHTS[stage, earlier]
                for n in range(size):
                    trial[n] += weight * slopes[earlier, n]
            time_derivative(equation, t + _WHEN[stage] * step, trial, slopes[stage])
        first_stage = 1

        error = _step_error(equation, state, slopes, step, step_error)
        if error > 1:
            dt = step * max(0.2, 0.9 * error**-0.2)
            continue
        t = end if step == end - t else t + step
        for n in range(size):
            state[n], slopes[0, n] = trial[n], slopes[STAGES, n]
        if step == dt:
            # Remembering the last error keeps the step steady at the limit of stability.
            error = max(error, 1e-6)
            dt *= min(4.0, 0.9 * error**-0.14 * last_error**0.08)
            last_error = error
    return t, dt, tried


@inlined
def _step_error(
    equation: ShiftedEquation, state: Array, slopes: Array, step: float, step_error: float
) -> float:
    """The largest error of a step, as a share of what is allowed."""
    aversion, count = equation.axes[0].terms.most_aversion, equation.columns.shape[1]
    error = 0.0
    for n in range(equation.assets):
        axis = equation.axes[n]
        for i in range(len(axis.x)):
            floor = step_error / aversion + _ROUNDING * axis.singular[VALUE, i]
            error = max(error, _share(state, slopes, axis.start + i, step, floor, step_error))
    for row in range(equation.rows):
        floor = step_error
        for n in range(equation.assets):
            axis = equation.axes[n]
            floor += _ROUNDING * aversion * axis.singular[VALUE, node_of(axis, row)]
        for k in range(count):
            place = equation.start + row * count + k
            error = max(error, _share(state, slopes, place, step, floor, step_error))
    return error


@inlined
def _share(
    state: Array, slopes: Array, n: int, step: float, absolute: float, relative: float
) -> float:
    miss = 0.0
    for stage in range(STAGES + 1):
        miss += _ERROR[stage] * slopes[stage, n]
    share = abs(miss) * step / (absolute + relative * abs(state[n]))
    return share if share < 1e10 else 1e10
