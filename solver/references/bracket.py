"""Bounds on ψ which owe nothing to any grid. They come from traders of constant risk aversion.

For a mixture, no strategy serves a term better than that term's own best path: the lower bound.
Any one path makes revenue Gaussian, so its loss is known: the upper bound takes the best among the
optimal paths for a few risk aversions from A₁ to A₂.

For any other utility, the certainty equivalent lies between those of the traders with its least
and its greatest risk aversion (Pratt's theorem).
"""

import math

import numpy as np

from solver.arrays import Array
from solver.estimate import Estimate, rounding
from solver.model.coverage import CURVE_COST, ONE_ASSET, POWER_COST, SECOND_ASSET, Coverage
from solver.model.scenario import Scenario
from solver.model.utility import Mixture, Utility
from solver.references.exponential import Optimum, optimum
from solver.solution import OnProgress, Progress, ignore_progress

BRACKET = Coverage("the bracket", ONE_ASSET | POWER_COST | CURVE_COST | SECOND_ASSET)

_STRATEGIES = 5

_Bounds = tuple[Array, Array, Array]  # lower and upper, and the risk aversion that acts in between


def bracket(
    scenario: Scenario, times: Array, on_progress: OnProgress = ignore_progress
) -> tuple[Array, Array]:
    """A lower and an upper bound on ψ, indexed like w."""
    middle = middle_of_bracket(scenario, times, on_progress)
    return middle.log_loss - middle.uncertainty, middle.log_loss + middle.uncertainty


def middle_of_bracket(scenario: Scenario, times: Array, on_progress: OnProgress) -> Estimate:
    """The uncertainty of ψ is half the bracket's width. That of the rates is only an estimate."""
    model, r, utility = scenario.model, scenario.grid.r, scenario.model.utility
    BRACKET.require(model)
    least, most = utility.aversion_limits
    aversions, holdings = np.geomspace(least, most, _STRATEGIES), scenario.holdings
    log_loss, uncertainty, rate_uncertainty = (
        np.empty((len(times), *scenario.shape)) for _ in range(3)
    )
    rates = np.empty((scenario.assets, *log_loss.shape))
    for frame, t in enumerate(times):
        optima = [optimum(model, aversion, t, holdings) for aversion in aversions]
        if isinstance(utility, Mixture):
            lower, upper, acting = _mixture_bounds(utility, aversions, optima, r)
        else:
            lower, upper, acting = _pratt_bounds(utility, optima, r)
        gap = np.abs(upper - lower)
        slack = most * np.max([o.cost_error for o in optima], axis=0) + rounding(upper)
        log_loss[frame], uncertainty[frame] = (lower + upper) / 2, gap / 2 + slack
        looseness = np.minimum(1.0, gap * most / least)
        rates[:, frame], rate_uncertainty[frame] = _rates(aversions, optima, acting, looseness)
        on_progress(Progress((frame + 1) / len(times)))
    return Estimate(log_loss, rates, uncertainty, rate_uncertainty)


def _mixture_bounds(utility: Mixture, aversions: Array, optima: list[Optimum], r: Array) -> _Bounds:
    def terms(*costs: Array) -> list[Array]:
        pairs = zip(utility.terms, costs, strict=True)
        return [math.log(weight) + a * (cost - r) for (weight, a), cost in pairs]

    lower = np.logaddexp(*terms(optima[0].cost, optima[-1].cost))
    upper, log_odds = np.full_like(lower, np.inf), np.zeros_like(lower)
    for own, path in zip(aversions, optima, strict=True):
        low, high = terms(*(path.cost + (a - own) * path.variance / 2 for _, a in utility.terms))
        loss = np.logaddexp(low, high)
        np.copyto(log_odds, high - low, where=loss < upper)
        np.minimum(upper, loss, out=upper)
    # Each term counts by its share of the marginal utility that the best path expects.
    share = (1 + np.tanh((log_odds + math.log(utility.high / utility.low)) / 2)) / 2
    return lower, upper, utility.low + (utility.high - utility.low) * share


def _pratt_bounds(utility: Utility, optima: list[Optimum], r: Array) -> _Bounds:
    best, worst = r - optima[0].cost, r - optima[-1].cost
    return utility.log_loss(best), utility.log_loss(worst), utility.aversion((best + worst) / 2)


def _rates(
    aversions: Array, optima: list[Optimum], acting: Array, looseness: Array
) -> tuple[Array, Array]:
    """The rates of a trader with the acting risk aversion, and how far off they may be.

    That is their distance from the nearer extreme, and a share `looseness` of their whole range.
    """
    place = np.interp(acting, aversions, np.arange(len(aversions)))
    own = np.array([path.rates for path in optima])
    rates = sum(np.maximum(1 - np.abs(place - n), 0.0) * rate for n, rate in enumerate(own))
    width = np.ptp(own, axis=0).max(axis=0)
    distance = np.minimum(np.abs(rates - own[0]), np.abs(rates - own[-1])).max(axis=0)
    slack = np.max([path.rate_error for path in optima], axis=0)
    return np.asarray(rates), np.minimum(distance + looseness * width, width) + slack
