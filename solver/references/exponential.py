"""The best strategy of a trader with constant risk aversion, which ignores the price."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.estimate import Estimate, rounding, rounding_at
from solver.model.model import Model
from solver.model.portfolios import in_shares, portfolios
from solver.model.scenario import Scenario
from solver.references.closed_form import CLOSED_FORM, exposure, least_cost
from solver.references.optimal_path import best_paths
from solver.solution import OnProgress, Progress

# The root search of the optimal path stops at this relative miss.
_ROOT_ERROR = 1e-10


class Optimum(NamedTuple):
    """For each starting position, in arrays that broadcast against a frame."""

    cost: Array  # J
    variance: Array  # of final revenue
    rates: Array  # with the asset as a first index
    cost_error: Array
    rate_error: Array


def optimum(model: Model, aversion: float, t: float, holdings: tuple[Array, ...]) -> Optimum:
    """By the closed form where it covers the model, or else by the optimal path."""
    if model.assets > 1 or CLOSED_FORM.covers(model):
        return _by_closed_form(model, aversion, np.asarray(t), holdings)
    fine, rough = (best_paths(model, aversion, t, holdings[0][:, 0], s) for s in (1 / 16, 1 / 8))
    return Optimum(
        cost=fine.cost[:, None],
        variance=model.volatility**2 * fine.exposure[:, None],
        rates=fine.rate[None, :, None],
        cost_error=np.abs(fine.cost - rough.cost)[:, None] + rounding(fine.cost),
        rate_error=np.abs(fine.rate - rough.rate)[:, None] + _ROOT_ERROR * np.abs(fine.rate).max(),
    )


def exponential_solution(scenario: Scenario, times: Array, on_progress: OnProgress) -> Estimate:
    """ψ = A(J − r)."""
    model, holdings = scenario.model, scenario.holdings
    aversion = model.utility.aversion_limits[0]
    if model.assets > 1 or CLOSED_FORM.covers(model):
        # Every frame at once, since a held slider asks for this at each stop.
        t = times.reshape(-1, *(1,) * len(scenario.shape))
        cost, rates = _cost_and_rates(model, aversion, t, holdings)
        cost_error, rate_error = _by_frame(cost), _by_frame(np.abs(rates).max(axis=0))
        on_progress(Progress(1.0))
    else:
        optima = []
        for frame, time in enumerate(times):
            optima.append(optimum(model, aversion, time, holdings))
            on_progress(Progress((frame + 1) / len(times)))
        cost, _, rates, cost_error, rate_error = map(np.array, zip(*optima, strict=True))
        rates = rates.swapaxes(0, 1)
    log_loss = aversion * (cost - scenario.grid.r)
    return Estimate(
        log_loss,
        np.repeat(rates, scenario.grid.nr, axis=-1),
        np.broadcast_to(aversion * cost_error + _by_frame(log_loss), log_loss.shape),
        np.broadcast_to(rate_error, log_loss.shape),
    )


def _by_frame(frames: Array) -> Array:
    """The rounding of each, so that it does not depend on which others were asked for."""
    return rounding_at(np.abs(frames).max(axis=tuple(range(1, frames.ndim)), keepdims=True))


def _by_closed_form(
    model: Model, aversion: float, t: Array, holdings: tuple[Array, ...]
) -> Optimum:
    cost, rates = _cost_and_rates(model, aversion, t, holdings)
    exposures = (
        part.volatility**2 * exposure(part, aversion, t, part.held(holdings))
        for part in portfolios(model)
    )
    errors = (np.full(cost.shape, rounding(values)) for values in (cost, rates))
    return Optimum(cost, np.sum(list(exposures), axis=0), rates, *errors)


def _cost_and_rates(
    model: Model, aversion: float, t: Array, holdings: tuple[Array, ...]
) -> tuple[Array, Array]:
    CLOSED_FORM.require(model)
    parts = portfolios(model)
    each = (least_cost(part, aversion, t, part.held(holdings)) for part in parts)
    costs, own_rates = zip(*each, strict=True)
    return np.sum(costs, axis=0), in_shares(parts, own_rates)
