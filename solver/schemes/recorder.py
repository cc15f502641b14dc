"""Condenses the log of any number of steps into a History of bounded length."""

import math

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes import stepping
from solver.solution import History

_ENTRIES = 200

# Columns whose worst value is the least are held negated, so that every worst is a maximum.
_SIGNS = np.ones(stepping.LOG_COLUMNS)
_SIGNS[[stepping.STEP, stepping.LEAST_DROP]] = -1


class Recorder:
    """Entry 0 is the first step alone. The others cover equal stretches of log t."""

    def __init__(self, scenario: Scenario) -> None:
        self.steps = 0
        self._scenario = scenario
        self._worst = np.full((_ENTRIES, stepping.LOG_COLUMNS), -np.inf)

    @property
    def worst_courant(self) -> float:
        return float(self._worst[:, stepping.COURANT].max())

    def add(self, log: Array) -> None:
        if not len(log):
            return
        grid = self._scenario.grid
        share = np.log(log[:, stepping.TIME] / grid.start) / math.log(grid.horizon / grid.start)
        entries = np.minimum(1 + (share * (_ENTRIES - 1)).astype(int), _ENTRIES - 1)
        if not self.steps:
            entries[0] = 0
        touched, firsts = np.unique(entries, return_index=True)
        worst = np.maximum.reduceat(log * _SIGNS, firsts)
        self._worst[touched] = np.maximum(self._worst[touched], worst)
        self.steps += len(log)

    def history(self) -> History:
        columns = (self._worst[self._worst[:, stepping.TIME] > 0] * _SIGNS).T.copy()
        implicit = self._scenario.scheme.method == "implicit"
        return History(
            steps=self.steps,
            t=columns[stepping.TIME],
            dt=columns[stepping.STEP],
            courant=columns[stepping.COURANT],
            least_slope=columns[stepping.LEAST_DROP] / self._scenario.grid.dr,
            largest_jump=columns[stepping.LARGEST_JUMP],
            iterations=columns[stepping.ITERATIONS] if implicit else None,
            residual=columns[stepping.RESIDUAL] if implicit else None,
        )
