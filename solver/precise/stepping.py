"""Adaptive time steps by the Runge–Kutta pair of Dormand and Prince, of orders 5 and 4."""

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import kernel
from solver.precise.equation import Equation, time_derivative
from solver.precise.singular_part import VALUE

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
    equation: Equation, state: Array, slopes: Array, t: float, dt: float, end: float,
    step_error: float, longest_share: float, most_steps: int,
) -> tuple[float, float, int]:  # fmt: skip
    """Move `state` from t towards `end`, by steps of at most `longest_share`·t.

    `slopes` is working space, STAGES + 2 times the size of the state.

    Returns the time reached, the next step and the number of steps tried. A step that gives NaN
    is refused like any other inaccurate one, so the state stays finite.
    """
    size, nx, count = len(state), len(equation.x), equation.columns.shape[1]
    aversion = equation.market.most_aversion
    trial = slopes[STAGES + 1]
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

        error = 0.0
        for i in range(nx):
            allowed = step_error + _ROUNDING * aversion * equation.singular[VALUE, i]
            for k in range(count + 1):
                n, unit = (i, aversion) if k == count else (nx + i * count + k, 1.0)
                miss = 0.0
                for stage in range(STAGES + 1):
                    miss += _ERROR[stage] * slopes[stage, n]
                miss = abs(miss) * step * unit / (allowed + step_error * unit * abs(state[n]))
                error = max(error, miss if miss < 1e10 else 1e10)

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
