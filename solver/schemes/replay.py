"""The single steps of a run that diverges, and more of them past the point where it stops."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes import explicit
from solver.schemes.edges import Edges
from solver.schemes.march import March
from solver.schemes.step_control import next_targets, own_pace
from solver.solution import OnProgress, Progress, SolveError


class ReplayedStep(NamedTuple):
    number: int
    t: float
    level: Array  # w, less a constant. ψ would not do: V may overshoot sup u.


def replay(
    scenario: Scenario, numbers: Iterable[int], end: int, end_time: float, on_progress: OnProgress
) -> Iterator[ReplayedStep]:
    """The steps with these increasing numbers below `end`, and then every step, without end.

    Step `end` is the one that failed, at `end_time`. Up to there this is the very run that `solve`
    makes; from there nothing is checked, and a level may hold NaN.
    """
    march = March(scenario, np.array([scenario.grid.horizon]), own_pace(scenario), on_progress)
    last = ReplayedStep(0, march.now, march.level.copy())
    with suppress(SolveError):
        for number in numbers:
            while (taken := march.recorder.steps) < number:
                march.burst = min(march.burst, number - taken)
                march.advance(next_targets(scenario, 1.0, taken, march.burst))
                on_progress(Progress(taken / end))
            last = ReplayedStep(number, march.now, march.level.copy())
            yield last
    edges, dt = Edges(scenario, march.gaps), (end_time - last.t) / (end - last.number)
    while True:
        with np.errstate(all="ignore"):
            level, _ = explicit.step(scenario, edges, last.level, last.t, dt)
        last = ReplayedStep(last.number + 1, last.t + dt, level)
        yield last
