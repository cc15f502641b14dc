"""Seeded traders who follow a policy, and react to the prices that they meet."""

import math
from dataclasses import dataclass

import numpy as np

from solver.analysis.effort import stage
from solver.arrays import Array
from solver.solution import OnProgress, Progress
from solver.trading.policy import Policy
from solver.trading.schedules import running_cost
from solver.trading.trade import Trade

PATH_COUNT = 10_000
SHOWN = 20
_STEPS = 240
_Z_95 = 1.959964


@dataclass(frozen=True, eq=False)
class Average:
    """An average over the paths, and half the width of its 95% interval."""

    value: Array
    margin: Array


@dataclass(frozen=True, eq=False)
class Simulation:
    elapsed: Array
    holdings: Average  # [time, asset]
    band: Array  # [5% or 95%, time, asset]
    mean_cost: Average
    cost_deviation: Average
    shares: Array  # [time, asset, path], of the first few paths
    revenue: Array  # [time, path], likewise
    final_revenue: Array


def simulate(
    trade: Trade, policy: Policy, seed: int, on_progress: OnProgress
) -> tuple[Simulation, Simulation]:
    """The traders, and the same on the same prices with half the steps and half the table."""
    elapsed = _time_grid(trade, policy)
    shocks = np.random.default_rng(seed).standard_normal((_STEPS, PATH_COUNT))
    first, second = np.sqrt(np.diff(elapsed)).reshape(-1, 2).T[..., None]
    merged = (first * shocks[::2] + second * shocks[1::2]) / np.hypot(first, second)
    return (
        _follow(trade, policy, elapsed, shocks, stage(on_progress, 0, 2)),
        _follow(trade, policy.thinned(), elapsed[::2], merged, stage(on_progress, 1, 2)),
    )


def step_risk(trade: Trade, step: Array | float, before: Array, after: Array) -> Array:
    """The variance of revenue over a step at a constant rate. The first axis is the asset."""
    covariance, middle, change = trade.scenario.model.covariance, before + after, before - after
    form = (covariance @ middle * middle / 4 + covariance @ change * change / 12).sum(axis=0)
    return step * np.maximum(form, 0)


def _time_grid(trade: Trade, policy: Policy) -> Array:
    """Short steps when the trader is quick: at first and, with a drift to ride, at the end."""
    reach = max(nodes[-1] for nodes in policy.axes[:-1])
    grading = math.log(2 + trade.horizon * np.abs(policy.excess[-1]).max() / reach)
    even = np.linspace(0, 1, _STEPS + 1)
    drifting = trade.scenario.model.drifts.any()
    graded = np.tanh(grading * (even - 0.5)) if drifting else np.exp(grading * even)
    return trade.horizon * ((graded - graded[0]) / (graded[-1] - graded[0]))


def _follow(
    trade: Trade, policy: Policy, elapsed: Array, shocks: Array, on_progress: OnProgress
) -> Simulation:
    """Each step has a constant rate and its exact revenue, so a real trader could take it."""
    shares = np.repeat(trade.shares[:, None], PATH_COUNT, axis=1)
    paid, luck, risk = (
        np.full(PATH_COUNT, trade.permanent_cost),
        np.zeros(PATH_COUNT),
        np.zeros(PATH_COUNT),
    )
    records = [_record(shares, trade.revenue - paid)]
    for n, step in enumerate(np.diff(elapsed)):
        on_progress(Progress(n / len(shocks)))
        to_go = trade.horizon - elapsed[n] - step / 2
        rate = _midpoint_rate(*policy.rate(to_go, shares, trade.revenue - paid + luck), step)
        if n == len(shocks) - 1:
            rate = shares / step
        left = shares - step * rate
        gain = trade.scenario.model.drifts @ (shares + left) / 2
        variance = step_risk(trade, step, shares, left)
        paid += step * (running_cost(trade, rate.T) - gain)
        luck += np.sqrt(variance) * shocks[n]
        risk += variance
        shares = left
        records.append(_record(shares, trade.revenue - paid + luck))
    means, margins, bands, positions, revenues = map(np.array, zip(*records, strict=True))

    # Luck has mean 0 and the mean square of `risk`. Using both removes most of the noise.
    surprise = paid - paid.mean()
    squares = _average(surprise * (surprise - 2 * luck) + risk)
    deviation = np.sqrt(np.maximum(squares.value, 0))
    return Simulation(
        elapsed=elapsed,
        holdings=Average(means, margins),
        band=np.moveaxis(bands, 1, 0),
        mean_cost=_average(paid),
        cost_deviation=Average(deviation, squares.margin / (2 * deviation or 1)),
        shares=positions,
        revenue=revenues,
        final_revenue=trade.revenue - paid + luck,
    )


def _midpoint_rate(rate: Array, jacobian: Array, step: float) -> Array:
    """The rate halfway through a step, by the linearly implicit rule: any step is stable."""
    if len(rate) == 1:
        return rate / (1 + step / 2 * np.maximum(jacobian[0], 0))
    (a, c), (b, d) = np.eye(2)[..., None] + step / 2 * jacobian
    return np.array([d * rate[0] - b * rate[1], a * rate[1] - c * rate[0]]) / (a * d - b * c)


def _record(shares: Array, revenue: Array) -> tuple[Array, ...]:
    held, ranks = _average(shares), [PATH_COUNT // 20, -PATH_COUNT // 20]
    band = np.sort(shares)[:, ranks].T
    return held.value, held.margin, band, shares[:, :SHOWN].copy(), revenue[:SHOWN].copy()


def _average(values: Array) -> Average:
    return Average(
        values.mean(axis=-1), _Z_95 * values.std(axis=-1, ddof=1) / math.sqrt(PATH_COUNT)
    )
