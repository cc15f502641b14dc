"""A cost curve of a few round points that follows another cost."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.model.cost.curve import CurveCost
from solver.model.cost.derived import prices_at_speed, speed_and_price
from solver.model.parameter import declared
from solver.model.scenario import Scenario
from solver.model.utility.sampling import multiples, round_step

_POINTS_A_SIDE = 3


def as_cost_curve(scenario: Scenario) -> dict[str, tuple[float, ...]]:
    """`rates` and `marginal_costs`, without the spread. They span the speeds of the best paths."""
    model, cost = scenario.model, scenario.model.cost
    if isinstance(cost, CurveCost):
        return {"rates": cost.rates, "marginal_costs": cost.marginal_costs}
    no_spread: dict[str, Any] = {"spread": 0.0} if "spread" in declared(type(cost)) else {}
    cost, shares = replace(cost, **no_spread), scenario.grid.axes[0].largest
    risk = max(model.utility.aversion_limits) * (model.volatility * shares) ** 2 / 2
    unhurried, _ = speed_and_price(cost, risk + abs(model.drift) * shares)
    step = round_step(2 * max(unhurried, shares / scenario.grid.horizon), _POINTS_A_SIDE)
    speeds = multiples(step, step, _POINTS_A_SIDE * step)
    selling, buying = np.transpose([prices_at_speed(cost, speed) for speed in speeds])
    return {
        "rates": tuple(np.append(-speeds[::-1], speeds).tolist()),
        "marginal_costs": tuple(float(f"{price:.4g}") for price in (*buying[::-1], *selling)),
    }
