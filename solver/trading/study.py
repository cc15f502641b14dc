"""A plan with all that is needed to draw it."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.solution import OnProgress, ignore_progress
from solver.trading.efficient_frontier import Frontier, telling_aversions, trace_frontier
from solver.trading.planning import Plan, make_plan
from solver.trading.schedules import Schedule, running_cost
from solver.trading.simulation import SHOWN, Simulation, step_risk
from solver.trading.trade import Trade
from solver.trading.worth import best_fixed


@dataclass(frozen=True, eq=False)
class StrategyStudy:
    trade: Trade
    plan: Plan
    frontier: Frontier
    elapsed: Array  # fine enough for curves
    held: Array  # [time, asset], on average
    band: Array  # [5% or 95%, time, asset]
    alone: Array | None  # [time, asset], with two assets that are each sold alone
    revenue: Array  # [time, path], of a few seeded traders
    final_revenue: Array | None  # of all the simulated traders; None if it is Gaussian


def study_strategy(
    trade: Trade, slices: int = 10, seed: int = 0, on_progress: OnProgress = ignore_progress
) -> StrategyStudy:
    plan, basis = make_plan(trade, slices, seed, on_progress)
    final = None
    if isinstance(basis, Simulation):
        elapsed, held, band = basis.elapsed, basis.holdings.value, basis.band
        revenue, final = basis.revenue, basis.final_revenue
    else:
        elapsed = _resolving_times(trade, basis)
        held = basis.holdings(elapsed)
        band, revenue = np.array([held, held]), _revenues(trade, elapsed, held, seed)
    alone = best_fixed(trade, hedged=False).holdings(elapsed) if held.shape[1] > 1 else None
    efficient = trace_frontier(trade, telling_aversions(trade))
    return StrategyStudy(trade, plan, efficient, elapsed, held, band, alone, revenue, final)


def _resolving_times(trade: Trade, schedule: Schedule) -> Array:
    """Evenly spaced along the curve of the holdings, however fast they change."""
    near = np.geomspace(1e-12, 0.02, 100)
    dense = trade.horizon * np.unique([*near, *np.linspace(0, 1, 101), *(1 - near)])
    moved = np.abs(np.diff(schedule.holdings(dense), axis=0)).sum(axis=1)
    length = np.append(0, np.cumsum(moved / (moved.sum() or 1) + np.diff(dense) / trade.horizon))
    return np.interp(np.linspace(0, length[-1], 161), length, dense)


def _revenues(trade: Trade, elapsed: Array, held: Array, seed: int) -> Array:
    steps, before, after = np.diff(elapsed), held[:-1], held[1:]
    gain = (before + after) @ trade.scenario.model.drifts / 2
    sure = steps * (gain - running_cost(trade, (before - after) / steps[:, None]))
    shocks = np.random.default_rng(seed).standard_normal((len(steps), SHOWN))
    changes = sure[:, None] + np.sqrt(step_risk(trade, steps, before.T, after.T))[:, None] * shocks
    return trade.net_revenue + np.vstack([np.zeros(SHOWN), changes.cumsum(axis=0)])
