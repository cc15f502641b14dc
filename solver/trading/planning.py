"""The best known way to sell a position, beside simpler ways."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.analysis.effort import stage
from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.solution import OnProgress, ignore_progress
from solver.trading.policy import tabulate_policy
from solver.trading.schedules import Schedule, constant_rate, sure_revenue
from solver.trading.simulation import Average, Simulation, simulate
from solver.trading.trade import Trade, argument
from solver.trading.worth import best_fixed, by_reference, ceiling, hedge_value

_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Execution:
    """The figures of one way of selling. Cost is the starting revenue minus the final one."""

    shares: Array = field(repr=False)  # held at each time, [time] or [time, asset]
    expected_cost: float
    cost_deviation: float
    certainty_equivalent: float


@dataclass(frozen=True, eq=False)
class Plan(Execution):
    t: Array = field(repr=False)  # time elapsed
    band: Array = field(repr=False)  # the 5% and 95% quantiles of `shares`
    constant_rate: Execution
    uncertainty: Execution  # how far each figure may be off; 0 where it is exact
    exact: bool  # the schedule is fixed, so its figures are no averages
    source: str  # of the certainty equivalent, in words that follow "the"
    hedge_value: float | None  # with two assets: the sure revenue gained over selling each alone


def plan(
    scenario: Scenario,
    shares: ArrayLike | None = None,
    revenue: float = 0.0,
    permanent_impact: ArrayLike = 0.0,
    slices: int = 10,
    *,
    seed: int = 0,
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """Sell `shares` (buy, if negative; a pair, with two assets) over the scenario's horizon.

    Only the model and the horizon matter, not the window, the grid or the scheme.
    """
    trade = Trade.checked(scenario, shares, revenue, permanent_impact)
    return make_plan(trade, argument("slices", slices), argument("seed", seed), on_progress)[0]


def make_plan(
    trade: Trade, slices: int, seed: int, on_progress: OnProgress
) -> tuple[Plan, Schedule | Simulation]:
    """The plan, and what its figures come from."""
    t = np.linspace(0, trade.horizon, slices + 1)
    model, schedule = trade.scenario.model, best_fixed(trade)
    aversions = model.utility.aversion_limits
    # A trader who meets no risk has nothing to react to.
    if aversions[0] == aversions[1] or not schedule.deviation:
        source = "closed form" if model.cost.is_quadratic else "optimal path"
        return _fixed(trade, t, schedule, 0.0, source), schedule

    # Far from where aversion changes, reacting gains nothing that can be measured.
    floor = sure_revenue(trade, schedule)
    gap = max(ceiling(trade) - floor, 0.0)
    if gap > _NEGLIGIBLE * max(abs(schedule.mean), schedule.deviation):
        worth, margin, source = by_reference(trade, stage(on_progress, 0, 3))
        # A reference that knows less than the bounds do is no guide to trade by.
        policy = tabulate_policy(trade, stage(on_progress, 1, 3)) if margin < gap / 2 else None
        if policy and policy.doubt < max(aversions) * gap:
            fine, rough = simulate(trade, policy, seed, stage(on_progress, 2, 3))
            worth = float(np.clip(worth, floor, floor + gap))
            return _simulated(trade, t, fine, rough, worth, margin, source), fine
        gap = float(np.clip(worth + margin - floor, 0, gap))
    return _fixed(trade, t, schedule, gap, "best fixed schedule"), schedule


def _fixed(trade: Trade, t: Array, schedule: Schedule, gap: float, source: str) -> Plan:
    best = _execution(trade, schedule, t)
    doubt = Execution(np.zeros_like(best.shares), 0.0, 0.0, gap)
    band = np.array([best.shares] * 2)
    return _plan(trade, best, t=t, band=band, uncertainty=doubt, exact=True, source=source)


def _simulated(
    trade: Trade,
    t: Array,
    fine: Simulation,
    rough: Simulation,
    worth: float,
    margin: float,
    source: str,
) -> Plan:
    """A margin is the sampling's, plus what the rougher simulation changes."""
    held = _at(t, fine.elapsed, fine.holdings.value)
    change = np.abs(held - _at(t, rough.elapsed, rough.holdings.value))
    mean, deviation = float(fine.mean_cost.value), float(fine.cost_deviation.value)
    doubt = Execution(
        _plain(_at(t, fine.elapsed, fine.holdings.margin) + change),
        _margin(fine.mean_cost, rough.mean_cost),
        _margin(fine.cost_deviation, rough.cost_deviation),
        margin,
    )
    best = Execution(_pinned(trade, held), mean, deviation, worth)
    band = np.array([_pinned(trade, _at(t, fine.elapsed, side)) for side in fine.band])
    return _plan(trade, best, t=t, band=band, uncertainty=doubt, exact=False, source=source)


def _plan(trade: Trade, best: Execution, t: Array, **details: Any) -> Plan:
    steady = _execution(trade, constant_rate(trade), t)
    hedge = hedge_value(trade) if len(trade.shares) > 1 else None
    return Plan(**vars(best), t=t, constant_rate=steady, hedge_value=hedge, **details)


def _execution(trade: Trade, schedule: Schedule, t: Array) -> Execution:
    held = _pinned(trade, schedule.holdings(t))
    return Execution(held, schedule.mean, schedule.deviation, sure_revenue(trade, schedule))


def _margin(fine: Average, rough: Average) -> float:
    return float(fine.margin + abs(fine.value - rough.value))


def _at(t: Array, elapsed: Array, held: Array) -> Array:
    return np.column_stack([np.interp(t, elapsed, column) for column in held.T])


def _pinned(trade: Trade, held: Array) -> Array:
    """Without rounding at the two ends, so that the trades add up to the position."""
    return _plain(np.vstack([trade.shares, held[1:-1], np.zeros_like(trade.shares)]) + 0.0)


def _plain(held: Array) -> Array:
    return held[:, 0] if held.shape[1] == 1 else held
