"""Any utility that the paper allows: risk aversion is given at a few revenues."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.number_list import declare_list, out_of_order
from solver.model.parameter import SMALLEST, quoted
from solver.model.table import Table, evaluate, tabulate_closely
from solver.model.utility.base import graded_knots
from solver.model.utility.integrated import Integrated, gauss
from solver.model.utility.spline import monotone_spline

POINTS = range(2, 65)
# Beyond these the tables lose digits: the largest A·|r|, and the least gap as a share of r.
_MOST_E_FOLDINGS = 1e7
_CLOSEST = 1e-9
_KNOTS_PER_PIECE = 12


@dataclass(frozen=True)
class Curve(Integrated):
    """log A is a spline through the points, with no overshoot. Beyond them A is constant."""

    kind = "curve"

    revenues: tuple[float, ...] = declare_list(
        label="Revenues",
        help="Where the curve's points lie, in rising order.",
        default=(-1.0, 0.0, 2.0),
        lengths=POINTS,
        revenue_power=1,
    )
    aversions: tuple[float, ...] = declare_list(
        label="Aversions",
        help="The risk aversion at each of those revenues.",
        default=(0.5, 2.0, 1.0),
        lengths=POINTS,
        least=SMALLEST,
        when_too_small="Risk aversion must be positive.",
        revenue_power=-1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.aversions) != len(self.revenues):
            counts = f"{len(self.revenues)} revenues, not {len(self.aversions)}"
            raise self.refuse("aversions", f"must have one number for each of the {counts}.")
        most = max(self.aversions)
        for low, high in itertools.pairwise(self.revenues):
            if problem := out_of_order(low, high, _CLOSEST * max(-low, high, 1 / most)):
                raise self.refuse("revenues", problem)
        if abs(furthest := max(self.revenues, key=abs)) * most > _MOST_E_FOLDINGS:
            allowed = f"within ±{_MOST_E_FOLDINGS / most:.3g} at these risk aversions"
            raise self.refuse("revenues", f"must lie {allowed}, and {quoted(furthest)} does not.")

    @property
    def aversion_ends(self) -> tuple[float, float]:
        return self.aversions[0], self.aversions[-1]

    @property
    def aversion_limits(self) -> tuple[float, float]:
        return min(self.aversions), max(self.aversions)

    @property
    def joints(self) -> Array:
        return np.array(self.revenues)

    def aversion(self, revenue: Numbers) -> Array:
        r = np.clip(revenue, self.revenues[0], self.revenues[-1])
        return np.clip(np.exp(evaluate(self._log_aversion, r)), *self.aversion_limits)

    @cached_property
    def _log_aversion(self) -> Table:
        return monotone_spline(self.joints, np.log(self.aversions))

    def _log_marginal(self, revenue: Array) -> Array:
        return evaluate(_marginal_table(self), revenue)

    def _first_knots(self) -> Array:
        first = self.revenues[0]
        below = graded_knots(first, 2 / self.aversions[0], self._memory, 0.0)
        return np.concatenate([below[below < first][:-1], _marginal_table(self).knots])


@lru_cache(maxsize=16)
def _marginal_table(curve: Curve) -> Table:
    """log u′ = −∫A. It is summed outward from r = 0, where its digits matter most."""
    nodes, weights = gauss(4)

    def log_marginal(revenues: Array) -> Array:
        halves = np.diff(revenues) / 2
        inside = revenues[:-1, None] + halves[:, None] * (1 + nodes)
        below, above = np.split(
            halves * (curve.aversion(inside) @ weights), [np.abs(revenues).argmin()]
        )
        return np.concatenate([below[::-1].cumsum()[::-1], [0.0], -above.cumsum()])

    pieces = zip(curve.revenues, curve.revenues[1:], np.diff(np.log(curve.aversions)), strict=False)
    knots = [
        np.linspace(low, high, math.ceil(_KNOTS_PER_PIECE * math.sqrt(abs(rise) + 0.01)) + 1)
        for low, high, rise in pieces
    ]
    poor, rich = curve.aversion_ends
    return tabulate_closely(log_marginal, np.unique(np.concatenate(knots)), (-poor, -rich))
