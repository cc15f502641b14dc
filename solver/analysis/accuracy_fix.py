"""Changes that make a run accurate. None is believed until a trial run has shown that it helps."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from statistics import fmean

import numpy as np

from solver.analysis.accuracy import reference_scenario
from solver.analysis.comparison import changes
from solver.analysis.cost_accuracy import INACCURATE, CostAccuracy, cost_accuracy
from solver.analysis.effort import expected_work
from solver.analysis.windows import axes_of, widening
from solver.errors import ScenarioError
from solver.model.parameter import Value
from solver.model.scenario import Scenario
from solver.precise import PRECISE_METHOD
from solver.schemes.stability import forecast
from solver.solution import OnProgress, Progress, Solution, SolveError, ignore_progress
from solver.solving import reference, solve

_AIM = 0.6 * INACCURATE  # so that one notch of a slider does not bring the warning back
_MAIN_CAUSE, _SOME_HELP = 0.75, 0.95  # what a change leaves of the error
_MOST_TRIALS = 24
_ROUGH_TOLERANCE = 1e-4
# A fixed run should still come at once.
_MOST_WORK, _MOST_NODES = 2e8, 45_000


@dataclass(frozen=True)
class AccuracyFix:
    """There are no changes if nothing helps."""

    changes: dict[str, Value]
    before: float  # the error as a share of the cost, in the frame where that is largest
    after: float
    accurate_times: tuple[float, float] | None  # the longest span of frames that are accurate


class _Trials:
    """Runs of a scenario's variants, each judged on its own nodes nearest to those `held`."""

    def __init__(self, held: Mapping[str, float], on_progress: OnProgress) -> None:
        self.count = 0
        self._held, self._on_progress = held, on_progress
        self.truth = cache(lambda of, times: reference(of, times, on_progress=self._report))
        self.shares = cache(self._shares)

    def worst_share(self, scenario: Scenario) -> float:
        return max(self.shares(scenario).values())

    def score(self, scenario: Scenario) -> float:
        """Lower is better. The mean counts too: the worst frame may have a cause of its own."""
        return self.worst_share(scenario) + fmean(self.shares(scenario).values())

    def _shares(self, scenario: Scenario) -> dict[float, float]:
        """Of the cost, that the run is off by at each frame's time. Infinite if it fails."""
        times = scenario.grid.frame_times().tolist()
        fine = reference_scenario(scenario)
        try:
            solution = self.solve(scenario, times)
            # A rough truth can take a quarter of the time, and usually tells the error as well.
            frames = self._judge(solution, fine.replace(tolerance=_ROUGH_TOLERANCE))
            if not _is_certain(frames):
                frames = self._judge(solution, fine)
        except (ScenarioError, SolveError):
            return dict.fromkeys(times, math.inf)
        return {t: frame.share if frame else 0.0 for t, frame in zip(times, frames, strict=True)}

    def _judge(self, solution: Solution, true_scenario: Scenario) -> list[CostAccuracy | None]:
        truth, nodes = self.truth(true_scenario, tuple(solution.t)), axes_of(true_scenario)
        held = {name: int(np.abs(nodes[name] - at).argmin()) for name, at in self._held.items()}
        return [cost_accuracy(solution, truth, held | {"t": n}) for n in range(len(solution.t))]

    def solve(self, scenario: Scenario, times: list[float]) -> Solution:
        self.count += 1
        return solve(scenario, times, on_progress=self._report)

    def _report(self, progress: Progress) -> None:
        self._on_progress(Progress(self.count / (self.count + 4)))


def _is_certain(frames: list[CostAccuracy | None]) -> bool:
    """Is the largest error known to within a twentieth, however wrong the truth may be?"""
    judged = [frame for frame in frames if frame]
    if len(judged) < len(frames):
        return False
    return max(frame.at_most for frame in judged) <= 1.05 * max(frame.share for frame in judged)


