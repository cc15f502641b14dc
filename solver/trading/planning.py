"""The best known way to sell a position, beside simpler ways."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from solver.analysis.effort import stage
from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.solution import OnProgress, ignore_progress
from solver.solving import reference
from solver.trading.policy import fitted, tabulate_policy
from solver.trading.schedules import Schedule, best_schedule, constant_rate, sure_revenue
from solver.trading.simulation import Average, Simulation, simulate
from solver.trading.trade import Trade, argument


@dataclass(frozen=True, eq=False)
class Outcome:
    """The figures of one way of selling. Cost is the starting revenue minus the final one."""

    shares: Array = field(repr=False)  # held at each time, [time] or [time, asset]
    expected_cost: float
    cost_deviation: float
    certainty_equivalent: float


@dataclass(frozen=True, eq=False)
class Plan(Outcome):
    t: Array = field(repr=False)  # time elapsed
    band: Array = field(repr=False)  # the 5% and 95% quantiles of `shares`
    constant_rate: Outcome
    uncertainty: Outcome  # how far each figure may be off; 0 where it is exact
    exact: bool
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
    model = trade.scenario.model
    poor, rich = model.utility.aversion_limits
    basis: Schedule | Simulation
    basis = schedule = best_schedule(trade, poor)
    # A trader who meets no risk has nothing to react to.
    exact = poor == rich or not schedule.deviation
    if exact:
        best = _outcome(trade, schedule, t)
        doubt = Outcome(np.zeros_like(best.shares), 0.0, 0.0, 0.0)
        band = np.array([best.shares] * 2)
        source = "closed form" if model.cost.is_quadratic else "optimal path"
    else:
        policy = tabulate_policy(trade, stage(on_progress, 0, 3))
        basis, rough = simulate(trade, policy, seed, stage(on_progress, 1, 3))
        worth, margin, source = _best_known_worth(trade, stage(on_progress, 2, 3))
        held = _at(t, basis.elapsed, basis.holdings.value)
        held_margin = _at(t, basis.elapsed, basis.holdings.margin)
        held_margin += np.abs(held - _at(t, rough.elapsed, rough.holdings.value))
        mean, deviation = float(basis.mean_cost.value), float(basis.cost_deviation.value)
        best = Outcome(_pinned(trade, held), mean, deviation, worth)
        doubt = Outcome(
            _plain(held_margin),
            _margin(basis.mean_cost, rough.mean_cost),
            _margin(basis.cost_deviation, rough.cost_deviation),
            margin,
        )
        band = np.array([_pinned(trade, _at(t, basis.elapsed, side)) for side in basis.band])
    whole = Plan(
        **vars(best),
        t=t,
        band=band,
        constant_rate=_outcome(trade, constant_rate(trade), t),
        uncertainty=doubt,
        exact=exact,
        source=source,
        hedge_value=_hedge_value(trade) if len(trade.shares) > 1 else None,
    )
    return whole, basis


def best_fixed(trade: Trade, hedged: bool) -> Schedule:
    """The exponential trader's schedule that suits this trader best."""
    poor, rich = trade.scenario.model.utility.aversion_limits
    aversions = np.geomspace(poor, rich, 1 if poor == rich else 17)
    schedules = (best_schedule(trade, aversion, hedged) for aversion in aversions)
    return max(schedules, key=lambda schedule: sure_revenue(trade, schedule))


def _hedge_value(trade: Trade) -> float:
    """Both schedules are fixed, so that reacting to prices is not counted as hedging."""
    hedged, alone = (sure_revenue(trade, best_fixed(trade, hedged)) for hedged in (True, False))
    return max(hedged - alone, 0.0)


def _best_known_worth(trade: Trade, on_progress: OnProgress) -> tuple[float, float, str]:
    """The reference's certainty equivalent, from a grid that has the start as a node."""
    wide, start = fitted(trade), trade.net_revenue
    window = {"r_min": start, "r_max": start + 1e-3 * (wide.grid.r_max - start) + 1e-9 * abs(start)}
    names = (("x_max", "nx"), ("x2_max", "nx2"))
    for (reach, count), held in zip(names, trade.shares, strict=False):
        window |= {reach: abs(held) or getattr(wide.grid, reach), count: 3}
    best = reference(wide.replace(**window, nr=3), [trade.horizon], on_progress=on_progress)
    log_loss = best.log_loss[(0, *(1 + np.sign(trade.shares).astype(int)), 0)]
    around = log_loss + (best.error_estimate or 0.0) * np.array([0, -1, 1])
    worth = wide.model.utility.certainty_equivalent(around)
    return float(worth[0]), float(np.abs(worth - worth[0]).max()), best.source


def _outcome(trade: Trade, schedule: Schedule, t: Array) -> Outcome:
    held = _pinned(trade, schedule.holdings(t))
    return Outcome(held, schedule.mean, schedule.deviation, sure_revenue(trade, schedule))


def _margin(fine: Average, rough: Average) -> float:
    return float(fine.margin + abs(fine.value - rough.value))


def _at(t: Array, elapsed: Array, held: Array) -> Array:
    return np.column_stack([np.interp(t, elapsed, column) for column in held.T])


def _pinned(trade: Trade, held: Array) -> Array:
    """Without rounding at the two ends, so that the trades add up to the position."""
    return _plain(np.vstack([trade.shares, held[1:-1], np.zeros_like(trade.shares)]) + 0.0)


def _plain(held: Array) -> Array:
    return held[:, 0] if held.shape[1] == 1 else held
