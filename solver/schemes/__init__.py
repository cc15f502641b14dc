"""The numerical methods. Each takes a scenario, increasing times and a progress listener."""

from collections.abc import Callable

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.solution import OnProgress, Solution

METHODS: dict[str, Callable[[Scenario, Array, OnProgress], Solution]] = {}
