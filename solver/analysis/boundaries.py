"""How much of a run's error comes from its edges and start values?"""

from dataclasses import dataclass

import numpy as np

from solver.analysis.accuracy import yardstick
from solver.analysis.effort import expected_work, stage
from solver.arrays import Array, Mask
from solver.errors import ScenarioError, SolveError
from solver.model.scenario import Scenario
from solver.schemes import run_with_true_edges
from solver.solution import OnProgress, Solution, ignore_progress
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

    def reach(self, tolerance: float) -> tuple[Array, Array]:
        """At each time, how far in from the x edges and from the r edges most nodes are touched."""
        touched = ~self.trusted(tolerance)
        grid = self.truth.scenario.grid
        return (
            _depth(touched.mean(axis=2) > 0.5, grid.dx),
            _depth(touched.mean(axis=1) > 0.5, grid.dr),
        )


def study_edges(
    scenario: Scenario, times: Array, on_progress: OnProgress = ignore_progress
) -> EdgeStudy:
    if scenario.scheme.method == "precise":
        raise ScenarioError("scheme.method", "must be explicit or implicit: precise has no edges.")
    run, true_edged = run_with_true_edges(scenario, times, stage(on_progress, 0, 5))
    truth = reference(yardstick(scenario), times, on_progress=stage(on_progress, 1, 5))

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


def _depth(touched: Mask, spacing: float) -> Array:
    """For each row, the longer unbroken stretch from either end, up to the middle."""
    from_ends = (np.cumprod(side, axis=1).sum(axis=1) for side in (touched, touched[:, ::-1]))
    return np.minimum(np.maximum(*from_ends), (touched.shape[1] - 1) / 2) * spacing
