"""One run of either scheme, advanced in short bursts of compiled steps."""

import time

import numpy as np

from solver.arrays import Array
from solver.errors import SolveError
from solver.model.scenario import Scenario
from solver.schemes.paper import stepping
from solver.schemes.paper.edges import apply_edges, make_edges
from solver.schemes.paper.explicit import step_explicitly
from solver.schemes.paper.failures import explain
from solver.schemes.paper.implicit import step_implicitly
from solver.schemes.paper.levels import log_loss_of, starting_level, unfolded
from solver.schemes.paper.newton import WORK_ROWS
from solver.schemes.paper.recorder import Recorder
from solver.schemes.paper.schedule import first_step
from solver.schemes.paper.selling_rate import selling_rate
from solver.schemes.paper.stencil import is_sound, make_stencil
from solver.schemes.paper.stepping import NOW, Pace
from solver.schemes.paper.true_edges import true_start_and_gaps
from solver.solution import OnProgress, Solution

_KERNELS = {"explicit": step_explicitly, "implicit": step_implicitly}
_BURST_SECONDS = 0.02
_LONGEST_BURST = 4096
_SAME_TIME = 1e-12  # relative


class March:
    """Holds two levels and the frames asked for. Its steps never depend on those frames."""

    def __init__(
        self, scenario: Scenario, times: Array, pace: Pace, on_progress: OnProgress
    ) -> None:
        model, grid = scenario.model, scenario.grid
        if scenario.scheme.boundary == "reference":
            start, gaps = true_start_and_gaps(scenario, on_progress)
        else:
            with np.errstate(over="ignore", invalid="ignore"):  # refused just below
                start, gaps = model.steady_log_loss(grid.start, grid.x[:, None], grid.r), None
        level = starting_level(scenario, start)

        self.scenario = scenario
        self.recorder = Recorder(scenario)
        self.burst = 1 + 100_000 // level.size  # the most steps in the next burst
        self._setup = make_stencil(scenario), make_edges(scenario, gaps), pace
        self._levels = np.array([level, level])
        self._clock = np.array([grid.start, first_step(scenario, pace), 0.0])
        self._room = np.empty((len(level) + WORK_ROWS, grid.nr))
        self._times = times
        self._frames = np.empty((len(times), grid.nx, grid.nr))
        self._kept = 0
        self._keep_frames(grid.start)

    @property
    def now(self) -> float:
        return float(self._clock[NOW])

    @property
    def finished(self) -> bool:
        return self._kept == len(self._times)

    def advance(self, targets: Array) -> Array:
        """Take one burst of steps through the targets, and return the times they reached."""
        before = self._levels.copy(), self._clock.copy()
        began = time.perf_counter()
        log, status = self._step(targets, self.burst)
        seconds = time.perf_counter() - began
        if len(log) == self.burst or seconds > _BURST_SECONDS:
            affordable = int(len(log) * _BURST_SECONDS / max(seconds, 1e-6))
            self.burst = max(1, min(affordable, _LONGEST_BURST))
        self.recorder.add(log)

        if status == stepping.DIVERGED or not is_sound(self._setup[0], self._levels[0]):
            # The last sound level has been overwritten, so go over the burst again up to it.
            failed_at = self.now
            self._levels, self._clock = before
            self._step(targets, max(len(log) - 1, 0))
            raise self._failure(stepping.DIVERGED, failed_at)
        if status != stepping.RUNNING:
            raise self._failure(status, self.now)
        self._keep_frames(self.now - log[-1, stepping.STEP])
        return log[:, stepping.TIME]

    def solution(self) -> Solution:
        return self._solution(self._times, self._frames)

    def _step(self, targets: Array, most: int) -> tuple[Array, int]:
        log = np.zeros((most, stepping.LOG_COLUMNS))
        pause = self._due(self._kept)
        kernel = _KERNELS[self.scenario.scheme.method]
        steps, status = kernel(
            *self._setup, self._levels, self._clock, targets, pause, log, self._room
        )
        return log[:steps], status

    def _due(self, frame: int) -> float:
        return min(float(self._times[frame]) * (1 - _SAME_TIME), self.scenario.grid.horizon)

    def _keep_frames(self, previous: float) -> None:
        """Keep the frames that the last step, from the time `previous`, has passed."""
        stencil, edges, _ = self._setup
        while not self.finished and self._due(self._kept) <= self.now:
            t, level = float(self._times[self._kept]), self._levels[0]
            if previous < t < self.now * (1 - _SAME_TIME):
                # For the explicit scheme this is exactly a shorter step from the level before.
                share = (t - previous) / (self.now - previous)
                between = (1 - share) * self._levels[1] + share * level
                level = between.copy()
                apply_edges(edges, t, level)
                if not is_sound(stencil, level):  # a very long step, across a bend in ũ
                    level = between
            self._frames[self._kept] = self._log_loss(level)
            self._kept += 1

    def _log_loss(self, level: Array) -> Array:
        return unfolded(self.scenario, log_loss_of(self.scenario.model, level))

    def _solution(self, times: Array, frames: Array) -> Solution:
        rate = selling_rate(self.scenario, frames)
        source = f"{self.scenario.scheme.method} scheme"
        return Solution(self.scenario, source, times, frames, rate, history=self.recorder.history())

    def _failure(self, status: int, failed_at: float) -> SolveError:
        times, frames = self._times[: self._kept], self._frames[: self._kept]
        if not self._kept or times[-1] < self.now * (1 - _SAME_TIME):
            times = np.append(times, self.now)
            frames = np.concatenate([frames, [self._log_loss(self._levels[0])]])
        cause, remedy = explain(self.scenario, status, self.recorder.history())
        return SolveError(failed_at, cause, remedy, self._solution(times, frames))
