"""Scenarios and measurements that the tests of both schemes use."""

import numpy as np

from solver import Scenario, reference, solve
from solver.presets import presets


def example(name, **changes):
    return presets()[name].scenario.replace(**changes)


def small(**changes):
    """Twenty stable steps on a grid that no vector width divides."""
    values = {"volatility": 0.3, "t_start": 1.0, "horizon": 1.2, "dt": 0.01, "nx": 13, "nr": 21}
    return Scenario.from_values(values | changes)


def final(scenario):
    return solve(scenario, [scenario.grid.horizon])


def final_error(scenario):
    truth = reference(scenario, [scenario.grid.horizon])
    return np.abs(final(scenario).log_loss - truth.log_loss).max()


def refined(scenario, factor):
    grid = scenario.grid
    return scenario.replace(
        nx=(grid.nx - 1) * factor + 1,
        nr=(grid.nr - 1) * factor + 1,
        dt=grid.dt and grid.dt / factor,
    )


def fitted_order(factors, errors):
    return -np.polyfit(np.log(factors), np.log(errors), 1)[0]


def is_finite(solution):
    return all(np.isfinite(field).all() for field in (solution.w, solution.log_loss, solution.rate))
