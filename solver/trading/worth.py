"""What a trade is worth, as a sure revenue: bounds, the best known figure, and a hedge's part."""

import numpy as np

from solver.arrays import Array
from solver.model.asset_names import names_of
from solver.solution import OnProgress
from solver.solving import reference
from solver.trading.convex import Effort
from solver.trading.policy import fitted
from solver.trading.schedules import Schedule, best_schedule, sure_revenue
from solver.trading.trade import Trade


def best_fixed(trade: Trade, hedged: bool = True, effort: Effort = "fine") -> Schedule:
    """The exponential trader's schedule that suits this trader best."""
    least, most = trade.utility.aversion_limits
    if least == most:
        return best_schedule(trade, least, hedged, effort)
    aversions = np.geomspace(least, most, 17)
    while True:
        tried = (best_schedule(trade, aversion, hedged, "rough") for aversion in aversions)
        worths = np.array([sure_revenue(trade, schedule) for schedule in tried])
        best = int(worths.argmax())
        # For the scenario's own assets this is only a floor, since their trader can react.
        if trade.in_scenario:
            return best_schedule(trade, aversions[best], hedged, effort)
        if aversions[1] < 1.12 * aversions[0]:
            return best_schedule(trade, _peak(aversions, worths), hedged, effort)
        around = aversions[max(best - 1, 0) : best + 2]
        aversions = np.geomspace(around[0], around[-1], 9)


def _peak(aversions: Array, worths: Array) -> float:
    """Of the parabola in log A through the three best neighbours."""
    middle = int(np.clip(worths.argmax(), 1, len(worths) - 2))
    before, at, after = worths[middle - 1 : middle + 2]
    if not (curvature := 2 * at - before - after) > 0:
        return float(aversions[worths.argmax()])
    shift = np.clip((after - before) / (2 * curvature), -1, 1)
    return float(aversions[middle] * (aversions[1] / aversions[0]) ** shift)


def ceiling(trade: Trade) -> float:
    """No strategy is worth more.

    A trader who is less averse everywhere values every strategy more. And if aversion is
    greatest when poor, the loss lies above the exponential that it tends to there.
    """
    utility = trade.utility
    least, most = utility.aversion_limits

    def exponential(aversion: float) -> float:
        schedule = best_schedule(trade, aversion, effort="proved")
        least_cost = schedule.mean + aversion * schedule.deviation**2 / 2
        return trade.revenue - least_cost + schedule.bounds.objective

    worth = exponential(least)
    if utility.aversion_ends[0] == most > least:
        far = utility.knots()[0]
        log_loss = utility.log_loss(far) + most * (far - exponential(most))
        worth = min(worth, float(utility.certainty_equivalent(log_loss)))
    return worth


def by_reference(trade: Trade, on_progress: OnProgress) -> tuple[float, float, str]:
    """The worth, its margin and its source, from a grid that has the start as a node."""
    wide, start = fitted(trade), trade.net_revenue
    window = {"r_min": start, "r_max": start + 1e-3 * (wide.grid.r_max - start) + 1e-9 * abs(start)}
    names = names_of("x", len(trade.shares))
    for x, axis, held in zip(names, wide.grid.axes, trade.shares, strict=True):
        window |= {f"{x}_max": max(abs(held), 1e-15) if held else axis.largest, f"n{x}": 3}
    best = reference(wide.replace(**window, nr=3), [trade.horizon], on_progress=on_progress)
    log_loss = best.log_loss[(0, *(1 + np.sign(trade.shares).astype(int)), 0)]
    around = log_loss + (best.error_estimate or 0.0) * np.array([0, -1, 1])
    worth = wide.model.utility.certainty_equivalent(around)
    return float(worth[0]), float(np.abs(worth - worth[0]).max()), best.source


def hedge_value(trade: Trade, hedged: Schedule) -> float:
    """Both schedules are fixed, so that reacting to prices is not counted as hedging."""
    alone = best_fixed(trade, hedged=False)
    return max(sure_revenue(trade, hedged) - sure_revenue(trade, alone), 0.0)
