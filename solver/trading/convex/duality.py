"""Proved bounds on how far a path is from the best one.

Take any path y, and let the marginal cost follow q′ = b − AΣy from any q(0). Then for every path x
from X to 0, with J(x) = ∫ f(ξ) − b·x + ½A x′Σx dt,

    J(x) = D + ∫ [f(ξ) + f*(q) − qξ] dt + ½A ∫ (x − y)′Σ(x − y) dt,
    D = q(0)·X − ∫ f*(q) dt − ½A ∫ y′Σy dt.

Neither integral in the first line is negative. So D is below the least J, and the gap J(x) − D of
any path also bounds both integrals for the best one. Only rounding is not accounted for.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.trading.basket import Basket
from solver.trading.paths import Path

# The bounds are taken on shorter steps, since the gap shrinks as their square. This many holdings
# in all take about as long as finding the path did.
_HOLDINGS = 150_000


class Bounds(NamedTuple):
    """How far a schedule's figures may be from those of the best one."""

    shares: Array | float = 0.0  # by asset, at any time
    mean: float = 0.0
    deviation: float = 0.0
    objective: float = 0.0  # of J


class _MarginalCosts(NamedTuple):
    """q is a parabola on each step, and lies between its ends and a control point."""

    steps: Array
    ends: Array  # [time, asset]
    controls: Array  # [step, asset]

    @property
    def means(self) -> Array:
        return (self.ends[:-1] + self.controls + self.ends[1:]) / 3

    def integral_above(self, convex: Callable[[Array], Array]) -> Array:
        """At least each asset's ∫ convex(q) dt, by Jensen's inequality in Bernstein's basis."""
        corners = self.ends[:-1], self.controls, self.ends[1:]
        return self.steps @ sum(map(convex, corners)) / 3


def certified(basket: Basket, risk: Array, aversion: float, path: Path) -> tuple[Path, Bounds]:
    """The path, improved between its times, and its bounds. `risk` is AΣ."""
    substeps = int(np.clip(_HOLDINGS // path.held.size, 2, 100))
    within = np.outer(path.steps, np.arange(substeps) / substeps)
    times = np.append(path.times[:-1, None] + within, path.times[-1])
    guide = Path(times, path.at(times))
    costs = _marginal_costs(basket, risk, guide, _first_marginal_cost(basket, risk, path))
    conjugates = costs.integral_above(basket.conjugate)
    first_term = float(costs.ends[0] @ basket.shares)
    lower = first_term - conjugates.sum() - guide.variance(risk) / 2
    rivals = (_following(basket, costs, path, times), guide)
    upper, best = min(((x.objective(basket, risk), x) for x in rivals), key=lambda pair: pair[0])
    gap = max(upper - lower, 0.0) + 1e-13 * float(abs(first_term) + conjugates.sum())

    # The deviation is a norm. The best path's lies within √(2·gap/A) of the guide's.
    deviation, guides = (math.sqrt(x.variance(risk) / aversion) for x in (best, guide))
    apart = abs(deviation - guides) + math.sqrt(2 * gap / aversion) if risk.any() else 0.0
    mean = gap + aversion * apart * (deviation + apart / 2)
    return best, Bounds(
        _shares_bound(basket, costs, best, conjugates, gap), float(mean), apart, float(gap)
    )


def best_rates(basket: Basket, risk: Array, path: Path) -> Array:
    """At the times of the path, those that its marginal costs call for."""
    first = _first_marginal_cost(basket, risk, path, halvings=24)
    return basket.best_rate(_marginal_costs(basket, risk, path, first).ends)


def _marginal_costs(basket: Basket, risk: Array, path: Path, first: Array) -> _MarginalCosts:
    slopes, steps = basket.drift - path.held @ risk, path.steps[:, None]
    ends = np.vstack([first, steps * (slopes[:-1] + slopes[1:]) / 2]).cumsum(axis=0)
    return _MarginalCosts(path.steps, ends, ends[:-1] + steps * slopes[:-1] / 2)


def _first_marginal_cost(basket: Basket, risk: Array, path: Path, halvings: int = 45) -> Array:
    """The q(0) at which the best rates sell just the position, which makes D greatest."""
    changes = _marginal_costs(basket, risk, path, np.zeros(len(basket))).means
    steady = basket.marginal_cost(basket.shares / path.times[-1])
    low, high = steady - changes.max(axis=0), steady - changes.min(axis=0)
    for _ in range(halvings):
        middle = (low + high) / 2
        too_high = path.steps @ basket.best_rate(middle + changes) > basket.shares
        low, high = np.where(too_high, low, middle), np.where(too_high, middle, high)
    return (low + high) / 2


def _following(basket: Basket, costs: _MarginalCosts, path: Path, times: Array) -> Path:
    """Through the holdings of `path`, and in between at rates shaped like the best ones."""
    shaped = basket.best_rate(costs.means).reshape(len(path.steps), -1, len(basket))
    speeds = np.abs(shaped)
    mean_speed = speeds.mean(axis=1, keepdims=True)
    weights = np.divide(speeds, mean_speed, out=np.ones_like(speeds), where=mean_speed > 0)
    rates = shaped + weights * (path.rates - shaped.mean(axis=1))[:, None]
    sold = rates * costs.steps.reshape(len(path.steps), -1, 1)
    held = path.held[:-1, None] - (sold.cumsum(axis=1) - sold)
    return Path(times, np.vstack([held.reshape(-1, len(basket)), path.held[-1]]))


def _shares_bound(
    basket: Basket, costs: _MarginalCosts, path: Path, conjugates: Array, gap: float
) -> Array:
    """Half of ∫|ξ − ξ*| dt, which bounds |x − x*| since both paths have the same ends.

    For any s > 0, s|ξ* − ξ| + qξ* − f(ξ*) is at most the larger of f*(q ± s) ∓ sξ.
    """
    means, rates = costs.means, path.rates
    # The bound is least where s² is twice the gap over ∫ (f*)″ dt.
    probe = 1e-3 * np.maximum(np.abs(means).max(axis=0), basket.spread)
    probe = np.where(probe > 0, probe, 1e-12 * basket.impact)
    response = costs.steps @ (basket.best_rate(means + probe) - basket.best_rate(means - probe))
    shift = 1 / np.maximum(np.sqrt(response / (4 * probe * gap)), 1 / probe)

    def shifted(q: Array) -> Array:
        above, below = basket.conjugate(q + shift), basket.conjugate(q - shift)
        return np.maximum(above - shift * rates, below + shift * rates)

    return (gap + costs.integral_above(shifted) - conjugates) / (2 * shift)
