"""Exponential utility with quadratic cost: Almgren and Chriss in continuous time, with drift."""

import math

import numpy as np

from solver.arrays import Array
from solver.model.cost.power_law import as_power_law
from solver.model.coverage import ONE_ASSET, SECOND_ASSET, Coverage
from solver.model.model import Model
from solver.model.portfolios import Portfolio

CLOSED_FORM = Coverage("the closed form", ONE_ASSET | SECOND_ASSET)

# (z − tanh z)/z³ in powers of z², for where the difference would cancel.
_SERIES = np.polynomial.Polynomial([1 / 3, -2 / 15, 17 / 315, -62 / 2835, 1382 / 155925])
_SERIES_SLOPE = _SERIES.deriv()
_SMALL = 0.05


def least_cost(
    model: Model | Portfolio, aversion: float, t: Array, x: Array
) -> tuple[Array, Array]:
    """J = min ∫ (λẋ² + ½Aσ²x² − bx) dt and the first rate ξ* of one asset. t and x broadcast.

    Then ψ = A(J − r). Everything is written in z = κt, so that σ = 0 and huge κt are both safe.
    """
    impact, drift = as_power_law(model.cost).impact, model.drift
    z = t * model.volatility * math.sqrt(aversion / (2 * impact))
    curvature = impact / (t * _tanh_ratio(z))  # λκ coth κt
    lean = drift * t / 2 * _tanh_ratio(z / 2)  # b tanh(κt/2) / κ
    windfall = drift**2 * t**3 / (16 * impact) * _tanh_remainder(z / 2) if drift else 0.0
    return curvature * x**2 - lean * x - windfall, (2 * curvature * x - lean) / (2 * impact)


def exposure(model: Model | Portfolio, aversion: float, t: Array, x: Array) -> Array:
    """∫x² dt along the best path, which is the derivative of J in ½Aσ²."""
    impact, drift = as_power_law(model.cost).impact, model.drift
    z = t * model.volatility * math.sqrt(aversion / (2 * impact))
    selling = (1 - _tanh_remainder(z) / _tanh_ratio(z) ** 2) / 2
    leaning = (_tanh_ratio(z / 2) ** 2 - _tanh_remainder(z / 2)) / 2
    bought = drift * t**2 / (8 * impact)
    return t * (selling * x**2 + leaning * x * bought - _remainder_slope(z / 2) * bought**2)


def _tanh_ratio(z: Array) -> Array:
    safe = np.maximum(z, 1e-100)
    return np.tanh(safe) / safe


def _tanh_remainder(z: Array) -> Array:
    """(z − tanh z)/z³."""
    small, large = np.minimum(z, _SMALL), np.maximum(z, _SMALL)
    return np.where(z < _SMALL, _SERIES(small**2), (1 - _tanh_ratio(large)) / large**2)


def _remainder_slope(z: Array) -> Array:
    """The derivative of `_tanh_remainder` in z²."""
    small, large = np.minimum(z, _SMALL), np.maximum(z, _SMALL)
    direct = (_tanh_ratio(large) ** 2 - 3 * _tanh_remainder(large)) / (2 * large**2)
    return np.where(z < _SMALL, _SERIES_SLOPE(small**2), direct)
