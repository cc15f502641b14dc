"""An exponential trader's best schedule for a basket with any costs.

It is fixed in advance, and minimises J = ∫ f(ξ) − b·x + ½A x′Σx dt. That is a convex problem, which
needs a mesh in time and none in x. The path is a broken line, on times that are chosen for it.
"""

from typing import Literal

import numpy as np

from solver.arrays import Array
from solver.solution import SolveError
from solver.trading.basket import Basket
from solver.trading.convex.duality import Bounds, best_rates, certified
from solver.trading.convex.newton import minimise
from solver.trading.paths import Path

# Good to about 1e-3; good to about 1e-6; or that, with proved bounds.
Effort = Literal["rough", "fine", "proved"]

# The error of J that the mesh aims at, as a share of the smallest figure that it is part of.
_TOLERANCE = 1e-6
_ROUGH_STEPS = 48
_MOST_STEPS = 2500
_MOST_HOLDINGS = 20_000  # but a basket of a few assets may take more steps, up to this many in all


def best_path(
    basket: Basket, covariance: Array, aversion: float, horizon: float, effort: Effort = "proved"
) -> tuple[Path, Bounds]:
    """For prices with this covariance. The bounds are 0 unless they are to be proved."""
    times = horizon * (1 - np.cos(np.linspace(0, np.pi, _ROUGH_STEPS + 1))) / 2
    path, risk = Path(times, np.outer(1 - times / horizon, basket.shares)), aversion * covariance
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        size = path.paid(basket) + _windfall(basket, risk, horizon)
        if not size:
            return path, Bounds()
        # A very urgent trade takes several meshes to find: each has shorter first steps.
        smoothing = 1.0
        for _ in range(12):
            path = minimise(basket, risk, path, size, (smoothing, 1e-4))
            size, smoothing = path.paid(basket) + path.variance(risk) / 2, 1e-2
            needs = _needs(basket, risk, path)
            if not needs.max() > 2 * needs.mean():
                break
            path = _remeshed(path, needs, _ROUGH_STEPS)
        bounds = Bounds()
        if effort != "rough" and np.isfinite(size):
            path = _refined(basket, risk, path, size)
            if effort == "proved":
                path, bounds = certified(basket, risk, aversion, path)
    if not np.isfinite([size, bounds.objective]).all():
        cause = "the best path is too large for floating point."
        raise SolveError(horizon, cause, "Lower the drift, or raise the impact or its power.")
    return path, bounds


def _refined(basket: Basket, risk: Array, path: Path, size: float) -> Path:
    """On ever better meshes, until no step has far more than its share of the error."""
    path = _remeshed(path, _needs(basket, risk, path), 3 * _ROUGH_STEPS)
    path = minimise(basket, risk, path, size, (1e-4, 1e-5))
    needs = _needs(basket, risk, path, settled=True)
    for _ in range(4):
        path = _remeshed(path, needs, _steps_needed(basket, risk, path, needs))
        path = minimise(basket, risk, path, size, (1e-4, 1e-9))
        needs = _needs(basket, risk, path, settled=True)
        if not needs.max() > 3 * needs.mean():
            break
    return path


def _windfall(basket: Basket, risk: Array, horizon: float) -> float:
    """The most that riding each drift alone could gain, held back by costs or else by risk."""
    by_cost = basket.conjugate(basket.drift * horizon / 2)
    return horizon * float(np.fmin(by_cost, basket.drift**2 / (2 * np.diag(risk))).sum())


def _needs(basket: Basket, risk: Array, path: Path, settled: bool = False) -> Array:
    """The cube root of each step's error in J, which is about Δt·Δq·Δξ/24.

    Times that share this out equally make the whole error least.
    """
    jumps = np.pad(np.abs(np.diff(path.rates, axis=0)), ((1, 1), (0, 0)), mode="edge")
    changes, slopes = (jumps[:-1] + jumps[1:]) / 2, np.abs(basket.drift - path.held @ risk)
    if settled:
        # A short trade within a long pause shows in the marginal cost, and not in the path.
        unseen = np.abs(np.diff(best_rates(basket, risk, path), axis=0))
        changes = np.maximum(changes, np.fmin(unseen, np.abs(path.rates).max(axis=0)))
        # Where q hardly changes, J is flat, but the cost and the risk that it trades off are not.
        slopes = np.maximum(slopes, np.abs(basket.drift))
    products = (slopes[:-1] + slopes[1:]) / 2 * changes
    needs = np.cbrt(path.steps**2 * products.sum(axis=1) / 24)
    return needs + 0.1 * (needs.sum() or 1e-100) * path.steps / path.times[-1]


def _steps_needed(basket: Basket, risk: Array, path: Path, needs: Array) -> int:
    paid, for_risk = path.paid(basket), path.variance(risk) / 2
    mean = paid - path.earned(basket)
    smallest = max(min(paid, for_risk, abs(mean), abs(mean + for_risk)), 1e-6 * paid)
    # At a high power the rate all but jumps as trading stops, which the estimate underrates.
    tolerance = _TOLERANCE * smallest / max(basket.power.max() - 1, 1)
    count = np.sqrt(needs.sum() ** 3 / tolerance)
    most = max(_MOST_STEPS, _MOST_HOLDINGS // len(basket))
    return int(np.fmin(np.fmax(count, 2 * _ROUGH_STEPS), most))


def _remeshed(path: Path, needs: Array, count: int) -> Path:
    passed = np.append(0, needs.cumsum())
    times = np.unique(np.interp(np.linspace(0, passed[-1], count + 1), passed, path.times))
    return Path(times, path.at(times))
