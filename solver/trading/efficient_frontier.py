"""The least expected cost for each amount of risk."""

import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.loading import Source, load_with_trade
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import LARGEST, SMALLEST
from solver.trading.basket import Basket
from solver.trading.schedules import best_schedule
from solver.trading.trade import Trade, read_order

_POINTS = 33


@dataclass(frozen=True, eq=False)
class Frontier:
    """The figures of exponential traders, one for each risk aversion."""

    risk_aversion: Array
    expected_cost: Array
    cost_deviation: Array


def frontier(
    scenario: Source,
    shares: ArrayLike | None = None,
    revenue: float | None = None,
    permanent_impact: ArrayLike | None = None,
    *,
    basket: Basket | str | os.PathLike[str] | None = None,
    risk_aversions: ArrayLike | None = None,
) -> Frontier:
    """Almgren and Chriss's efficient frontier.

    Args:
        scenario, shares, revenue, permanent_impact, basket: the trade, as `plan` takes it.
        risk_aversions: those of the traders on it. By default they rise from nearly none to
            urgent, through the scenario's own.

    Raises:
        ScenarioError: for bad input.
    """
    asked = {"shares": shares, "revenue": revenue, "permanent_impact": permanent_impact}
    trade = read_order(*load_with_trade(scenario), basket, **asked, slices=1).trade
    if risk_aversions is None:
        return trace_frontier(trade, telling_aversions(trade))
    given = np.array(risk_aversions, dtype=object).ravel()
    if not given.size:
        raise ScenarioError("risk_aversions", "must hold at least one number.")
    checked = [PARAMETERS["risk_aversion"].read("risk_aversions", each) for each in given]
    return trace_frontier(trade, np.array(checked))


def trace_frontier(trade: Trade, aversions: Array) -> Frontier:
    schedules = (best_schedule(trade, aversion) for aversion in aversions)
    with trade.fitting_threads():
        return Frontier(aversions, *np.array([(s.mean, s.deviation) for s in schedules]).T)


def telling_aversions(trade: Trade) -> Array:
    """Around the aversion at which risk weighs as much as impact, and around the trader's."""
    basket, horizon, own = trade.basket, trade.horizon, trade.utility.aversion_limits
    ends = [min(own) / 4, max(own) * 4]
    # With no shares at the start, the drift decides how many are held.
    size = trade.shares
    if not size.any():
        size = best_schedule(trade, min(own)).holdings(np.array([horizon / 2]))[0]
    if risk := float(np.diag(basket.covariance) @ size**2):
        rates = size / horizon
        impact = max(basket.cost_of(rates).sum() - basket.spread @ np.abs(rates), 0.0)
        balance = 3 * float(impact) / risk
        ends += [balance / 30, balance * 30]
    first, last = np.clip([min(ends), max(ends)], SMALLEST, LARGEST)
    spread = np.geomspace(first, last, _POINTS)
    apart = np.abs(np.log(spread[:, None] / own)).min(axis=1) > 1e-3
    return np.union1d(spread[apart], own)
