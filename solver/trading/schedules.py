"""Schedules fixed in advance. Their cost is Gaussian, so all their figures are exact."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from solver.arrays import Array
from solver.model.utility import Utility
from solver.references.optimal_path import best_paths
from solver.references.speed_law import speed_at, speed_law
from solver.trading.convex import Effort, best_path
from solver.trading.convex.duality import Bounds
from solver.trading.paths import Path
from solver.trading.trade import Trade

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True)
class Schedule:
    holdings: Callable[[Array], Array]  # from times elapsed to shares [time, asset]
    mean: float  # of the cost, permanent impact included
    deviation: float
    bounds: Bounds = field(default_factory=Bounds)  # 0 where a formula gives the best schedule


def following(trade: Trade, path: Path) -> Schedule:
    basket = trade.basket
    mean = basket.permanent_cost + path.paid(basket) - path.earned(basket)
    return Schedule(path.at, mean, math.sqrt(path.variance(basket.covariance)))


def constant_rate(trade: Trade) -> Schedule:
    return following(trade, Path(np.array([0, trade.horizon]), np.outer([1, 0], trade.shares)))


def best_schedule(
    trade: Trade, aversion: float, hedged: bool = True, effort: Effort = "fine"
) -> Schedule:
    """An exponential trader's. One who is not `hedged` plans each asset as if it were alone."""
    basket = trade.basket
    if basket.is_quadratic:
        return _by_portfolios(trade, aversion, hedged)
    if trade.in_scenario:  # which then has one asset
        return _by_first_integral(trade, aversion)
    believed = basket.covariance if hedged else np.diag(np.diag(basket.covariance))
    path, bounds = best_path(basket, believed, aversion, trade.horizon, effort)
    return replace(following(trade, path), bounds=bounds)


def running_cost(trade: Trade, rates: Array) -> Array:
    """f(ξ), for rates whose last axis is the asset."""
    basket = trade.basket
    return rates**2 @ basket.impact if basket.is_quadratic else basket.cost_of(rates).sum(axis=-1)


def sure_revenue(trade: Trade, schedule: Schedule) -> float:
    """The schedule's certainty equivalent, by the trader's own utility."""
    utility, mean = trade.utility, trade.revenue - schedule.mean
    least, most = utility.aversion_limits
    if least == most or not schedule.deviation:
        return mean - least * schedule.deviation**2 / 2
    return float(utility.certainty_equivalent(_log_loss(utility, mean, schedule.deviation)))


def _log_loss(utility: Utility, mean: float, deviation: float) -> float:
    """log E[sup u − u] of a Gaussian revenue. Its weight lies A·deviation deviations below."""
    peaks = -deviation * np.array(utility.aversion_limits)
    first, last = peaks.min() - 12, peaks.max() + 12
    near_peaks = np.add.outer(peaks, np.linspace(-12, 12, 25)).ravel()
    knots = np.clip((utility.knots() - mean) / deviation, first, last)
    z, weights = _gauss(np.unique([*np.linspace(first, last, 401), *near_peaks, *knots]))
    terms = utility.log_loss(mean + deviation * z) - z**2 / 2
    top = float(terms.max())
    return top + math.log(weights @ np.exp(terms - top) / math.sqrt(2 * math.pi))


def _by_portfolios(trade: Trade, aversion: float, hedged: bool) -> Schedule:
    """Almgren and Chriss's curve with drift, for each of the independent portfolios."""
    basket, horizon = trade.basket, trade.horizon
    scale = np.sqrt(basket.impact)
    if hedged:
        variances, basis = basket.portfolios
    else:
        variances, basis = np.diag(basket.covariance) / basket.impact, np.eye(len(basket))
    # The floor keeps the formulas' limit at no risk, with no second set of formulas.
    kappa = np.maximum(np.sqrt(aversion * variances / 2), 1e-30 / horizon)
    start, drift = (scale * trade.shares) @ basis, (basket.drift / scale) @ basis
    target = drift / (2 * kappa**2 * (1 + np.exp(-kappa * horizon)))

    def state(elapsed: Array, to_go: Array) -> tuple[Array, Array]:
        past, ahead = np.outer(elapsed, kappa), np.outer(to_go, kappa)
        decay = start * np.exp(-past) / -np.expm1(-2 * kappa * horizon)
        held = target * np.expm1(-past) * np.expm1(-ahead) - decay * np.expm1(-2 * ahead)
        rate = decay * (1 + np.exp(-2 * ahead)) + target * (np.expm1(-ahead) - np.expm1(-past))
        return held @ basis.T / scale, (kappa * rate) @ basis.T / scale

    near, weights = (horizon * part for part in _half_rule(math.frexp(kappa.max() * horizon)[1]))
    held, rate = state(np.append(near, horizon - near), np.append(horizon - near, near))
    weights = np.tile(weights, 2)
    mean = weights @ (running_cost(trade, rate) - held @ basket.drift)
    variance = weights @ ((held @ basket.covariance) * held).sum(axis=1)
    return Schedule(
        lambda elapsed: state(elapsed, horizon - elapsed)[0],
        trade.permanent_cost + float(mean),
        math.sqrt(max(variance, 0)),
    )


