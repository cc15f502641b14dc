"""The optimal rate as a table, and a compiled trader who follows it."""

from typing import NamedTuple

import numpy as np
from numba import njit

from solver.arrays import Array
from solver.model.model import Model
from solver.model.scenario import Scenario
from solver.solution import OnProgress
from solver.solving import reference


class Policy(NamedTuple):
    """ξ* − x/t on nodes [t, x, r]. Unlike ξ* it is smooth up to the deadline, where it is 0.

    Off the table the nearest entry is used. Adding x/t back still sells everything in time.
    """

    t: Array
    x: Array
    r: Array
    excess: Array


def tabulate_policy(
    scenario: Scenario, shares: float, revenue: float, on_progress: OnProgress
) -> Policy:
    """The best known policy, on a window that holds nearly every path from this start."""
    model, horizon = scenario.model, scenario.grid.horizon
    reach = abs(shares) + _speculation(model, horizon) or scenario.grid.x_max
    swing = 4 * model.volatility * reach * np.sqrt(horizon / 3) + abs(model.drift) * reach * horizon
    swing += float(model.steady_cost(horizon, reach)) + 1e-6 * abs(revenue) + 1e-12
    window = {"x_max": reach, "r_min": revenue - swing, "r_max": revenue + swing}
    wide = scenario.replace(**window, nx=81, nr=161, tolerance=1e-4)
    shares_of_horizon = np.union1d(np.geomspace(1e-3, 0.25, 20), np.linspace(0.3, 1, 15))
    best = reference(wide, horizon * shares_of_horizon, on_progress=on_progress)
    excess = best.rate - best.x[:, None] / best.t[:, None, None]
    at_deadline = np.zeros_like(excess[:1])
    return Policy(np.append(0.0, best.t), best.x, best.r, np.concatenate([at_deadline, excess]))


def _speculation(model: Model, horizon: float) -> float:
    """The most that drift could add to a position, given its cost and its risk."""
    affordable = horizon / 2 * abs(float(model.cost.best_rate(model.drift * horizon / 2)))
    risk = min(model.utility.aversion_limits) * model.volatility**2
    return min(affordable, abs(model.drift) / risk) if risk > 0 else affordable


@njit(cache=True, nogil=True, error_model="numpy")
def _locate(nodes: Array, value: float) -> tuple[int, float]:
    position = (value - nodes[0]) / (nodes[1] - nodes[0])
    position = min(max(position, 0.0), len(nodes) - 1.0)
    cell = min(int(position), len(nodes) - 2)
    return cell, position - cell


@njit(cache=True, nogil=True, error_model="numpy")
def _excess(policy: Policy, level: int, lateness: float, x: float, r: float) -> float:
    i, across = _locate(policy.x, x)
    k, up = _locate(policy.r, r)
    table, total = policy.excess, 0.0
    for n in range(level, level + 2):
        near = table[n, i, k] + up * (table[n, i, k + 1] - table[n, i, k])
        far = table[n, i + 1, k] + up * (table[n, i + 1, k + 1] - table[n, i + 1, k])
        total += (near + across * (far - near)) * (lateness if n > level else 1 - lateness)
    return total


@njit(cache=True, nogil=True, error_model="numpy")
def trade(
    policy: Policy,
    market: tuple[float, float, float, float, float],
    to_go: Array,
    shocks: Array,
    shares: Array,
    revenue: Array,
) -> None:
    """Fill `shares` and `revenue` [time, path] from their first rows.

    The rate is constant within a step and the revenue of that step is exact, so every path is a
    strategy that a trader could really follow.
    """
    volatility, drift, impact, power, spread = market
    level = len(policy.t) - 2
    for n in range(len(to_go) - 1):
        now, later = to_go[n], to_go[n + 1]
        step, middle = now - later, (now + later) / 2
        while level > 0 and policy.t[level] > middle:
            level -= 1
        lateness = (middle - policy.t[level]) / (policy.t[level + 1] - policy.t[level])
        for path in range(shares.shape[1]):
            x, r = shares[n, path], revenue[n, path]
            halfway = x - step / 2 * (x / now + _excess(policy, level, lateness, x, r))
            rate = halfway / middle + _excess(policy, level, lateness, halfway, r)
            left = x - step * rate if later > 0 else 0.0
            speed = abs(x - left) / step
            cost = spread * speed + impact * (speed * speed if power == 2 else speed**power)
            risk = volatility * np.sqrt(step * (x * x + x * left + left * left) / 3)
            shares[n + 1, path] = left
            revenue[n + 1, path] = r + step * (drift * (x + left) / 2 - cost)
            revenue[n + 1, path] += risk * shocks[n, path]
