"""One run of either scheme, advanced in short bursts of compiled steps."""

import time

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.references import solve_reference
from solver.schemes import stepping
from solver.schemes.edges import apply_edges, make_edges
from solver.schemes.explicit import step_explicitly
from solver.schemes.failures import explain
from solver.schemes.frames import SAME_TIME, Frames
from solver.schemes.implicit import step_implicitly
from solver.schemes.levels import starting_level
from solver.schemes.newton import WORK_ROWS
from solver.schemes.recorder import Recorder
from solver.schemes.schedule import first_step
from solver.schemes.stencil import is_sound, make_stencil
from solver.schemes.stepping import NOW, Pace
from solver.schemes.true_edges import true_start_and_gaps
from solver.solution import OnProgress, Solution, SolveError

_KERNELS = {"explicit": step_explicitly, "implicit": step_implicitly}
_BURST_SECONDS = 0.025
_LONGEST_BURST = 4096


class March:
    """Holds two levels and the frames asked for. Its steps never depend on those frames."""

    def __init__(
        self,
        scenario: Scenario,
        times: Array,
        pace: Pace,
        on_progress: OnProgress,
        true_start: bool = False,
    ) -> None:
        model, grid = scenario.model, scenario.grid
        with np.errstate(over="ignore", invalid="ignore"):  # `starting_level` refuses either
            start, gaps = model.steady_log_loss(grid.start, grid.x[:, None], grid.r), None
        level = starting_level(scenario, start)
        if scenario.scheme.boundary == "reference":
            start, gaps = true_start_and_gaps(scenario, on_progress)
            level = starting_level(scenario, start)
        elif true_start:
            truth = solve_reference(scenario, np.array([grid.start]), on_progress)
            start = truth.log_loss[0]
            level = starting_level(scenario, start)

        self.scenario = scenario
        self.recorder = Recorder(scenario)
        self.frames = Frames(scenario, times, start, gaps)
        self.burst = 1 + 100_000 // level.size  # the most steps in the next burst
        self._stencil, self._edges = make_stencil(scenario), make_edges(scenario, gaps)
        self._pace, self._start = pace, level
        self._levels = np.array([level, level])
        self._clock = np.array([grid.start, first_step(scenario, pace), 0.0])
        self._room = np.empty((len(level) + WORK_ROWS, grid.nr))
        if not self._keep_frames(grid.start):
            raise self._failure(stepping.DIVERGED, grid.start)

    @property
    def now(self) -> float:
        return float(self._clock[NOW])

    def advance(self, targets: Array) -> Array:
        """Take one burst of steps through the targets, and return the times they reached."""
        before, pause = (self._levels.copy(), self._clock.copy()), self.frames.due
        began = time.perf_counter()
        log, status = self._step(targets, pause, self.burst)
        seconds = time.perf_counter() - began
        if len(log) == self.burst or seconds > _BURST_SECONDS:
            affordable = int(len(log) * _BURST_SECONDS / max(seconds, 1e-6))
            self.burst = max(1, min(affordable, 4 * self.burst, _LONGEST_BURST))
        self.recorder.add(log)

        if not is_sound(self._stencil, self._levels[0]):
            status = stepping.DIVERGED
        elif self.recorder.steps > self._pace.most_steps:
            status = stepping.STALLED
        elif status == stepping.RUNNING:
            if self._keep_frames(self.now - log[-1, stepping.STEP]):
                return log[:, stepping.TIME]
            status = stepping.DIVERGED

        failed_at = self.now
        if status == stepping.DIVERGED:
            # The last sound level may have been overwritten, so go over the burst again up to it.
            self._levels, self._clock = before
            self._step(targets, pause, max(len(log) - 1, 0))
        raise self._failure(status, failed_at)

    def solution(self) -> Solution:
        return self.frames.solution(self.recorder.history())

    def _step(self, targets: Array, pause: float, most: int) -> tuple[Array, int]:
        log = np.zeros((most, stepping.LOG_COLUMNS))
        kernel = _KERNELS[self.scenario.scheme.method]
        setup = self._stencil, self._edges, self._pace
        steps, status = kernel(*setup, self._levels, self._clock, targets, pause, log, self._room)
        return log[:steps], status

    def _keep_frames(self, previous: float) -> bool:
        """Keep the frames that the last step, from the time `previous`, has passed, if fit."""
        suspect = self.scenario.scheme.method == "explicit" and self.recorder.worst_courant > 1
        while not self.frames.complete and self.frames.due <= self.now:
            t, level = self.frames.next_time, self._levels[0]
            if previous < t < self.now * (1 - SAME_TIME):
                level = self._level_at(t, (t - previous) / (self.now - previous))
            if not self.frames.keep(level, suspect):
                return False
        return True

    def _level_at(self, t: float, share: float) -> Array:
        """Part of the way through the last step. If explicit, this is exactly a shorter step."""
        between = (1 - share) * self._levels[1] + share * self._levels[0]
        with_edges = between.copy()
        apply_edges(self._edges, t, with_edges)
        # After a very long step the chord may lie too far from the edges' curve.
        return with_edges if is_sound(self._stencil, with_edges) else between

    def _failure(self, status: int, failed_at: float) -> SolveError:
        if not self.frames.end_with(self.now, self._levels[0]):
            self.frames.end_with(self.scenario.grid.start, self._start)
        cause, remedy = explain(self.scenario, status, self.recorder.history())
        return SolveError(failed_at, cause, remedy, self.solution())
