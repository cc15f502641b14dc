"""Condenses the log of any number of steps into a History of bounded length."""

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import kernel
from solver.model.scenario import Scenario
from solver.schemes import stepping
from solver.solution import History

_ENTRIES = 200

# Columns whose worst value is the least are held negated, so that every worst is a maximum.
_SIGNS = np.ones(stepping.LOG_COLUMNS)
_SIGNS[[stepping.STEP, stepping.LEAST_DROP]] = -1


@kernel
def _keep_worst(worst: Array, entry_starts: Array, log: Array, is_first: bool) -> None:
    entry = 0
    for n in range(len(log)):
        if n or not is_first:
            while entry < len(entry_starts) and entry_starts[entry] <= log[n, stepping.TIME]:
                entry += 1
        for column in range(stepping.LOG_COLUMNS):
            worst[entry, column] = max(worst[entry, column], _SIGNS[column] * log[n, column])


class Recorder:
    """Entry 0 is the first step alone. The others cover equal stretches of log t."""

    def __init__(self, scenario: Scenario) -> None:
        self.steps = 0
        self._scenario = scenario
        self._entry_starts = np.geomspace(scenario.grid.start, scenario.grid.horizon, _ENTRIES)[:-1]
        self._worst = np.full((_ENTRIES, stepping.LOG_COLUMNS), -np.inf)

    @property
    def worst_courant(self) -> float:
        return float(self._worst[:, stepping.COURANT].max())

    def add(self, log: Array) -> None:
        if not len(log):
            return
        _keep_worst(self._worst, self._entry_starts, log, not self.steps)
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
