"""One run of either scheme, advanced in short bursts of steps."""

import time

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes import stepping
from solver.schemes.failures import explain
from solver.schemes.frames import SAME_TIME, KeptFrames
from solver.schemes.levels import is_sound, starting_level
from solver.schemes.recorder import Recorder
from solver.schemes.rounding import check_window
from solver.schemes.step_control import first_step
from solver.schemes.steppers import make_stepper
from solver.schemes.stepping import NOW, Pace
from solver.schemes.true_edges import true_gaps, true_start
from solver.solution import DivergenceError, OnProgress, Solution, SolveError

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
        from_truth: bool = False,
    ) -> None:
        """It starts from ũ, unless it is to start `from_truth` or has `reference` edges."""
        model, grid = scenario.model, scenario.grid
        with np.errstate(over="ignore", invalid="ignore"):  # `starting_level` refuses either
            start = model.steady_log_loss(grid.start, scenario.holdings, grid.r)
        level = starting_level(scenario, start)
        check_window(scenario)
        gaps = true_gaps(scenario, on_progress) if scenario.scheme.boundary == "reference" else None
        if from_truth or gaps:
            start = true_start(scenario, on_progress)
            level = starting_level(scenario, start)

        self.scenario, self.gaps = scenario, gaps
        self.recorder = Recorder(scenario)
        self._stepper = make_stepper(scenario, level, gaps)
        self.frames = KeptFrames(scenario, times, start, gaps)
        self.burst = 1 + 100_000 // level.size  # the most steps in the next burst
        self._pace, self._start = pace, level
        self._clock = np.array([grid.start, first_step(scenario, pace), 0.0])
        if not self._keep_frames(grid.start):
            raise self._failure(stepping.DIVERGED, grid.start)

    @property
    def now(self) -> float:
        return float(self._clock[NOW])

    def advance(self, targets: Array) -> Array:
        """Take one burst of steps through the targets, and return the times they reached."""
        before, clock, pause = self._stepper.levels[0].copy(), self._clock.copy(), self.frames.due
        began = time.perf_counter()
        log, status = self._step(targets, pause, self.burst)
        seconds = time.perf_counter() - began
        if len(log) == self.burst or seconds > _BURST_SECONDS:
            affordable = int(len(log) * _BURST_SECONDS / max(seconds, 1e-6))
            self.burst = max(1, min(affordable, 16 * self.burst, _LONGEST_BURST))
        self.recorder.add(log)

        if not is_sound(self.scenario.model, self.level):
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
            self._stepper.levels[0][:], self._clock = before, clock
            self._step(targets, pause, max(len(log) - 1, 0))
        raise self._failure(status, failed_at)

    def solution(self) -> Solution:
        return self.frames.solution(self.recorder.history())

    @property
    def level(self) -> Array:
        return self._stepper.whole(self._stepper.levels[0])

    def _step(self, targets: Array, pause: float, most: int) -> tuple[Array, int]:
        log = np.zeros((most, stepping.LOG_COLUMNS))
        steps, status = self._stepper.take_steps(self._pace, self._clock, targets, pause, log)
        if steps % 2:
            self._stepper.levels = self._stepper.levels[::-1]
        return log[:steps], status

    def _keep_frames(self, previous: float) -> bool:
        """Keep the frames that the last step, from the time `previous`, has passed, if fit."""
        suspect = self.scenario.scheme.method == "explicit" and self.recorder.worst_courant > 1
        while not self.frames.complete and self.frames.due <= self.now:
            t, level = self.frames.next_time, self.level
            if previous < t < self.now * (1 - SAME_TIME):
                level = self._level_at(t, (t - previous) / (self.now - previous))
            if not self.frames.keep(level, suspect):
                return False
        return True

    def _level_at(self, t: float, share: float) -> Array:
        """Part of the way through the last step. If explicit, this is exactly a shorter step."""
        stepper, (latest, earlier) = self._stepper, self._stepper.levels
        between = (1 - share) * earlier + share * latest
        with_edges = between.copy()
        stepper.apply_edges(t, with_edges)
        level = stepper.whole(with_edges)
        # After a very long step the chord may lie too far from the edges' curve.
        return level if is_sound(self.scenario.model, level) else stepper.whole(between)

    def _failure(self, status: int, failed_at: float) -> SolveError:
        if not self.frames.end_with(self.now, self.level):
            self.frames.end_with(self.scenario.grid.start, self._start)
        cause, remedy = explain(self.scenario, status, self.recorder.history())
        is_explicit = self.scenario.scheme.method == "explicit"
        blew_up = is_explicit and status == stepping.DIVERGED and self.recorder.steps > 0
        error = DivergenceError if blew_up else SolveError
        return error(failed_at, cause, remedy, self.solution())
