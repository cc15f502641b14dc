"""Condenses the log of any number of steps into a History of bounded length."""

import numpy as np

from solver.arrays import Array, log_spaced
from solver.model.scenario import Scenario
from solver.schemes import time_loop
from solver.solution import History

_ENTRIES = 200
_MOST_WAITING = 1000  # steps

# Columns whose worst value is the least are held negated, so that every worst is a maximum.
_SIGNS = np.ones(time_loop.LOG_COLUMNS)
_SIGNS[[time_loop.STEP, time_loop.LEAST_DROP]] = -1


class Recorder:
    """Entry 0 is the first step alone. The others cover equal stretches of log t."""

    def __init__(self, scenario: Scenario) -> None:
        self.steps = 0
        self._scenario = scenario
        self._entry_starts = log_spaced(scenario.grid.start, scenario.grid.horizon, _ENTRIES)[:-1]
        self._worst = np.full((_ENTRIES, time_loop.LOG_COLUMNS), -np.inf)
        self.worst_courant = -np.inf
        self._waiting: list[Array] = []  # short logs are condensed together, which is quicker
        self._condensed = 0  # steps

    def add(self, log: Array) -> None:
        if not len(log):
            return
        self.steps += len(log)
        self.worst_courant = float(log[:, time_loop.COURANT].max(initial=self.worst_courant))
        self._waiting.append(log.copy())  # it may be a small part of a large array
        if self.steps - self._condensed > _MOST_WAITING:
            self._condense()

    def _condense(self) -> None:
        if not self._waiting:
            return
        log = np.concatenate(self._waiting)
        entries = self._entry_starts.searchsorted(log[:, time_loop.TIME], side="right")
        if not self._condensed:
            entries[0] = 0
        firsts = np.flatnonzero(np.append(True, entries[1:] != entries[:-1]))
        touched, worst = entries[firsts], np.maximum.reduceat(log * _SIGNS, firsts)
        self._worst[touched] = np.maximum(self._worst[touched], worst)
        self._waiting, self._condensed = [], self.steps

    def history(self) -> History:
        self._condense()
        columns = (self._worst[self._worst[:, time_loop.TIME] > 0] * _SIGNS).T.copy()
        implicit = self._scenario.scheme.method == "implicit"
        return History(
            steps=self.steps,
            t=columns[time_loop.TIME],
            dt=columns[time_loop.STEP],
            courant=columns[time_loop.COURANT],
            least_slope=columns[time_loop.LEAST_DROP] / self._scenario.grid.dr,
            largest_jump=columns[time_loop.LARGEST_JUMP],
            iterations=columns[time_loop.ITERATIONS] if implicit else None,
            residual=columns[time_loop.RESIDUAL] if implicit else None,
        )
