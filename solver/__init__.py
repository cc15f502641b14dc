"""Solvers for the Hamilton–Jacobi–Bellman equation of optimal liquidation.

The names exported here are the public interface; the submodules may change.
"""

from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.solution import Solution, SolveError
from solver.solving import reference, solve

__all__ = ["Scenario", "ScenarioError", "Solution", "SolveError", "reference", "solve"]
