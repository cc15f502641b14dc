"""Rough sizes of a problem, from which the mesh follows. They all scale with the units."""

import math

import numpy as np

from solver.model.model import Model


def is_smooth(model: Model) -> bool:
    """Without drift a spread only adds ε|x|, which the shift removes."""
    return model.cost.power == 2 and not (model.cost.spread and model.drift)


def reach(model: Model, horizon: float) -> float:
    """A position, on the side that the drift favours, beyond which no trader adds to it."""
    cost, drift = model.cost, abs(model.drift)
    gain = drift * horizon - 2 * cost.spread
    if gain <= 0:
        return 0.0
    with np.errstate(over="ignore"):
        speed = float(cost.best_rate(gain + cost.spread))
    without_risk = (1 - 1 / cost.power) * speed * gain / drift
    return min(without_risk, resting_position(model, min(model.utility.aversion_limits)))


def resting_position(model: Model, aversion: float) -> float:
    """|b|/(Aσ²): the size of position at which drift just pays for risk."""
    risk = aversion * model.volatility**2
    return abs(model.drift) / risk if risk else math.inf


def selling_time(model: Model, aversion: float, position: float) -> float:
    """The time scale on which risk alone makes a trader sell `position`."""
    cost = model.cost
    risk = aversion * (model.volatility * position) ** 2 / 2
    speed = (risk / ((cost.power - 1) * cost.impact)) ** (1 / cost.power)
    return position / speed if speed else math.inf


def revenue_variance(model: Model, aversion: float, x_max: float, horizon: float) -> float:
    """σ²∫x² dt for a trader who starts from x_max."""
    holding = min(horizon / 3, selling_time(model, aversion, x_max) / 2)
    held = min(reach(model, horizon), resting_position(model, aversion))
    return model.volatility**2 * (x_max**2 * holding + held**2 * horizon)
