"""What a run's edges and its start values each do to w.

Imposing true values on the edges would not isolate them: the grid's own error is largest there,
and would be removed and blamed on them. So the edges are moved away until they no longer matter.
"""

import math
from dataclasses import dataclass

import numpy as np

from solver.analysis.effort import expected_work, stage
from solver.analysis.revenue import revenue_deviation
from solver.analysis.windows import axes_of, middle, widening, worst_by_frame
from solver.arrays import Array, Mask
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes import solve_in_step
from solver.solution import OnProgress, Solution, SolveError, ignore_progress

_MOST_WIDENINGS = 4
_MOST_WORK = 2e9  # for each wider window after the first
_MOST_NODES = 4e5
_SETTLED = 0.05  # the share by which the edges' part may still change
_NEGLIGIBLE = 1e-6  # of the range of w


@dataclass(frozen=True, eq=False)
class Parts:
    """Changes of w on the scenario's nodes, between runs that all take the same steps."""

    edges: Array  # this run, minus the same with its edges far away
    start: Array  # that run, minus the same from the true start values
    by_axis: dict[str, float]  # for open edges: what moving one axis's edges does at the last time
    margins: dict[str, int]  # the nodes added at both ends of each axis
    settled: Mask  # at each time: did the edges' part stop changing as they moved away?
    own_steps: bool  # if not, the fixed Δt was unstable, and these runs took automatic steps


def find_parts(
    scenario: Scenario, times: Array, on_progress: OnProgress = ignore_progress
) -> Parts:
    """Raises ScenarioError if no wider window can be solved."""
    margins = {"r": _first_margin(scenario)}
    found: tuple[dict[str, int], Array] | None = None
    settled = np.zeros(len(times), dtype=bool)
    for index in range(_MOST_WIDENINGS):
        try:
            far = _far(scenario, margins)
            if found and _too_large(far):
                break
            listener = stage(on_progress, index, _MOST_WIDENINGS + 1)
            wide, own = _in_step(
                [(far, _starts_true(scenario)), (scenario, False)], times, listener
            )
        except (ScenarioError, SolveError) as error:
            if found:
                break
            problem = f"The edges' part is unknown, because a wider window fails. {error}"
            raise ScenarioError("", problem) from None
        edges = own.w - middle(wide.w, scenario)
        if found:
            change = worst_by_frame(edges - found[1])
            settled = change <= _SETTLED * worst_by_frame(edges) + _NEGLIGIBLE * np.ptp(own.w[-1])
        found = margins, edges
        if settled.all():
            break
        margins = _wider(scenario, margins, wide)
    assert found
    last_stage = stage(on_progress, _MOST_WIDENINGS, _MOST_WIDENINGS + 1)
    return _parts(scenario, found[0], settled, times, last_stage)


def _parts(
    scenario: Scenario, margins: dict[str, int], settled: Mask, times: Array, report: OnProgress
) -> Parts:
    far = _far(scenario, margins)
    runs = [(far, _starts_true(scenario)), (scenario, False), (far, True)]
    is_open = scenario.scheme.boundary == "open"
    if is_open and len(margins) > 1:
        runs += [(_far(scenario, {name: margin}), False) for name, margin in margins.items()]
    solutions = _in_step(runs, times, report)
    wide, own, true, *partly = (middle(solution.w, scenario) for solution in solutions)
    moved = zip(margins, partly or [wide], strict=True) if is_open else ()
    by_axis = {name: float(np.abs(own - w)[-1].max()) for name, w in moved}
    own_steps = solutions[0].scenario.grid.dt == scenario.grid.dt
    return Parts(own - wide, wide - true, by_axis, margins, settled, own_steps)


def _starts_true(scenario: Scenario) -> bool:
    return scenario.scheme.boundary == "reference"


def _far(scenario: Scenario, margins: dict[str, int]) -> Scenario:
    """Far enough away all kinds of edges agree, and open ones need to go least far."""
    return scenario.replace(boundary="open", **widening(scenario, margins))


def _too_large(far: Scenario) -> bool:
    return math.prod(far.shape) > _MOST_NODES or expected_work(far) > _MOST_WORK


def _in_step(runs: list[tuple[Scenario, bool]], times: Array, report: OnProgress) -> list[Solution]:
    """On the scenario's fixed steps if they are stable on the wider window, or else automatic."""
    scenario = runs[0][0]
    if scenario.grid.dt is not None:
        try:
            solutions = solve_in_step(runs, times, report)
        except SolveError:
            pass
        else:
            history = solutions[0].history
            if scenario.scheme.method == "implicit" or (history and history.courant.max() <= 1):
                return solutions
    return solve_in_step([(run.replace(dt=None), true) for run, true in runs], times, report)


def _first_margin(scenario: Scenario) -> int:
    """Half the window, or more if revenue wanders further than that."""
    grid = scenario.grid
    return int(np.clip(revenue_deviation(scenario) / grid.dr, max(grid.nr // 2, 1), 2 * grid.nr))


def _wider(scenario: Scenario, margins: dict[str, int], wide: Solution) -> dict[str, int]:
    """Twice the margins. An open edge in x is moved only if a trader there would leave."""
    wider = margins | {"r": 2 * margins["r"]}
    for side, (name, nodes) in enumerate(axes_of(scenario).items(), start=1):
        along = np.moveaxis(wide.log_loss, side, 0)
        if name != "r" and (along[[0, -1]] <= along[[1, -2]]).any():
            wider[name] = 2 * margins.get(name, 0) or max(len(nodes) // 4, 1)
    return wider
