"""Solvers for the Hamilton–Jacobi–Bellman equation of optimal liquidation.

The names exported here are the public interface; the submodules may change.
"""

from solver import older_names
from solver.errors import ScenarioError
from solver.loading import load
from solver.model.scenario import Scenario
from solver.solution import Solution, SolveError
from solver.solving import reference, solve
from solver.trading.basket import Basket
from solver.trading.basket_file import load_basket
from solver.trading.efficient_frontier import frontier
from solver.trading.planning import plan

__all__ = [
    "Basket",
    "Scenario",
    "ScenarioError",
    "Solution",
    "SolveError",
    "frontier",
    "load",
    "load_basket",
    "plan",
    "reference",
    "solve",
]

older_names.install()
