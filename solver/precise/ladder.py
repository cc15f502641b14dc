"""Ever finer solutions for one span of times, and what their differences say of the error."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.precise import scales
from solver.precise.budget import Budget, OutOfWork
from solver.precise.march import Frames, march
from solver.precise.mesh import Fineness, build_mesh

_REFINEMENT = 1.5
_WORK_GROWTH = _REFINEMENT**2  # more nodes, and shorter steps for them
_SMOOTH_ORDER, _ROUGH_ORDER = 7.0, 2.5
_SPAN_GROWTH = 5.0


def spans(scenario: Scenario, times: Array) -> list[Array]:
    """Drift widens the domain as time grows, and early frames need a mesh of their own size."""
    extents = np.array([max(scenario.grid.x_max, scales.reach(scenario.model, t)) for t in times])
    sizes = np.floor(np.log(extents[-1] / extents) / math.log(_SPAN_GROWTH))
    return np.split(times, np.flatnonzero(np.diff(sizes)) + 1)


@dataclass
class _Dial:
    """What turning one dial of the mesh has shown."""

    best_gain: float  # the most that one turn can be trusted to divide the error by
    turns: int = 0
    error: float = 0.0
    scaled_error: float = 0.0  # in units of max(1, |ψ|)

    def record(self, change: Array, log_loss: Array) -> None:
        # Two meshes can agree by luck, so a drop faster than the order allows is not believed.
        scaled = change / np.maximum(1.0, np.abs(log_loss))
        self.error = max(float(change.max()), self.error / self.best_gain)
        self.scaled_error = max(float(scaled.max()), self.scaled_error / self.best_gain)
        self.turns += 1


class Ladder:
    """Each rung turns one dial of `Fineness`. The error is the sum of the last change by each.

    Making one turns both dials, and raises OutOfWork if the budget does not last that long.
    """

    def __init__(self, scenario: Scenario, times: Array, budget: Budget) -> None:
        self._scenario, self._times, self._budget = scenario, times, budget
        smooth = scales.is_smooth(scenario.model)
        x_dial = _Dial(_REFINEMENT ** (_SMOOTH_ORDER if smooth else _ROUGH_ORDER))
        self._dials = (x_dial, _Dial(_REFINEMENT**_SMOOTH_ORDER))
        self._last_work = 0.0
        self.frames = self._march(Fineness())
        for dial in self._dials:
            self._turn(dial)
        # Errors at a corner shrink erratically, and one change says too little of them.
        if not smooth and self.next_work < budget.left:
            with suppress(OutOfWork):
                self._turn(x_dial)

    @property
    def error(self) -> float:
        return sum(dial.error for dial in self._dials)

    @property
    def scaled_error(self) -> float:
        return sum(dial.scaled_error for dial in self._dials)

    @property
    def next_work(self) -> float:
        return self._last_work * _WORK_GROWTH

    def work_to_reach(self, tolerance: float) -> float:
        """A hopeful forecast."""
        if self.scaled_error <= tolerance:
            return 0.0
        turns = sum(
            math.ceil(math.log(max(dial.scaled_error / tolerance, 1.0), dial.best_gain))
            for dial in self._dials
        )
        return self.next_work * (_WORK_GROWTH ** min(max(turns, 1), 99) - 1) / (_WORK_GROWTH - 1)

    def climb(self) -> None:
        self._turn(max(self._dials, key=lambda dial: dial.scaled_error))

    def _turn(self, turned: _Dial) -> None:
        turns = (dial.turns + (dial is turned) for dial in self._dials)
        finer = self._march(Fineness(*(_REFINEMENT**count for count in turns)))
        turned.record(np.abs(finer.log_loss - self.frames.log_loss), finer.log_loss)
        self.frames = finer

    def _march(self, fineness: Fineness) -> Frames:
        scenario, before = self._scenario, self._budget.spent
        mesh = build_mesh(scenario.model, scenario.grid.x_max, self._times, fineness)
        frames = march(scenario, self._times, mesh, self._budget)
        self._last_work = self._budget.spent - before
        return frames
