"""How much of a run's error comes from its edges and start values?"""

from dataclasses import dataclass

import numpy as np

from solver.analysis.accuracy import reference_scenario
from solver.analysis.effort import expected_work, stage
from solver.arrays import Array, Mask
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes import run_with_true_edges
from solver.solution import OnProgress, Solution, SolveError, ignore_progress
from solver.solving import reference, solve

_MOST_WORK = 2e10  # for the wider window, which is an extra


@dataclass(frozen=True, eq=False)
class EdgeStudy:
    """Errors of w, indexed [t, x, r] on the scenario's nodes."""

    truth: Solution
    edge_part: Array  # this run minus the same run with true edges and start values
    grid_part: Array  # that run minus the truth
    alternatives: dict[str, Array]  # the largest error at each time, by set-up
    left_out: dict[str, str]  # why a set-up is missing

    def trusted(self, tolerance: float) -> Mask:
        """Where the edges and start values change w by at most `tolerance`."""
        return np.abs(self.edge_part) <= tolerance

    def trusted_boxes(self, tolerance: float) -> Array:
        """At each time, the largest trusted box about x = 0, as (|x|, least r, most r) or NaN."""
        truth = self.truth
        return np.array([_box(nodes, truth.x, truth.r) for nodes in self.trusted(tolerance)])


def study_edges(
    scenario: Scenario, times: Array, on_progress: OnProgress = ignore_progress
) -> EdgeStudy:
    if scenario.scheme.method == "precise":
        raise ScenarioError("scheme.method", "must be explicit or implicit: precise has no edges.")
    run, true_edged = run_with_true_edges(scenario, times, stage(on_progress, 0, 5))
    truth = reference(reference_scenario(scenario), times, on_progress=stage(on_progress, 1, 5))

    def worst(w: Array) -> Array:
        return np.abs(w - truth.w).max(axis=(1, 2))

    grid, own = scenario.grid, scenario.scheme.boundary
    alternatives = {f"{own} edges": worst(run.w), "reference edges": worst(true_edged.w)}
    left_out = {}
    # As whole nodes, so that the wider window contains this one's.
    more_x, more_r = max(grid.nx // 4, 1), max(grid.nr // 2, 1)
    changes: dict[str, dict[str, object]] = {
        f"{edges} edges": {"boundary": edges} for edges in ("paper", "open") if edges != own
    }
    changes[f"{own} edges, wider window"] = {
        "x_max": grid.x_max + more_x * grid.dx,
        "r_min": grid.r_min - more_r * grid.dr,
        "r_max": grid.r_max + more_r * grid.dr,
        "nx": grid.nx + 2 * more_x,
        "nr": grid.nr + 2 * more_r,
    }
    for index, (name, change) in enumerate(changes.items()):
        try:
            variant = scenario.replace(**change)
            if expected_work(variant) > max(_MOST_WORK, expected_work(scenario)):
                left_out[name] = "it would take too long"
                continue
            w = solve(variant, times, on_progress=stage(on_progress, 2 + index, 5)).w
        except SolveError as error:
            left_out[name] = f"it diverges at t = {error.time:.3g}"
        except ScenarioError:
            left_out[name] = "it is beyond the range of the scheme"
        else:
            i, k = (w.shape[1] - grid.nx) // 2, (w.shape[2] - grid.nr) // 2
            alternatives[name] = worst(w[:, i : i + grid.nx, k : k + grid.nr])
    return EdgeStudy(truth, run.w - true_edged.w, true_edged.w - truth.w, alternatives, left_out)


def _box(trusted: Mask, x: Array, r: Array) -> tuple[float, float, float]:
    middle = len(x) // 2
    out_to = np.logical_and.accumulate((trusted & trusted[::-1])[middle:], axis=0)
    columns = np.arange(len(r))
    run_lengths = columns - np.maximum.accumulate(np.where(out_to, -1, columns), axis=1)
    areas = run_lengths * (2 * np.arange(len(out_to)) + 1)[:, None]
    i, k = np.unravel_index(areas.argmax(), areas.shape)
    if not areas[i, k]:
        return np.nan, np.nan, np.nan
    return x[middle + i], r[k - run_lengths[i, k] + 1], r[k]
