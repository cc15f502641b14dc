"""The plain schemes in the form that the time loop calls: one step, and its measures."""

import math

import numpy as np

from solver.arrays import Array
from solver.schemes import explicit, implicit
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.step_control import LEAST_LEAD, relative_error
from solver.schemes.time_loop import LAST_STEP, NOW, Measures, StepControl

Setup = tuple[Equation, BoundaryCondition]


def explicit_step(
    setup: Setup, control: StepControl, clock: Array, end: float, old: Array, new: Array
) -> Measures:
    new[:] = explicit.step(*setup, old, clock[NOW], end - clock[NOW])
    before, after = ((w[..., 0] - w[..., 1])[setup[1].marched] for w in (old, new))
    return _measure(*setup, old)._replace(edge_outruns=bool((after < LEAST_LEAD * before).any()))


def implicit_step(
    setup: Setup, control: StepControl, clock: Array, end: float, old: Array, new: Array
) -> Measures:
    dt = end - clock[NOW]
    # `new` still holds the level before `old`. This is where their trend leads.
    expected = old + (old - new) * (dt / clock[LAST_STEP] if clock[LAST_STEP] else 0.0)
    new[:], iterations, residual = implicit.step(*setup, old, clock[NOW], dt)
    rows = new.reshape(-1, new.shape[-1])
    first_held = len(rows) // 2 if setup[0].is_even else 0  # as in the compiled scheme
    error = relative_error(
        miss=np.abs(new - expected).max(),
        change=np.abs(new - old).max(),
        variation=np.abs(rows - rows[first_held]).max(),
        size=np.abs(new).max(),
        share_of_t=dt / end,
    )
    return _measure(*setup, new)._replace(iterations=iterations, residual=residual, error=error)


def _measure(equation: Equation, boundary: BoundaryCondition, level: Array) -> Measures:
    rate = explicit.courant_rate(equation, level)[boundary.marched].max()
    falls = -np.diff(level[boundary.marched])
    valid = boundary.admits(level) and rate < math.inf
    return Measures(valid, rate, falls[..., :-1].min(), np.abs(falls).max(), False, 0, 0.0, 0.0)
