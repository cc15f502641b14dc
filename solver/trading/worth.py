"""What a trade is worth, as a sure revenue: bounds, the best known figure, and a hedge's part."""

import numpy as np

from solver.solution import OnProgress
from solver.solving import reference
from solver.trading.policy import fitted
from solver.trading.schedules import Schedule, best_schedule, sure_revenue
from solver.trading.trade import Trade


def best_fixed(trade: Trade, hedged: bool = True) -> Schedule:
    """The exponential trader's schedule that suits this trader best."""
    poor, rich = trade.scenario.model.utility.aversion_limits
    if poor == rich:
        return best_schedule(trade, poor, hedged)
    schedules = (best_schedule(trade, each, hedged) for each in np.geomspace(poor, rich, 17))
    return max(schedules, key=lambda schedule: sure_revenue(trade, schedule))


def ceiling(trade: Trade) -> float:
    """No strategy is worth more.

    A trader who is less averse everywhere values every strategy more. And where aversion falls,
    the log loss is convex, so the loss lies above the exponential that it tends to when poor.
    """
    utility = trade.scenario.model.utility
    poor, rich = utility.aversion_limits

    def exponential(aversion: float) -> float:
        schedule = best_schedule(trade, aversion)
        return trade.revenue - schedule.mean - aversion * schedule.deviation**2 / 2

    most = exponential(min(poor, rich))
    if poor > rich:
        far = utility.knots()[0]
        log_loss = utility.log_loss(far) + poor * (far - exponential(poor))
        most = min(most, float(utility.certainty_equivalent(log_loss)))
    return most


def by_reference(trade: Trade, on_progress: OnProgress) -> tuple[float, float, str]:
    """The worth, its margin and its source, from a grid that has the start as a node."""
    wide, start = fitted(trade), trade.net_revenue
    window = {"r_min": start, "r_max": start + 1e-3 * (wide.grid.r_max - start) + 1e-9 * abs(start)}
    names = (("x_max", "nx"), ("x2_max", "nx2"))
    for (reach, count), held in zip(names, trade.shares, strict=False):
        window |= {reach: max(abs(held), 1e-15) if held else getattr(wide.grid, reach), count: 3}
    best = reference(wide.replace(**window, nr=3), [trade.horizon], on_progress=on_progress)
    log_loss = best.log_loss[(0, *(1 + np.sign(trade.shares).astype(int)), 0)]
    around = log_loss + (best.error_estimate or 0.0) * np.array([0, -1, 1])
    worth = wide.model.utility.certainty_equivalent(around)
    return float(worth[0]), float(np.abs(worth - worth[0]).max()), best.source


def hedge_value(trade: Trade) -> float:
    """Both schedules are fixed, so that reacting to prices is not counted as hedging."""
    hedged, alone = (sure_revenue(trade, best_fixed(trade, hedged)) for hedged in (True, False))
    return max(hedged - alone, 0.0)