@cache
def _half_rule(halvings: int) -> tuple[Array, Array]:
    """A rule on (0, ½) whose panels halve towards 0."""
    return _gauss(np.append(0, 0.5 ** np.arange(max(halvings, 1) + 1, 0, -1)))


def _gauss(walls: Array) -> tuple[Array, Array]:
    halves = np.diff(walls)[:, None] / 2
    return (walls[:-1, None] + halves * (1 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()


def _by_first_integral(trade: Trade, aversion: float) -> Schedule:
    """The optimal path goes to its turning point, may wait there, and goes on to 0."""
    model, horizon = trade.scenario.model, trade.horizon
    path = best_paths(model, aversion, horizon, trade.shares, step=1 / 32)
    risk = aversion * model.volatility**2 / 2
    turn, surplus, slope = (float(part[0]) for part in (path.turn, path.surplus, path.slope))

    def leg(length: float, sold: float, times: Array) -> Array:
        law = speed_law(model.cost, math.copysign(1.0, sold))
        rises = law.conjugates[law.conjugates > surplus] - surplus
        with np.errstate(divide="ignore"):
            kinks = 2 * rises / (slope + np.sqrt(slope**2 + 4 * risk * rises))

        def slowness(distance: Array) -> Array:
            return 1 / speed_at(law, surplus + distance * (slope + risk * distance))

        return _offset(slowness, kinks[kinks < abs(length)], length, times)

    def holdings(elapsed: Array) -> Array:
        approach = float(trade.shares[0]) - turn
        arriving, leaving = leg(approach, approach, elapsed), leg(-turn, turn, horizon - elapsed)
        return (turn + leaving + arriving)[:, None]

    exposure = max(float(path.exposure[0]), 0.0)
    mean = trade.permanent_cost + float(path.cost[0]) - risk * exposure
    return Schedule(holdings, mean, model.volatility * math.sqrt(exposure))


def _offset(slowness: Callable[[Array], Array], kinks: Array, length: float, times: Array) -> Array:
    """How far from the turning point a leg is, `times` after it was `length` away.

    `slowness` is time per share, and is smooth between the distances `kinks`. Measured from this
    end, a halt at the turning point is harmless.
    """
    with np.errstate(divide="ignore", over="ignore"):
        if not length or not np.isfinite(slowness(np.array(abs(length) * 1e-18))).all():
            return np.where(times > 0, 0.0, length)

    def time_per_fold(folds: Array) -> Array:
        distance = abs(length) * np.exp(-folds)
        return distance * slowness(distance)

    def between(first: Array, last: Array) -> Array:
        half = (last - first) / 2
        return half * (time_per_fold(first[:, None] + half[:, None] * (1 + _NODES)) @ _WEIGHTS)

    # Just beyond a kink the speed may rise like a square root, so the panels halve towards it.
    graded = np.log(abs(length) / kinks)[:, None] - np.append(0, 0.5 ** np.arange(3, 30))
    walls = np.union1d(np.linspace(0, 40, 401), graded.clip(0, 40))
    passed = np.append(0, between(walls[:-1], walls[1:]).cumsum())
    panel = np.clip(np.searchsorted(passed, times) - 1, 0, len(walls) - 2)
    first, folds = walls[panel], np.interp(times, passed, walls)
    for _ in range(3):
        folds -= (passed[panel] + between(first, folds) - times) / time_per_fold(folds)
        folds = np.clip(folds, first, walls[panel + 1])
    return np.where(times < passed[-1], length * np.exp(-folds), 0.0)
