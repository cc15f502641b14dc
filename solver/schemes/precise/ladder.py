"""Ever finer solutions for one span of times, and what their differences say of the error."""

import math
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.precise import scales
from solver.schemes.precise.budget import Budget
from solver.schemes.precise.march import Frames, march
from solver.schemes.precise.mesh import Fineness, build_mesh

_REFINEMENT = 1.5
_WORK_GROWTH = _REFINEMENT**2  # more nodes, and shorter steps for them
L = dict(s=7, n=2.5)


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
    """Each rung turns one dial of `Fineness`. The error is the sum of the last change by each."""

    def __init__(self, scenario: Scenario, times: Array, budget: Budget) -> None:
        self._scenario, self._times, self._budget = scenario, times, budget
        x_order = L['s'] if scales.is_smooth(scenario.model) else L['n']
        self._dials = (_Dial(_REFINEMENT**x_order), _Dial(_REFINEMENT**L['s']))
        self._last_work = 0.0
        self.frames = self._march(Fineness())
        for dial in self._dials:
            self._turn(dial)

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
        turns = sum(
            math.log(max(dial.scaled_error / tolerance, 1.0), dial.best_gain)
            for dial in self._dials
        )
        return self.next_work * (_WORK_GROWTH ** math.ceil(turns) - 1) / (_WORK_GROWTH - 1)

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
