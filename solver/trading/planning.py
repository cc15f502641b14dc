"""The best known way to sell a position, beside simpler ways."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.analysis.effort import stage
from solver.arrays import Array
from solver.loading import Source, load_with_trade
from solver.solution import OnProgress, ignore_progress
from solver.trading.basket import Basket
from solver.trading.convex.duality import Bounds
from solver.trading.paths import Path
from solver.trading.policy import tabulate_policy
from solver.trading.schedules import Schedule, constant_rate, following, sure_revenue
from solver.trading.simulation import Average, Simulation, simulate
from solver.trading.trade import Trade, read_order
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
    hedge_value: float | None  # of several assets: the sure revenue gained over selling each alone
    as_sliced: Execution  # of following `shares`, at an even rate within each slice
    names: tuple[str, ...] | None  # of a basket's assets


def plan(
    scenario: Source,
    shares: ArrayLike | None = None,
    revenue: float | None = None,
    permanent_impact: ArrayLike | None = None,
    slices: int | None = None,
    *,
    basket: Basket | str | os.PathLike[str] | None = None,
    seed: int | None = None,
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """The best way to sell a position over the scenario's horizon, with its cost and its risk.

    Only the model and the horizon matter, not the window, the grid or the scheme.

    Args:
        scenario: a Scenario, a document, a preset's name, a file or a link. The trade that it
            holds stands in for the arguments that are omitted.
        shares: the position, `x_max` by default. Negative is short, and two assets take a pair.
        revenue: at the start, 0 by default.
        permanent_impact: γ, as one number or a pair, 0 by default.
        slices: the number of equal periods in the schedule, 10 by default.
        basket: a Basket or its file. It replaces the scenario's assets, `shares` and γ.
        seed: picks the prices that a trader who reacts is simulated on, 0 by default.
        on_progress: is called often. Raise from it to cancel.

    Raises:
        ScenarioError: for bad input.
    """
    given = {"shares": shares, "revenue": revenue, "permanent_impact": permanent_impact}
    order = read_order(*load_with_trade(scenario), basket, **given, slices=slices, seed=seed)
    return make_plan(*order, on_progress)[0]


def make_plan(
    trade: Trade, slices: int, seed: int, on_progress: OnProgress
) -> tuple[Plan, Schedule | Simulation]:
    """The plan, and what its figures come from."""
    with trade.fitting_threads():
        return _best_known(trade, slices, seed, on_progress)


def _best_known(
    trade: Trade, slices: int, seed: int, on_progress: OnProgress
) -> tuple[Plan, Schedule | Simulation]:
    t = np.linspace(0, trade.horizon, slices + 1)
    aversions, schedule = trade.utility.aversion_limits, best_fixed(trade, effort="proved")
    # A trader who meets no risk has nothing to react to.
    if aversions[0] == aversions[1] or not schedule.deviation:
        source = "closed form" if trade.basket.is_quadratic else "optimal path"
        return _fixed(trade, t, schedule, schedule.bounds, source), schedule

    # Far from where aversion changes, reacting gains nothing that can be measured.
    floor = sure_revenue(trade, schedule)
    gap = max(ceiling(trade) - floor, 0.0)
    if trade.in_scenario and gap > _NEGLIGIBLE * max(abs(schedule.mean), schedule.deviation):
        worth, margin, source = by_reference(trade, stage(on_progress, 0, 3))
        # A reference that knows less than the bounds do is no guide to trade by.
        policy = tabulate_policy(trade, stage(on_progress, 1, 3)) if margin < gap / 2 else None
        if policy and policy.uncertainty < max(aversions) * gap:
            fine, rough = simulate(trade, policy, seed, stage(on_progress, 2, 3))
            worth = float(np.clip(worth, floor, floor + gap))
            best, uncertainty, band = _simulated(trade, t, fine, rough, worth, margin)
            details = {"band": band, "uncertainty": uncertainty, "source": source}
            return _plan(trade, t, best, schedule, exact=False, **details), fine
        gap = float(np.clip(worth + margin - floor, 0, gap))
    return _fixed(trade, t, schedule, Bounds(objective=gap), "best fixed schedule"), schedule


def _fixed(trade: Trade, t: Array, schedule: Schedule, bounds: Bounds, source: str) -> Plan:
    best = _execution(trade, schedule, t)
    shares = np.zeros_like(best.shares)
    shares[1:-1] = bounds.shares
    uncertainty = Execution(shares, bounds.mean, bounds.deviation, bounds.objective)
    details = {"band": np.array([best.shares] * 2), "uncertainty": uncertainty, "source": source}
    return _plan(trade, t, best, schedule, exact=True, **details)


def _simulated(
    trade: Trade, t: Array, fine: Simulation, rough: Simulation, worth: float, margin: float
) -> tuple[Execution, Execution, Array]:
    """The averages, their margins and the band.

    A margin is the sampling's, plus what the rougher simulation changes.
    """
    held = Path(fine.elapsed, fine.holdings.value).at(t)
    change = np.abs(held - Path(rough.elapsed, rough.holdings.value).at(t))
    mean, deviation = float(fine.mean_cost.value), float(fine.cost_deviation.value)
    uncertainty = Execution(
        _shaped(trade, Path(fine.elapsed, fine.holdings.margin).at(t) + change),
        _margin(fine.mean_cost, rough.mean_cost),
        _margin(fine.cost_deviation, rough.cost_deviation),
        margin,
    )
    band = np.array([_pinned(trade, Path(fine.elapsed, side).at(t)) for side in fine.band])
    return Execution(_pinned(trade, held), mean, deviation, worth), uncertainty, band


def _plan(trade: Trade, t: Array, best: Execution, fixed: Schedule, **details: Any) -> Plan:
    sliced = following(trade, Path(t, best.shares.reshape(len(t), -1)))
    return Plan(
        **vars(best),
        t=t,
        constant_rate=_execution(trade, constant_rate(trade), t),
        as_sliced=_execution(trade, sliced, t),
        hedge_value=hedge_value(trade, fixed) if len(trade.shares) > 1 else None,
        names=None if trade.in_scenario else trade.basket.names,
        **details,
    )


def _execution(trade: Trade, schedule: Schedule, t: Array) -> Execution:
    held = _pinned(trade, schedule.holdings(t))
    return Execution(held, schedule.mean, schedule.deviation, sure_revenue(trade, schedule))


def _margin(fine: Average, rough: Average) -> float:
    return float(fine.margin + abs(fine.value - rough.value))


def _pinned(trade: Trade, held: Array) -> Array:
    """Without rounding at the two ends, so that the trades add up to the position."""
    return _shaped(trade, np.vstack([trade.shares, held[1:-1], np.zeros_like(trade.shares)]) + 0.0)


def _shaped(trade: Trade, held: Array) -> Array:
    """A scenario's single asset needs no index."""
    return held[:, 0] if trade.in_scenario and held.shape[1] == 1 else held
