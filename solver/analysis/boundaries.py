"""How much of a run's error comes from its edges, its start values and its grid?"""

from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.accuracy import largest, reference_scenario, uncertainty_of, without_rounding
from solver.analysis.effort import expected_work, stage
from solver.analysis.error_parts import Parts, find_parts
from solver.analysis.floors import Cause, edges_cause, tried
from solver.analysis.windows import axes_of, middle, widening, worst_by_frame
from solver.arrays import Array, Mask
from solver.errors import ScenarioError
from solver.model.parameter import Value
from solver.model.scenario import Scenario
from solver.solution import OnProgress, Solution, SolveError, ignore_progress
from solver.solving import reference, solve

_MOST_WORK = 2e10  # for the wider window, which is an extra


@dataclass(frozen=True, eq=False)
class EdgeStudy:
    """Errors of w, indexed like w. The three parts add up to the whole error."""

    truth: Solution
    uncertainty: Array  # of the true w, at each time
    parts: Parts
    grid_part: Array  # what neither the edges nor the start values explain
    alternatives: dict[str, Array]  # the largest error at each time, by set-up
    left_out: dict[str, str]  # why a set-up is missing
    cause: Cause | None  # if the edges cause a good share of the error at the last time

    @property
    def whole(self) -> Array:
        return self.parts.edges + self.parts.start + self.grid_part

    def edges_cancel(self, frame: int) -> bool:
        """Where the edges change w most, do they bring it nearer to the truth?"""
        node = (frame, *largest(self.parts.edges[frame]))
        without = self.parts.start[node] + self.grid_part[node]
        return bool(abs(self.parts.edges[node] + without) < abs(without))

    def trusted(self, tolerance: float) -> Mask:
        """Where the edges change w by at most `tolerance`."""
        return np.abs(self.parts.edges) <= tolerance


def study_edges(
    scenario: Scenario, times: Array, on_progress: OnProgress = ignore_progress
) -> EdgeStudy:
    if scenario.scheme.method == "precise":
        raise ScenarioError("scheme.method", "must be explicit or implicit: precise has no edges.")
    run = solve(scenario, times, on_progress=stage(on_progress, 0, 7))
    truth = reference(reference_scenario(scenario), times, on_progress=stage(on_progress, 1, 7))
    parts = find_parts(scenario, times, stage(on_progress, 2, 7))
    parts = replace(
        parts,
        edges=without_rounding(parts.edges, run.w),
        start=without_rounding(parts.start, run.w),
    )

    own = scenario.scheme.boundary
    alternatives, left_out = {f"{own} edges": worst_by_frame(run.w - truth.w)}, {}
    changes: dict[str, dict[str, Value]] = {
        f"{edges} edges": {"boundary": edges}
        for edges in ("paper", "open", "reference")
        if edges != own
    }
    margins = {n: max(len(v) // (2 if n == "r" else 4), 1) for n, v in axes_of(scenario).items()}
    changes[f"{own} edges, wider window"] = widening(scenario, margins)
    for index, (name, change) in enumerate(changes.items()):
        try:
            variant = scenario.replace(**change)
            if expected_work(variant) > max(_MOST_WORK, expected_work(scenario)):
                left_out[name] = "it would take too long"
                continue
            w = solve(variant, times, on_progress=stage(on_progress, 3 + index, 7)).w
        except SolveError as error:
            left_out[name] = f"it diverges at t = {error.time:.3g}"
        except ScenarioError:
            left_out[name] = "it is beyond the range of the scheme"
        else:
            alternatives[name] = worst_by_frame(middle(w, scenario) - truth.w)
    grid_part = without_rounding(run.w - truth.w - parts.edges - parts.start, run.w)
    uncertainty = worst_by_frame(uncertainty_of(truth, "w"))
    cause = None
    if own != "reference" and np.abs(parts.edges[-1]).max() > np.abs(grid_part[-1]).max() / 3:
        cause = tried(scenario, edges_cause(scenario, parts), stage(on_progress, 6, 7))
    return EdgeStudy(truth, uncertainty, parts, grid_part, alternatives, left_out, cause)


def trusted_box(trusted: Mask, scenario: Scenario) -> Array:
    """One frame's largest trusted box about no position, or NaN if there is none.

    It is given as the largest |x| of each asset, then the least and the most r.
    """
    positions, r = scenario.positions, scenario.grid.r
    widths = np.ones(1)
    for side, nodes in enumerate(positions):
        outer = np.arange(len(nodes) // 2, len(nodes))
        mirrored = (trusted & np.flip(trusted, side)).take(outer, side)
        trusted = np.logical_and.accumulate(mirrored, axis=side)
        widths = widths[..., None, :] * (2 * np.arange(len(outer)) + 1)[:, None]
    columns = np.arange(len(r))
    lengths = columns - np.maximum.accumulate(np.where(trusted, -1, columns), axis=-1)
    best = np.unravel_index((lengths * widths).argmax(), lengths.shape)
    if not lengths[best]:
        return np.full(len(positions) + 2, np.nan)
    reaches = [nodes[len(nodes) // 2 + i] for nodes, i in zip(positions, best, strict=False)]
    return np.array([*reaches, r[best[-1] - lengths[best] + 1], r[best[-1]]])
