"""What should the trader do? Simulated selling, optimal and at a constant rate."""

import math
from dataclasses import dataclass

import numpy as np

from solver.analysis.accuracy import reference_scenario
from solver.analysis.effort import stage
from solver.analysis.policy import Policy, tabulate_policy, trade
from solver.arrays import Array
from solver.model.model import Model
from solver.model.scenario import Scenario
from solver.solution import OnProgress, Progress, ignore_progress
from solver.solving import reference

PATHS = 10_000
_SHOWN = 20
_BATCH = 500
_Z_95 = 1.959964


@dataclass(frozen=True, eq=False)
class Outcome:
    """One way of selling, over all paths."""

    shares: Array  # [time, path], for the first few paths
    revenue: Array
    final_revenue: Array
    most_left: float  # the largest |x| that any path holds at the deadline
    certainty_equivalent: float
    interval: tuple[float, float]  # 95%; its upper end is inf if the sample cannot bound it
    effective_paths: float  # few, if the expected loss rests on a handful of bad paths


@dataclass(frozen=True, eq=False)
class StrategyStudy:
    elapsed: Array
    optimal: Outcome
    steady: Outcome
    certainty_equivalent: float  # from the value function
    source: str


def study_strategy(
    scenario: Scenario,
    shares: float,
    revenue: float,
    seed: int = 0,
    on_progress: OnProgress = ignore_progress,
) -> StrategyStudy:
    """Sell `shares` (buy, if negative) over the horizon. Both ways see the same prices."""
    scenario = reference_scenario(scenario.replace(method="explicit"))
    model, horizon = scenario.model, scenario.grid.horizon
    policy = tabulate_policy(scenario, shares, revenue, stage(on_progress, 0, 4))
    to_go = _time_grid(policy)
    start = (shares, revenue)
    optimal = _simulate(model, policy, to_go, start, seed, stage(on_progress, 1, 4))
    constant_rate = policy._replace(excess=np.zeros_like(policy.excess))
    steady = _simulate(model, constant_rate, to_go, start, seed, stage(on_progress, 2, 4))

    corner = scenario.replace(
        x_max=abs(shares) or scenario.grid.x_max, r_min=revenue, r_max=policy.r[-1], nx=3, nr=3
    )
    best = reference(corner, [horizon], on_progress=stage(on_progress, 3, 4))
    value = model.utility.certainty_equivalent(best.log_loss[0, 1 + int(np.sign(shares)), 0])
    return StrategyStudy(horizon - to_go, optimal, steady, float(value), best.source)


def warm_up() -> None:
    """Compile or load the simulation kernel."""
    nodes = np.array([0.0, 1.0])
    policy = Policy(nodes, nodes, nodes, np.zeros((2, 2, 2)))
    _simulate(Model(), policy, np.array([1.0, 0.0]), (1.0, 0.0), 0, ignore_progress)


def _time_grid(policy: Policy) -> Array:
    """Short steps at first, when most is sold, and none longer than the trader's reaction time."""
    horizon = policy.t[-1]
    urgency = np.abs(policy.excess[-1, -1] - policy.excess[-1, 0]).max() / (2 * policy.x[-1])
    steps = int(np.clip(4 * urgency * horizon, 200, 4000))
    return horizon * (1 - np.linspace(0, 1, steps + 1) ** 2)


def _simulate(
    model: Model,
    policy: Policy,
    to_go: Array,
    start: tuple[float, float],
    seed: int,
    on_progress: OnProgress,
) -> Outcome:
    cost = model.cost
    market = (model.volatility, model.drift, cost.impact, cost.power, cost.spread)
    rng = np.random.default_rng(seed)
    shares, revenue = (np.full((len(to_go), _BATCH), float(value)) for value in start)
    finals, most_left = [], 0.0
    for done in range(0, PATHS, _BATCH):
        on_progress(Progress(done / PATHS))
        trade(policy, market, to_go, rng.standard_normal(shares[1:].shape), shares, revenue)
        finals.append(revenue[-1].copy())
        most_left = max(most_left, float(np.abs(shares[-1]).max()))
    final = np.concatenate(finals)

    log_losses = model.utility.log_loss(final)
    peak = float(log_losses.max())
    losses = np.exp(log_losses - peak)
    mean, margin = float(losses.mean()), _Z_95 * float(losses.std(ddof=1)) / math.sqrt(PATHS)

    def worth(loss: float) -> float:
        if loss <= 0:
            return math.inf
        return float(model.utility.certainty_equivalent(peak + math.log(loss)))

    return Outcome(
        shares=shares[:, :_SHOWN].copy(),
        revenue=revenue[:, :_SHOWN].copy(),
        final_revenue=final,
        most_left=most_left,
        certainty_equivalent=worth(mean),
        interval=(worth(mean + margin), worth(mean - margin)),
        effective_paths=float(losses.sum() ** 2 / (losses**2).sum()),
    )
