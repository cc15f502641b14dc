"""A compiled step against the plain one, so that an edit to a plain scheme is not ignored.

Both step from the same levels of a small trial scenario. The user's own would not do, because it
may switch a term off, as σ = 0 does. Scenarios that differ only in the size of their numbers share
one trial, so a held slider pays for no check.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.model.cost import ConvexCost, Cost, CurveCost
from solver.model.grid import Axis
from solver.model.model import Model
from solver.model.parameter import Section, declared
from solver.model.scenario import Scenario
from solver.model.stencil import STENCILS
from solver.model.utility import Exponential
from solver.schemes import explicit, implicit
from solver.schemes.boundary import BoundaryCondition, lifted
from solver.schemes.equation import Equation
from solver.schemes.integrate.steppers import Stepper, plain_stepper
from solver.schemes.levels import level_of
from solver.schemes.step_control import own_control
from solver.schemes.time_loop import COURANT

MakeStepper = Callable[[Equation, BoundaryCondition, Array], Stepper]

_TIMES = (0.2, 3.0)  # to go: one at which selling is fast, and one at which it is slow
_TOLERANCE = 1e-6  # as a share of the step's largest change, and of its Courant number

# The trial's numbers. It keeps the scenario's choices, and any parameter that is not named here.
_GRID: dict[str, Any] = {"horizon": 4, "t_start": 0.1, "dt": 1, "r_min": -1, "r_max": 1, "nr": 11}
_SCHEME: dict[str, Any] = {"tolerance": 1e-6}
_CURVE = {
    "rates": (-2, -0.2, 0.3, 1, 3),
    "marginal_costs": (-0.3, -0.05, 0.02, 0.1, 0.5),
    "spread": 0.01,
}


def trial_key(scenario: Scenario) -> Hashable:
    """The same for scenarios that have the same trial. It takes microseconds."""
    model = scenario.model
    sections = [(model, _model_numbers(model)), (scenario.grid, _GRID), (scenario.scheme, _SCHEME)]
    sections += [(cost, _cost_numbers(cost, asset)) for asset, cost in enumerate(model.costs)]
    values = [(type(part), *_choices(part, fixed)) for part, fixed in sections]
    # A notebook or a test may replace one of these while the program runs.
    definitions = [*vars(explicit).values(), *vars(implicit).values()]
    definitions.append(STENCILS[scenario.scheme.stencil].square)
    for kind in (type(cost) for cost in model.costs):
        definitions += [kind.of_rate, kind.best_rate, kind.conjugate]
    return (*values, *filter(callable, definitions))


def agrees_with_plain(compiled: MakeStepper, scenario: Scenario) -> bool:
    """Does it give the plain scheme's next level and Courant number, on this scenario's trial?"""
    trial = _trial(scenario)
    gaps = lifted(trial, None, 0.001) if trial.scheme.boundary == "reference" else None
    equation, boundary = Equation.of(trial), BoundaryCondition(trial, gaps)
    for t in _TIMES:
        level = _rippled_level(boundary, t)
        dt = 0.2 / explicit.courant_rate(equation, level).max()
        (expected, expected_courant), (found, found_courant) = (
            _one_step(make(equation, boundary, level), trial, t, dt)
            for make in (plain_stepper, compiled)
        )
        if not (
            np.abs(found - expected).max() <= _TOLERANCE * np.abs(expected - level).max()
            and abs(found_courant - expected_courant) <= _TOLERANCE * expected_courant
        ):
            return False
    return True


def _choices(section: Section, fixed: dict[str, Any]) -> Iterator[Hashable]:
    """Of a number that the trial keeps, all that counts is whether it is at its default."""
    for name, parameter in declared(type(section)).items():
        value = fixed.get(name, getattr(section, name))
        yield value if name in fixed or parameter.choices else value == parameter.default


def _model_numbers(model: Model) -> dict[str, Any]:
    return {"offset": 1.0 if model.headroom else None}


def _cost_numbers(cost: ConvexCost, asset: int) -> dict[str, Any]:
    if type(cost) is CurveCost:
        return _CURVE
    if type(cost) is not Cost:
        return {}
    power = cost.power if cost.power in (1.5, 2, 3) else 2.5  # the tuned kernel treats those apart
    return {"impact": 0.05 / (1 + asset), "power": power, "spread": 0.01 if cost.spread else 0.0}


def _trial(scenario: Scenario) -> Scenario:
    model, assets = scenario.model, scenario.assets
    model = replace(
        model,
        drifts=np.linspace(0.05, -0.03, assets),
        volatilities=np.linspace(0.5, 0.3, assets),
        correlations=0.4 + 0.6 * np.eye(assets),
        costs=tuple(replace(cost, **_cost_numbers(cost, n)) for n, cost in enumerate(model.costs)),
        utility=Exponential(),
        **_model_numbers(model),
    )
    grid = replace(scenario.grid, axes=(Axis(1.0, 7),) * assets, **_GRID)
    return Scenario(model, grid, replace(scenario.scheme, **_SCHEME))


def _rippled_level(boundary: BoundaryCondition, t: float) -> Array:
    """ũ is a straight line in r, on which all stencils agree. A ripple tells them apart."""
    trial = boundary.scenario
    log_loss = trial.model.steady_log_loss(t, trial.holdings, trial.grid.r)
    ripple = 0.01 * np.sin(np.arange(log_loss.size) ** 2).reshape(log_loss.shape)
    level = level_of(trial.model, log_loss + ripple)
    boundary.apply(t, level)
    return level


def _one_step(stepper: Stepper, trial: Scenario, t: float, dt: float) -> tuple[Array, float]:
    """The new level, and the Courant number, which is NaN if the step failed."""
    log, _ = stepper.advance(
        own_control(trial), np.array([t, dt, 0]), np.array([t + dt]), np.inf, 1
    )
    return stepper.whole(stepper.levels[0]), log[0, COURANT] if len(log) else np.nan
