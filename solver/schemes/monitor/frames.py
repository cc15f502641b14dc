"""The frames that a run keeps, and the last check before one counts as a result."""

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.boundary import Gaps
from solver.schemes.levels import log_loss_of
from solver.schemes.monitor.selling_rate import find_selling_rates
from solver.solution import History, Solution

SAME_TIME = 1e-12  # relative


class KeptFrames:
    """Room for the times asked for, which are filled in order."""

    def __init__(self, scenario: Scenario, times: Array, start: Array, gaps: Gaps | None) -> None:
        """`start` is ψ at the start, and `gaps` what `reference` edges add to ψ̃."""
        self._scenario, self._times, self._kept = scenario, times.copy(), 0
        self._log_loss = np.empty((len(times), *start.shape))
        self._rates = np.empty((scenario.assets, *self._log_loss.shape))
        edge_gain = 0.0 if gaps is None else -gaps.values.min(initial=0.0)
        self._margin = np.ptp(start.reshape(-1, start.shape[-1]), axis=0) / 2 + edge_gain + 0.05

    @property
    def complete(self) -> bool:
        return self._kept == len(self._times)

    @property
    def next_time(self) -> float:
        return float(self._times[self._kept])

    @property
    def due(self) -> float:
        """The run has reached the next frame once it is at this time."""
        return min(self.next_time * (1 - SAME_TIME), self._scenario.grid.horizon)

    def keep(self, level: Array, suspect: bool) -> bool:
        """Make a level the next frame, unless it fails the check. A `suspect` one gets two checks.

        A level is suspect if an unstable step came before it.
        """
        frame, rates = self._log_loss[self._kept], self._rates[:, self._kept]
        frame[:] = log_loss_of(self._scenario.model, level)
        with np.errstate(all="ignore"):
            find_selling_rates(self._scenario, frame, rates)
        if not np.isfinite(rates).all() or (suspect and self._is_too_good(frame)):
            return False
        self._kept += 1
        return True

    def end_with(self, t: float, level: Array) -> bool:
        """Give up the frames not reached, and try the level at t instead. Is any frame kept?"""
        if self._kept and self._times[self._kept - 1] >= t * (1 - SAME_TIME):
            return True
        self._times[self._kept] = t
        return self.keep(level, suspect=True) or self._kept > 0

    def solution(self, history: History) -> Solution:
        source, kept = f"{self._scenario.scheme.method} scheme", slice(self._kept)
        frames = self._times[kept], self._log_loss[kept], tuple(self._rates[:, kept])
        return Solution(self._scenario, source, *frames, history=history)

    def _is_too_good(self, frame: Array) -> bool:
        """Unstable steps can run away downwards and stay finite and falling in r.

        But no strategy beats the revenue in hand plus all the drift. A frame that does, by half
        of its whole depth at the start, approximates nothing.
        """
        model, grid = self._scenario.model, self._scenario.grid
        gain = max(model.revenue_drift(self._scenario.holdings).max(), 0.0) * self.next_time
        best = model.utility.log_loss(grid.r + gain)
        return bool((frame < best - self._margin).any())
