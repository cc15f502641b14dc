"""What the rest of the solver asks of the paper's schemes."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.model.stencil import STENCILS
from solver.schemes.integrate.kernel_choice import expected_kernel
from solver.schemes.integrate.run import Run
from solver.schemes.monitor.rounding import is_at_risk, runs_needed, solve_checked
from solver.schemes.step_control import following_control, own_control, share_done
from solver.solution import OnProgress, Progress, Solution, ignore_progress

_REPORT_SECONDS = 0.02

# Rough costs, where the tuned kernel with quadratic cost takes 1 to update one node.
_SHORTEST_ROW = 16  # a compiled row of fewer nodes costs as much as one of so many
_PLAIN, _PLAIN_STEP = 50, 200_000  # NumPy's costs for a node, and for a step of any size
_PLAIN_ITERATIONS = 100


def solve_by_scheme(
    scenario: Scenario, times: Array, on_progress: OnProgress = ignore_progress
) -> Solution:
    """Run the explicit or the implicit scheme.

    Args:
        scenario: what to solve, and by which of the two.
        times: the frames to keep, in increasing order. The run ends at the last.
        on_progress: called every few hundredths of a second, and at the end.
    """
    return solve_with_shorter_steps(scenario, times, 1.0, on_progress)


def solve_with_shorter_steps(
    scenario: Scenario, times: Array, factor: float, on_progress: OnProgress = ignore_progress
) -> Solution:
    """`solve_by_scheme` with every step, fixed or automatic, divided by `factor`."""
    if scenario.scheme.method == "precise":
        problem = "must be explicit or implicit here: the precise method has no such steps."
        raise ScenarioError("scheme.method", problem)
    if not 0 < factor < np.inf:
        raise ScenarioError("factor", f"must be a number above 0, not {factor:g}.")
    solve = partial(_solve, np.asarray(times, dtype=float), factor)
    if is_at_risk(scenario):
        return solve_checked(solve, scenario, on_progress)
    return solve(scenario, on_progress)


def solve_in_step(
    runs: Sequence[tuple[Scenario, bool]], times: Array, on_progress: OnProgress = ignore_progress
) -> list[Solution]:
    """Make several runs on the steps of the first, so that their errors in time cancel.

    The others split an automatic step that would be unstable or unsolvable for them.

    Args:
        runs: each scenario, and whether it starts from the true solution instead of ũ.
        times: the frames to keep, in increasing order.
        on_progress: called every few hundredths of a second, and at the end.
    """
    (scenario, from_truth), *others = runs
    if is_at_risk(scenario):  # raises if rounding decides its result
        solve_by_scheme(scenario, times, lambda _: on_progress(Progress(0.0)))
    leader = Run(scenario, times, own_control(scenario), on_progress, from_truth)
    followers = [Run(s, times, following_control(s), on_progress, true) for s, true in others]
    report = _reporter(leader, times, on_progress)
    for reached in leader.bursts():
        report()
        for follower in followers:
            while not follower.frames.complete and follower.now < leader.now:
                follower.advance(reached[reached > follower.now])
                report()
    return [run.solution() for run in (leader, *followers)]


def work_per_step(scenario: Scenario) -> float:
    """What a step costs on the path that will really run, in the tuned kernel's node updates."""
    *positions, columns = scenario.shape
    rows, cost = scenario.assets * math.prod(positions), scenario.model.cost
    is_implicit = scenario.scheme.method == "implicit"
    if not (kernel := expected_kernel(scenario)):
        work = (_PLAIN * rows * columns + _PLAIN_STEP) * (_PLAIN_ITERATIONS if is_implicit else 1.0)
    else:
        work = kernel.work(cost) * rows * (columns if is_implicit else max(columns, _SHORTEST_ROW))
    return work * runs_needed(scenario)


def warm_up(method: str, **changes: Any) -> None:
    """Compile the "explicit" or "implicit" scheme's kernel, or load it from the cache.

    `changes` are parameters that call for another kernel, such as a curve's.
    """
    small = Scenario.from_values({"method": method, "nx": 3, "nr": 3, "t_start": 9.9} | changes)
    for stencil in STENCILS:
        solve_by_scheme(small.replace(stencil=stencil), np.array([9.91]))


def _solve(
    times: Array,
    factor: float,
    scenario: Scenario,
    on_progress: OnProgress,
    always_iterate: bool = False,
    lift: float = 0.0,
) -> Solution:
    control = own_control(scenario, factor)._replace(always_iterate=always_iterate)
    run = Run(scenario, times, control, on_progress, lift=lift)
    report = _reporter(run, times, on_progress)
    for _ in run.bursts(factor):
        report()
    return run.solution()


def _reporter(run: Run, times: Array, on_progress: OnProgress) -> Callable[[], None]:
    """What to call after each burst. A report costs as much as a short burst, so few are made."""
    due = monotonic() + _REPORT_SECONDS

    def report() -> None:
        nonlocal due
        if on_progress is not ignore_progress and (run.frames.complete or monotonic() >= due):
            done = (
                1.0 if run.frames.complete else share_done(run.scenario, run.now, float(times[-1]))
            )
            on_progress(Progress(done, run.recorder.history()))
            due = monotonic() + _REPORT_SECONDS

    return report
