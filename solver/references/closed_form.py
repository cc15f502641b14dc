"""Exponential utility with quadratic cost: Almgren and Chriss in continuous time, with drift."""

import math

import numpy as np

from solver.arrays import Array
from solver.model.model import Model


def least_cost(model: Model, aversion: float, t: Array, x: Array) -> tuple[Array, Array]:
    """J = min ∫ (λẋ² + ½Aσ²x² − bx) dt and the first rate ξ*, for broadcastable t and x.

    Then ψ = A(J − r). Everything is written in z = κt, so that σ = 0 and huge κt are both safe.
    """
    impact, drift = model.cost.impact, model.drift
    z = t * model.volatility * math.sqrt(aversion / (2 * impact))
    curvature = impact / (t * _tanh_ratio(z))  # λκ coth κt
    lean = drift * t / 2 * _tanh_ratio(z / 2)  # b tanh(κt/2) / κ
    windfall = drift**2 * t**3 / (16 * impact) * _tanh_remainder(z / 2)
    return curvature * x**2 - lean * x - windfall, (2 * curvature * x - lean) / (2 * impact)


def _tanh_ratio(z: Array) -> Array:
    safe = np.maximum(z, 1e-100)
    return np.tanh(safe) / safe


def _tanh_remainder(z: Array) -> Array:
    """(z − tanh z)/z³, by its series where the difference would cancel."""
    small, large = np.minimum(z, 0.05) ** 2, np.maximum(z, 0.05)
    series = np.polyval([1382 / 155925, -62 / 2835, 17 / 315, -2 / 15, 1 / 3], small)
    return np.where(z < 0.05, series, (1 - _tanh_ratio(large)) / large**2)
