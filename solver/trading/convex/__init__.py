"""An exponential trader's best schedule for a basket with any costs.

It is fixed in advance, and minimises J = ∫ f(ξ) − b·x + ½A x′Σx dt. That is a convex problem, which
needs a mesh in time and none in x. The path is a broken line, on times that are chosen for it.
"""

from typing import Literal

import numpy as np

from solver.arrays import Array
from solver.solution import SolveError
from solver.trading.basket import Basket
from solver.trading.convex.duality import Bounds, certified
from solver.trading.convex.newton import minimise
from solver.trading.paths import Path

# Good to about 1e-3; good to about 1e-6; or that, with proved bounds.
Effort = Literal["rough", "fine", "proved"]

# The error of J that the mesh aims at, as a share of the smaller of its cost and its risk.
_TOLERANCE = 1e-6
_ROUGH_STEPS = 48
_MOST_STEPS = 2500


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
            for most in (4 * _ROUGH_STEPS, _MOST_STEPS):
                count = min(_steps_needed(basket, risk, path), most)
                path = _remeshed(path, _needs(basket, risk, path), count)
                last = count < most or most == _MOST_STEPS
                path = minimise(basket, risk, path, size, (1e-4, 1e-9 if last else 1e-5))
                if last:
                    break
            if effort == "proved":
                path, bounds = certified(basket, risk, aversion, path)
    if not np.isfinite([size, bounds.objective]).all():
        cause = "the best path is too large for floating point."
        raise SolveError(horizon, cause, "Lower the drift, or raise the impact or its power.")
    return path, bounds


def _windfall(basket: Basket, risk: Array, horizon: float) -> float:
    """The most that riding each drift alone could gain, held back by costs or else by risk."""
    by_cost = basket.conjugate(basket.drift * horizon / 2)
    return horizon * float(np.fmin(by_cost, basket.drift**2 / (2 * np.diag(risk))).sum())


def _needs(basket: Basket, risk: Array, path: Path) -> Array:
    """The cube root of each step's error in J, which is about Δt·Δq·Δξ/24.

    Times that share this out equally make the whole error least.
    """
    jumps = np.pad(np.abs(np.diff(path.rates, axis=0)), ((1, 1), (0, 0)), mode="edge")
    slopes = np.abs(basket.drift - path.held @ risk)
    products = (slopes[:-1] + slopes[1:]) * (jumps[:-1] + jumps[1:]) / 4
    needs = np.cbrt(path.steps**2 * products.sum(axis=1) / 24)
    return needs + 0.1 * (needs.sum() or 1e-100) * path.steps / path.times[-1]


def _steps_needed(basket: Basket, risk: Array, path: Path) -> int:
    paid = path.paid(basket)
    smaller = np.clip(path.variance(risk) / 2, 1e-6 * paid, paid)
    # At a high power the rate all but jumps as trading stops, which the estimate underrates.
    tolerance = _TOLERANCE * smaller / max(basket.power.max() - 1, 1)
    count = np.sqrt(_needs(basket, risk, path).sum() ** 3 / tolerance)
    return int(np.fmin(np.fmax(count, 2 * _ROUGH_STEPS), _MOST_STEPS))


def _remeshed(path: Path, needs: Array, count: int) -> Path:
    passed = np.append(0, needs.cumsum())
    times = np.unique(np.interp(np.linspace(0, passed[-1], count + 1), passed, path.times))
    return Path(times, path.at(times))
