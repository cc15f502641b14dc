"""The least expected cost for each amount of risk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import LARGEST, SMALLEST
from solver.model.scenario import Scenario
from solver.trading.schedules import best_schedule, running_cost
from solver.trading.trade import Trade

_POINTS = 33


@dataclass(frozen=True, eq=False)
class Frontier:
    """The figures of exponential traders, one for each risk aversion."""

    risk_aversion: Array
    expected_cost: Array
    cost_deviation: Array


def frontier(
    scenario: Scenario,
    shares: ArrayLike | None = None,
    revenue: float = 0.0,
    permanent_impact: ArrayLike = 0.0,
    *,
    risk_aversions: ArrayLike | None = None,
) -> Frontier:
    """Almgren and Chriss's efficient frontier. It takes the trade as `plan` does.

    By default the risk aversion rises from nearly none to urgent, through the scenario's own.
    """
    trade = Trade.checked(scenario, shares, revenue, permanent_impact)
    if risk_aversions is None:
        return trace_frontier(trade, telling_aversions(trade))
    given = np.array(risk_aversions, dtype=object).ravel()
    if not given.size:
        raise ScenarioError("risk_aversions", "must hold at least one number.")
    checked = [PARAMETERS["risk_aversion"].read("risk_aversions", each) for each in given]
    return trace_frontier(trade, np.array(checked))


def trace_frontier(trade: Trade, aversions: Array) -> Frontier:
    schedules = [best_schedule(trade, aversion) for aversion in aversions]
    return Frontier(aversions, *np.array([(s.mean, s.deviation) for s in schedules]).T)


def telling_aversions(trade: Trade) -> Array:
    """Around the aversion at which risk weighs as much as impact, and around the trader's."""
    model, horizon = trade.scenario.model, trade.horizon
    own = model.utility.aversion_limits
    ends = [min(own) / 4, max(own) * 4]
    # With no shares at the start, the drift decides how many are held.
    size = trade.shares
    if not size.any():
        size = best_schedule(trade, min(own)).holdings(np.array([horizon / 2]))[0]
    if risk := float(np.diag(model.covariance) @ size**2):
        impact = running_cost(trade, size / horizon) - model.cost.spread * abs(size[0]) / horizon
        balance = 3 * float(impact) / risk
        ends += [balance / 30, balance * 30]
    first, last = np.clip([min(ends), max(ends)], SMALLEST, LARGEST)
    spread = np.geomspace(first, last, _POINTS)
    apart = np.abs(np.log(spread[:, None] / own)).min(axis=1) > 1e-3
    return np.union1d(spread[apart], own)
