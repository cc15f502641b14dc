"""Whole runs of the paper's schemes."""

from collections.abc import Sequence

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes.march import March
from solver.schemes.step_control import following_pace, next_targets, own_pace, share_done
from solver.solution import OnProgress, Progress, Solution, ignore_progress


def solve_by_scheme(
    scenario: Scenario, times: Array, on_progress: OnProgress = ignore_progress
) -> Solution:
    """March the explicit or the implicit scheme up to the last of the increasing `times`."""
    return solve_with_shorter_steps(scenario, times, 1.0, on_progress)


def solve_with_shorter_steps(
    scenario: Scenario, times: Array, factor: float, on_progress: OnProgress = ignore_progress
) -> Solution:
    """The same run with every step, fixed or automatic, divided by `factor`."""
    march = _start(scenario, times, factor, on_progress)
    while not march.frames.complete:
        march.advance(next_targets(scenario, factor, march.recorder.steps, march.burst))
        if on_progress is not ignore_progress:
            on_progress(_progress(march, times))
    return march.solution()


def solve_in_step(
    runs: Sequence[tuple[Scenario, bool]], times: Array, on_progress: OnProgress = ignore_progress
) -> list[Solution]:
    """Several runs on the steps of the first, each from the true solution if its flag is set.

    The others split an automatic step that would be unstable or unsolvable for them.
    """
    (scenario, true_start), *others = runs
    leader = March(scenario, times, own_pace(scenario), on_progress, true_start)
    followers = [
        March(other, times, following_pace(other, other.grid.dt is None), on_progress, true)
        for other, true in others
    ]
    while not leader.frames.complete:
        reached = leader.advance(next_targets(scenario, 1.0, leader.recorder.steps, leader.burst))
        on_progress(_progress(leader, times))
        for follower in followers:
            while not follower.frames.complete and follower.now < leader.now:
                follower.advance(reached[reached > follower.now])
                on_progress(_progress(leader, times))
    return [march.solution() for march in (leader, *followers)]


def warm_up(method: str) -> None:
    """Compile every kernel of one scheme, or load it from the cache."""
    scenario = Scenario.from_values({"method": method, "nx": 3, "nr": 3, "t_start": 9.9})
    solve_by_scheme(scenario, np.array([9.91]))


def _start(scenario: Scenario, times: Array, factor: float, on_progress: OnProgress) -> March:
    if scenario.scheme.method == "precise":
        problem = "must be explicit or implicit here: the precise method has no such steps."
        raise ScenarioError("scheme.method", problem)
    if not 0 < factor < np.inf:
        raise ScenarioError("factor", f"must be a number above 0, not {factor:g}.")
    return March(scenario, np.asarray(times, dtype=float), own_pace(scenario, factor), on_progress)


def _progress(march: March, times: Array) -> Progress:
    done = share_done(march.scenario, march.now, float(times[-1]))
    return Progress(done, march.recorder.history())
