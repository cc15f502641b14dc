"""One run of either scheme, from its start values to its last frame.

The time loop is left after each short burst of steps, to keep frames and to report progress.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.boundary import BoundaryCondition, lifted
from solver.schemes.equation import Equation
from solver.schemes.integrate.kernel_choice import make_stepper
from solver.schemes.integrate.true_values import true_gaps, true_start
from solver.schemes.levels import is_valid, starting_level
from solver.schemes.monitor.failures import explain
from solver.schemes.monitor.frames import SAME_TIME, KeptFrames
from solver.schemes.monitor.history import Recorder
from solver.schemes.step_control import first_step, next_targets
from solver.schemes.time_loop import ACCEPTED, DIVERGED, NOW, STALLED, STEP, TIME, StepControl
from solver.solution import DivergenceError, OnProgress, Solution, SolveError

_BURST_SECONDS = 0.025
_LONGEST_BURST = 4096


class Run:
    """Holds two levels and the frames asked for. Its steps never depend on those frames."""

    def __init__(
        self,
        scenario: Scenario,
        times: Array,
        control: StepControl,
        on_progress: OnProgress,
        from_truth: bool = False,
        lift: float = 0.0,
    ) -> None:
        """It starts from ũ, unless it is to start `from_truth` or has `reference` edges.

        `lift` is added to ψ at the start and on the edges. With B = sup u, only rounding notices.
        """
        model, grid = scenario.model, scenario.grid
        with np.errstate(over="ignore", invalid="ignore"):  # `starting_level` refuses either
            start = model.steady_log_loss(grid.start, scenario.holdings, grid.r)
        level = starting_level(scenario, start)
        gaps = true_gaps(scenario, on_progress) if scenario.scheme.boundary == "reference" else None
        if from_truth or gaps:
            start = true_start(scenario, on_progress)
            level = starting_level(scenario, start)
        if lift:
            level = start = start + lift
            gaps = lifted(scenario, gaps, lift)

        self.scenario = scenario
        self.equation, self.boundary = Equation.of(scenario), BoundaryCondition(scenario, gaps)
        self.recorder = Recorder(scenario)
        self._stepper = make_stepper(self.equation, self.boundary, level)
        self.frames = KeptFrames(scenario, times, start, gaps)
        self._burst = 1 + 100_000 // level.size  # the most steps in the next burst
        self._control, self._start = control, level
        self._clock = np.array([grid.start, first_step(scenario, control), 0.0])
        if not self._keep_frames(grid.start):
            raise self._failure(DIVERGED, grid.start)

    @property
    def now(self) -> float:
        return float(self._clock[NOW])

    def bursts(self, factor: float = 1.0, last_step: float = math.inf) -> Iterator[Array]:
        """Go on to the last frame, or to the step `last_step`. Each burst yields its steps' ends.

        Fixed steps are divided by `factor`. Raises SolveError if the run fails.
        """
        while not self.frames.complete and (taken := self.recorder.steps) < last_step:
            self._burst = int(min(self._burst, last_step - taken))
            yield self.advance(next_targets(self.scenario, factor, taken, self._burst))

    def advance(self, targets: Array) -> Array:
        """Take one burst of steps through the targets, and return the times at which they end."""
        stepper, control, pause = self._stepper, self._control, self.frames.due
        before, clock = stepper.levels[0].copy(), self._clock.copy()
        began = time.perf_counter()
        log, status = stepper.advance(control, self._clock, targets, pause, self._burst)
        seconds = time.perf_counter() - began
        if len(log) == self._burst or seconds > _BURST_SECONDS:
            affordable = int(len(log) * _BURST_SECONDS / max(seconds, 1e-6))
            self._burst = max(1, min(affordable, 16 * self._burst, _LONGEST_BURST))
        self.recorder.add(log)

        if not is_valid(self.scenario.model, self.level):
            status = DIVERGED
        elif self.recorder.steps > control.most_steps:
            status = STALLED
        elif status == ACCEPTED:
            if self._keep_frames(self.now - log[-1, STEP]):
                return log[:, TIME]
            status = DIVERGED

        failed_at = self.now
        if status == DIVERGED:
            # The last valid level may have been overwritten, so go over the burst again up to it.
            stepper.levels[0][:], self._clock = before, clock
            stepper.advance(control, clock, targets, pause, max(len(log) - 1, 0))
        raise self._failure(status, failed_at)

    def solution(self) -> Solution:
        return self.frames.solution(self.recorder.history())

    @property
    def level(self) -> Array:
        return self._stepper.whole(self._stepper.levels[0])

    def _keep_frames(self, previous: float) -> bool:
        """Keep the frames that the step from `previous` passed. False if one fails its check."""
        suspect = self.scenario.scheme.method == "explicit" and self.recorder.worst_courant > 1
        while not self.frames.complete and self.frames.due <= self.now:
            t, now = self.frames.next_time, self.now
            is_between = previous < t < now * (1 - SAME_TIME)
            level = (
                self._level_at(t, (t - previous) / (now - previous)) if is_between else self.level
            )
            if not self.frames.keep(level, suspect):
                return False
        return True

    def _level_at(self, t: float, share: float) -> Array:
        """Part of the way through the last step. If explicit, this is exactly a shorter step."""
        stepper, (latest, earlier) = self._stepper, self._stepper.levels
        with np.errstate(all="ignore"):  # the padding of compiled rows may hold anything
            between = (1 - share) * earlier + share * latest
        with_edges = between.copy()
        stepper.apply_boundary(t, with_edges)
        level = stepper.whole(with_edges)
        # After a very long step, values on a straight line in t may not suit the true edges.
        return level if is_valid(self.scenario.model, level) else stepper.whole(between)

    def _failure(self, status: int, failed_at: float) -> SolveError:
        if not self.frames.end_with(self.now, self.level):
            self.frames.end_with(self.scenario.grid.start, self._start)
        cause, remedy = explain(self.scenario, status, self.recorder.history())
        is_explicit = self.scenario.scheme.method == "explicit"
        blew_up = is_explicit and status == DIVERGED and self.recorder.steps > 0
        error = DivergenceError if blew_up else SolveError
        return error(failed_at, cause, remedy, self.solution())
