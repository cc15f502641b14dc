"""The best known rate as a table, on a window that follows from the trade alone."""

import itertools
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.asset_names import names_of
from solver.model.scenario import Scenario
from solver.solution import OnProgress
from solver.solving import reference
from solver.trading.schedules import best_schedule
from solver.trading.trade import Trade

_TIMES = np.append(np.geomspace(1e-3, 0.25, 20), np.linspace(0.3, 1, 14))
_NODES = {1: (81, 161), 2: (17, 81)}  # along each position and along r, by the number of assets


@dataclass(frozen=True, eq=False)
class Policy:
    """ξ* − x/t, indexed [t, each position, r, asset]. Unlike ξ* it is smooth up to the deadline.

    It is 0 there, so adding x/t back sells everything in time.
    """

    t: Array
    axes: tuple[Array, ...]  # each position's nodes, then the revenue's
    excess: Array
    uncertainty: float = 0.0  # the error of ψ, where the reference missed its tolerance

    def thinned(self) -> "Policy":
        """With every second node, in every direction."""
        kept = (slice(None, None, 2),) * (self.excess.ndim - 1)
        return Policy(self.t[::2], tuple(nodes[::2] for nodes in self.axes), self.excess[kept])

    def rate(self, t: float, shares: Array, revenue: Array) -> tuple[Array, Array]:
        """ξ* [asset, path] and ∂ξ*/∂x [by asset, asset, path], at shares [asset, path]."""
        assets, level = len(shares), int(np.searchsorted(self.t, t)) - 1
        lateness = (t - self.t[level]) / (self.t[level + 1] - self.t[level])
        table = _between(self.excess[level : level + 2], lateness)
        cells, weights = zip(*map(_locate, self.axes, (*shares, revenue)), strict=True)
        strides = np.array(table.strides[:-1]) // table.strides[-2]
        first = sum(cell * stride for cell, stride in zip(cells, strides, strict=True))
        steps = np.array(list(itertools.product((0, 1), repeat=assets + 1))) @ strides
        corners = table.reshape(-1, assets).T.take(first + steps[:, None], axis=1)
        value = np.moveaxis(corners, 0, 1).reshape(*(2,) * (assets + 1), *shares.shape)
        slopes: list[Array] = []
        for nodes, weight in zip(self.axes, weights[:-1], strict=False):
            slopes = [_between(slope, weight) for slope in slopes]
            slopes.append((value[1] - value[0]) / (nodes[1] - nodes[0]))
            value = _between(value, weight)
        # Off the table the rate goes on linearly in x, and stays as it is in r.
        up = np.clip(weights[-1], 0, 1)
        jacobian = np.array([_between(slope, up) for slope in slopes])
        return _between(value, up) + shares / t, jacobian + np.eye(assets)[..., None] / t


def tabulate_policy(trade: Trade, on_progress: OnProgress) -> Policy:
    nx, nr = _NODES[len(trade.shares)]
    nodes = dict.fromkeys(names_of("nx", len(trade.shares)), nx)
    wide = fitted(trade).replace(**nodes, nr=nr, tolerance=1e-4)
    best = reference(wide, trade.horizon * _TIMES, on_progress=on_progress)
    rates = np.stack(best.rates, axis=-1)
    positions = np.stack(np.meshgrid(*wide.positions, indexing="ij"), axis=-1)[..., None, :]
    excess = rates - np.multiply.outer(1 / best.t, positions)
    table = np.concatenate([np.zeros_like(excess[:1]), excess])
    uncertainty = 0.0 if best.converged else best.error_estimate or 0.0
    return Policy(np.append(0.0, best.t), (*wide.positions, best.r), table, uncertainty)


def fitted(trade: Trade) -> Scenario:
    """The trade's model on a window that holds nearly every path.

    It is the window of the two exponential traders between whom this one's aversion lies.
    """
    model, start = trade.scenario.model, trade.net_revenue
    ends = [best_schedule(trade, aversion) for aversion in model.utility.aversion_limits]
    early = trade.horizon * np.geomspace(1e-6, 1, 100)
    reach = np.abs([trade.shares, *(x for end in ends for x in end.holdings(early))]).max(axis=0)
    costs = [0.0, *(end.mean - trade.permanent_cost for end in ends)]
    swing = 4 * max(end.deviation for end in ends) + 1e-6 * abs(start) + 1e-12
    window = {"r_min": start - max(costs) - swing, "r_max": start - min(costs) + swing}
    least = max(1e-3 * reach.max(), 1e-15)
    for x, largest in zip(names_of("x", len(reach)), reach, strict=True):
        window[f"{x}_max"] = max(largest, least)
    unset = {"dt": None, "t_start": None, "offset": None}
    return trade.scenario.replace(**window, **unset, method="precise", tolerance=1e-6)


def _locate(nodes: Array, values: Array) -> tuple[Array, Array]:
    position = (values - nodes[0]) / (nodes[1] - nodes[0])
    cell = np.clip(position, 0, len(nodes) - 2).astype(np.intp)
    return cell, position - cell


def _between(ends: Array, weight: Array) -> Array:
    return ends[0] + weight * (ends[1] - ends[0])
