"""What can be said about the explicit scheme's stability before it runs.

K_O reaches 1e-108 in the paper's own example, so it and the CFL value are kept as logarithms.
"""

import math
from dataclasses import dataclass

import numpy as np

from solver.model.scenario import Scenario
from solver.schemes.schedule import automatic_step, expected_speed, node_speed


@dataclass(frozen=True)
class Forecast:
    log_k_o: float  # a lower bound of |w_r| on the window
    log_cfl: float  # the paper's sufficient condition asks for at most log 1
    courant: float  # the largest Δt·ρ expected


def forecast(scenario: Scenario) -> Forecast:
    grid = scenario.grid
    times = np.geomspace(grid.start, grid.horizon, 80)
    if grid.dt is None:
        step_sizes = automatic_step(scenario, times)
        longest = float(step_sizes.max())
        courant = float((step_sizes * expected_speed(scenario, times)).max())
    else:
        longest = min(grid.dt, grid.horizon - grid.start)
        late_speed = float(expected_speed(scenario, times[-1:])[0])
        courant = longest * max(_first_speed(scenario), late_speed)
    log_k_o = _log_k_o(scenario)
    return Forecast(log_k_o, math.log(longest) + _log_cfl_rate(scenario, log_k_o), courant)


def _log_k_o(scenario: Scenario) -> float:
    """K_O = A_min·G/(B − sup u + G), where G is at most sup u − V on the window."""
    model, grid = scenario.model, scenario.grid
    aversion = min(model.utility.aversion_limits)
    # Drift can be worth money, but no more than with no risk, or with no cost.
    windfall = grid.horizon * float(model.cost.conjugate(model.drift * grid.horizon)) / 2
    if (risk := 2 * aversion * model.volatility**2) > 0:
        windfall = min(windfall, grid.horizon * model.drift**2 / risk)
    log_g = model.utility.log_loss(grid.r_max + windfall)
    return math.log(aversion) + float(log_g - model.w_of(log_g))


def _log_cfl_rate(scenario: Scenario, log_k_o: float) -> float:
    """The logarithm of the paper's CFL value per unit of Δt."""
    model, grid, cost = scenario.model, scenario.grid, scenario.model.cost
    diffusion = (model.volatility * grid.x_max / grid.dr) ** 2
    log_dx, log_dr = math.log(grid.dx), math.log(grid.dr)
    if cost.is_quadratic and model.drift == 0:
        trading = -log_dr - 2 * (log_dx + log_k_o)
        return math.log(3 / (8 * cost.impact)) + float(np.logaddexp(_log(diffusion), trading))
    log_price = -math.log(2) - log_dx - log_k_o
    spread_share = math.exp(min(_log(cost.spread) - log_price, 0.0))
    log_excess = log_price + _log(1 - spread_share)
    log_rate = (log_excess - math.log(cost.power * cost.impact)) / (cost.power - 1)
    market = 1.5 * diffusion + abs(model.drift) * grid.x_max / grid.dr
    return float(np.logaddexp(_log(market), log_rate - log_dx - log_dr - log_k_o))


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf


def _first_speed(scenario: Scenario) -> float:
    """ρ on the first step, from the start values on the outermost row that is marched."""
    model, grid, scheme = scenario.model, scenario.grid, scenario.scheme
    inner, outer = grid.x[-2:] if scheme.boundary == "open" else grid.x[-3:-1]
    w = model.steady_log_loss(grid.start, np.array([[inner], [outer]]), grid.r)
    if model.headroom:
        w = np.logaddexp(0.0, w - math.log(model.headroom))
    drops = -np.diff(w[1])
    back, gain = drops[:-1], np.maximum(w[1] - w[0], 0)[1:-1]
    price = np.divide(gain * grid.dr, back * grid.dx, out=np.zeros_like(gain), where=back > 0)
    jump = back if scheme.stencil == "upwind" else drops[1:]
    with np.errstate(over="ignore", invalid="ignore"):
        speed = node_speed(scenario, outer, jump, model.cost.best_rate(price))
    return float(np.nan_to_num(speed, nan=np.inf).max())
