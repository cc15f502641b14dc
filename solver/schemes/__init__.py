"""The numerical methods. Each takes a scenario, increasing times and a progress listener."""

from collections.abc import Callable

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.paper.residual import residual
from solver.schemes.paper.runs import (
    run_with_true_edges,
    solve_by_scheme,
    solve_with_shorter_steps,
    warm_up,
)
from solver.schemes.precise import solve_precise
from solver.solution import OnProgress, Solution

METHODS: dict[str, Callable[[Scenario, Array, OnProgress], Solution]] = {
    "explicit": solve_by_scheme,
    "implicit": solve_by_scheme,
    "precise": solve_precise,
}

__all__ = ["METHODS", "residual", "run_with_true_edges", "solve_with_shorter_steps", "warm_up"]
