"""The single steps of a run that diverges, and more of them past the point where it stops."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.integrate.plain_steps import explicit_step
from solver.schemes.integrate.run import Run
from solver.schemes.integrate.steppers import PlainStepper
from solver.schemes.step_control import accept_any, own_control
from solver.solution import OnProgress, Progress, SolveError


class ReplayedStep(NamedTuple):
    number: int
    t: float
    level: Array  # w, less a constant. ψ would not do: V may overshoot sup u.


def replay(
    scenario: Scenario, numbers: Iterable[int], end: int, end_time: float, on_progress: OnProgress
) -> Iterator[ReplayedStep]:
    """Yield some steps before the failure, and then every step, without end.

    Up to the failure this is the very run that `solve` makes. From there on any step is accepted,
    and a level may hold NaN.

    Args:
        scenario: one whose explicit run diverges.
        numbers: the steps wanted before the failure, in increasing order.
        end: the number of the step that failed.
        end_time: the time at which that step ends.
        on_progress: called after each burst of steps.
    """
    control = own_control(scenario)
    run = Run(scenario, np.array([scenario.grid.horizon]), control, on_progress)
    last = ReplayedStep(0, run.now, run.level.copy())
    with suppress(SolveError):
        for number in numbers:
            for _ in run.bursts(last_step=number):
                on_progress(Progress(run.recorder.steps / end))
            last = ReplayedStep(number, run.now, run.level.copy())
            yield last

    # Only the plain scheme says what follows a level that is not valid.
    stepper = PlainStepper(explicit_step, accept_any, run.equation, run.boundary, last.level)
    fixed, dt = control._replace(adaptive=False), (end_time - last.t) / (end - last.number)
    clock = np.array([last.t, dt, dt])
    while True:
        stepper.advance(fixed, clock, np.array([last.t + dt]), math.inf, most=1)
        last = ReplayedStep(last.number + 1, last.t + dt, stepper.levels[0].copy())
        yield last
