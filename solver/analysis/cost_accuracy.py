"""How wrong a run's costs are, as a share of the true ones.

A node's cost is r minus its certainty equivalent. Costs fall like 1/t, so each time is judged on
its own. They vanish like x², so the share is of that time's largest cost, not of each node's.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solver.analysis.windows import axes_of, worst_by_frame
from solver.solution import Solution

INACCURATE = 0.1


@dataclass(frozen=True)
class CostAccuracy:
    """The node that is furthest off, at the time when that is the largest share of the cost."""

    node: dict[str, int]  # its index along each axis
    cost: float
    true_cost: float
    largest_cost: float  # in size, at that time; a gain is negative
    known: bool  # the error is larger than the reference's own uncertainty
    at_most: float  # the share at any node and time, if the reference is as wrong as it may be

    @property
    def share(self) -> float:
        return abs((self.cost - self.true_cost) / self.largest_cost)

    @property
    def inaccurate(self) -> bool:
        return self.known and self.share >= INACCURATE


def cost_accuracy(
    solution: Solution, truth: Solution, held: Mapping[str, int]
) -> CostAccuracy | None:
    """On the nodes that have the `held` index along each named axis.

    None if the true cost may be zero on all of them, as it is at x = 0.
    """
    assert truth.uncertainty is not None
    names = ["t", *axes_of(solution.scenario)]
    region = tuple(slice(held[n], held[n] + 1) if n in held else slice(None) for n in names)
    utility, r = solution.scenario.model.utility, solution.r[region[-1]]
    worth, true_worth = (
        utility.certainty_equivalent(s.log_loss[region]) for s in (solution, truth)
    )
    rounding = 8 * np.spacing(np.maximum(np.abs(r), np.abs(true_worth)))
    uncertainty = truth.uncertainty[region] / -utility.slope(true_worth) + rounding
    errors, true_costs = np.abs(worth - true_worth), r - true_worth

    scales, margins = worst_by_frame(true_costs), worst_by_frame(uncertainty)
    judged = np.flatnonzero(scales > 2 * margins)
    if not judged.size:
        return None
    bounds = worst_by_frame(errors + uncertainty)[judged] / (scales - margins)[judged]
    # An error that the reference cannot tell from its own does not count against the run.
    known = np.where(errors > uncertainty, errors, 0.0)
    frame = judged[(worst_by_frame(known)[judged] / scales[judged]).argmax()]
    node = (frame, *np.unravel_index(known[frame].argmax(), errors.shape[1:]))
    return CostAccuracy(
        node={name: int(n) + held.get(name, 0) for name, n in zip(names, node, strict=True)},
        cost=float(r[node[-1]] - worth[node]),
        true_cost=float(true_costs[node]),
        largest_cost=float(true_costs[frame].flat[np.abs(true_costs[frame]).argmax()]),
        known=bool(known[node]),
        at_most=float(bounds.max()),
    )
