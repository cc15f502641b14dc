"""Changes that make a run accurate. None is believed until a trial run has shown that it helps."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from solver.analysis.accuracy import reference_scenario
from solver.analysis.comparison import changes
from solver.analysis.cost_accuracy import INACCURATE, cost_accuracy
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
_MOST_TRIALS = 16
# A fixed run should still come at once.
_MOST_WORK, _MOST_NODES = 2e8, 45_000


@dataclass(frozen=True)
class AccuracyFix:
    """`before` and `after` are shares of the cost. There are no changes if nothing helps."""

    changes: dict[str, Value]
    before: float
    after: float


class _Trials:
    """Runs of a scenario's variants, each judged on its own nodes nearest to those `held`."""

    def __init__(self, held: Mapping[str, float], on_progress: OnProgress) -> None:
        self.count = 0
        self._held, self._on_progress = held, on_progress
        self._truth = cache(lambda of, times: reference(of, times, on_progress=self._report))

    def share(self, scenario: Scenario) -> float:
        """Of the cost, that the run is off by. Infinite if it fails."""
        try:
            solution, truth = self.run(scenario)
        except (ScenarioError, SolveError):
            return math.inf
        nodes = axes_of(scenario) | {"t": solution.t}
        held = {name: int(np.abs(nodes[name] - at).argmin()) for name, at in self._held.items()}
        accuracy = cost_accuracy(solution, truth, held)
        return accuracy.share if accuracy else 0.0

    def run(self, scenario: Scenario) -> tuple[Solution, Solution]:
        """The run and the truth."""
        self.count += 1
        times = scenario.grid.frame_times()
        if "t" in self._held:
            times = times[[np.abs(times - self._held["t"]).argmin()]]
        solution = solve(scenario, times, on_progress=self._report)
        return solution, self._truth(reference_scenario(scenario), tuple(times))

    def _report(self, progress: Progress) -> None:
        self._on_progress(Progress(self.count / (self.count + 4)))


def find_accuracy_fix(
    scenario: Scenario, held: Mapping[str, float], on_progress: OnProgress = ignore_progress
) -> AccuracyFix:
    """Remove one cause of error after another. If that is not enough, use the precise method.

    `held` gives the coordinates that are fixed on the plane that is to be accurate.
    """
    trials = _Trials(held, on_progress)
    best, share = scenario, trials.share(scenario)
    before = share
    while share > _AIM:
        tried = {best: share}
        for variant in _variants(best):
            if trials.count >= _MOST_TRIALS or min(tried.values()) <= _MAIN_CAUSE * share:
                break
            tried[variant] = trials.share(variant)
        if min(tried.values()) >= _SOME_HELP * share:
            break
        best, share = min(tried.items(), key=lambda trial: trial[1])
    has_precise = scenario.scheme.method != "precise" and PRECISE_METHOD.covers(scenario.model)
    if share >= INACCURATE and has_precise:
        precise = scenario.replace(method="precise")
        if (left := trials.share(precise)) < share:
            best, share = precise, left
    return AccuracyFix(
        {name: new for name, (_, new) in changes(scenario, best).items()}, before, share
    )


def helps(
    scenario: Scenario, fix: Mapping[str, Value], on_progress: OnProgress = ignore_progress
) -> bool:
    """Does the change lower the largest error of w at the horizon, on the window that it gives?"""
    trials = _Trials({"t": scenario.grid.horizon}, on_progress)
    try:
        runs = [trials.run(each) for each in (scenario, scenario.replace(**fix))]
    except (ScenarioError, SolveError):
        return False
    before, after = (float(np.abs(solution.w - truth.w).max()) for solution, truth in runs)
    return after < _SOME_HELP * before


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