def find_accuracy_fix(
    scenario: Scenario, held: Mapping[str, float], on_progress: OnProgress = ignore_progress
) -> AccuracyFix:
    """Remove one cause of error after another. If that is not enough, use the precise method.

    Every frame is to be accurate. `held` gives the other coordinates that are fixed on screen.
    """
    trials = _Trials(held, on_progress)
    best = scenario
    while trials.worst_share(best) > _AIM and (better := _improved(best, trials)):
        best = better
    if trials.worst_share(best) >= INACCURATE and (precise := with_precise_method(scenario)):
        best = min(best, precise, key=trials.worst_share)
    return AccuracyFix(
        {name: new for name, (_, new) in changes(scenario, best).items()},
        trials.worst_share(scenario),
        trials.worst_share(best),
        _longest_accurate_span(trials.shares(best)),
    )


def _improved(scenario: Scenario, trials: _Trials) -> Scenario | None:
    """The first variant that removes a main cause, or else the best, if that helps at all."""
    best, score = scenario, trials.score(scenario)
    for variant in _variants(scenario):
        if trials.count >= _MOST_TRIALS or trials.score(best) < _MAIN_CAUSE * score:
            break
        best = min(best, variant, key=trials.score)
    return best if trials.score(best) < _SOME_HELP * score else None


def with_precise_method(scenario: Scenario) -> Scenario | None:
    """None if the scenario has that method already, or a model that it cannot solve."""
    if scenario.scheme.method == "precise" or not PRECISE_METHOD.covers(scenario.model):
        return None
    return scenario.replace(method="precise")


def _longest_accurate_span(shares: Mapping[float, float]) -> tuple[float, float] | None:
    groups = itertools.groupby(shares, key=lambda t: shares[t] < INACCURATE)
    spans = [list(times) for is_accurate, times in groups if is_accurate]
    longest = max(spans, key=len, default=None)
    return (longest[0], longest[-1]) if longest else None


def helps(
    scenario: Scenario, fix: Mapping[str, Value], on_progress: OnProgress = ignore_progress
) -> bool:
    """Does the change lower the largest error of w at the horizon, on the window that it gives?"""
    trials, horizon = _Trials({}, on_progress), scenario.grid.horizon

    def error(of: Scenario) -> float:
        solution = trials.solve(of, [horizon])
        return float(np.abs(solution.w - trials.truth(reference_scenario(of), (horizon,)).w).max())

    try:
        return error(scenario.replace(**fix)) < _SOME_HELP * error(scenario)
    except (ScenarioError, SolveError):
        return False


def _variants(scenario: Scenario) -> Iterator[Scenario]:
    """The affordable scenarios with one cause of error made smaller, the likeliest first."""
    for change in _changes(scenario):
        try:
            variant = scenario.replace(**change)
            if variant.scheme.method == "explicit" and forecast(variant).may_diverge:
                variant = variant.replace(dt=None)
        except ScenarioError:
            continue
        if variant.scheme.method == "precise" or (
            math.prod(variant.shape) <= _MOST_NODES and expected_work(variant) <= _MOST_WORK
        ):
            yield variant


def _changes(scenario: Scenario) -> Iterator[dict[str, Value]]:
    grid, scheme, axes = scenario.grid, scenario.scheme, axes_of(scenario)
    if scheme.method == "precise":
        yield {"tolerance": scheme.tolerance / 100}
        return
    if scheme.boundary == "paper":
        yield {"boundary": "open"}
    if scenario.model.headroom:  # w then bends in r, where ψ is nearly straight
        yield {"offset": None}
    *positions, _ = axes
    yield {f"n{name}": 2 * len(axes[name]) - 1 for name in positions}
    if grid.dt is not None:
        yield {"dt": None}
    yield {"nr": 2 * grid.nr - 1}
    yield {"t_start": float(f"{grid.start / 4:.2g}")}
    if scheme.boundary == "open":
        # Only a drift or a hedge makes a trader leave the window in x.
        leaves = scenario.assets > 1 or scenario.model.drifts.any()
        for name in ["r", *(reversed(positions) if leaves else ())]:
            yield widening(scenario, {name: len(axes[name]) // 2})
