"""Rough sizes of a problem, from which the mesh follows. They all scale with the units."""

import math

import numpy as np

from solver.model.cost.power_law import as_power_law
from solver.model.model import Model
from solver.model.portfolios import Portfolio


def is_smooth(model: Model | Portfolio) -> bool:
    """Without drift a spread only adds ε|x|, which the shift removes."""
    cost = as_power_law(model.cost)
    return cost.power == 2 and not (cost.spread and model.drift)


def reach(portfolio: Portfolio, horizon: float) -> float:
    """A position, on the side that the drift favours, beyond which no trader adds to it."""
    cost, drift = portfolio.cost, abs(portfolio.drift)
    gain = drift * horizon - 2 * cost.spread
    if gain <= 0:
        return 0.0
    with np.errstate(over="ignore"):
        speed = float(cost.best_rate(gain + cost.spread))
    without_risk = (1 - 1 / cost.power) * speed * gain / drift
    return min(without_risk, resting_position(portfolio, min(portfolio.utility.aversion_limits)))


def resting_position(portfolio: Portfolio, aversion: float) -> float:
    """|b|/(Aσ²): the size of position at which drift just pays for risk."""
    risk = aversion * portfolio.volatility**2
    return abs(portfolio.drift) / risk if risk else math.inf


def selling_time(portfolio: Portfolio, aversion: float, position: float) -> float:
    """The time scale on which risk alone makes a trader sell `position`."""
    cost = portfolio.cost
    risk = aversion * (portfolio.volatility * position) ** 2 / 2
    speed = (risk / ((cost.power - 1) * cost.impact)) ** (1 / cost.power)
    return position / speed if speed else math.inf


def revenue_variance(portfolio: Portfolio, aversion: float, x_max: float, horizon: float) -> float:
    """σ²∫x² dt for a trader who starts from x_max."""
    holding = min(horizon / 3, selling_time(portfolio, aversion, x_max) / 2)
    held = min(reach(portfolio, horizon), resting_position(portfolio, aversion))
    return portfolio.volatility**2 * (x_max**2 * holding + held**2 * horizon)
