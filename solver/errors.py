"""The two ways in which a solve can be refused or fail."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solver.solution import Solution


class ScenarioError(ValueError):
    """Bad input. `field` is its dotted place in the scenario document, such as "grid.nx"."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(field, problem)
        self.field = field
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.field}: {self.problem}" if self.field else self.problem


class SolveError(RuntimeError):
    """A run that could not go on. `partial` holds the frames it had reached, if any."""

    def __init__(
        self, time: float, cause: str, remedy: str, partial: Solution | None = None
    ) -> None:
        super().__init__(time, cause, remedy, partial)
        self.time = time
        self.cause = cause
        self.remedy = remedy
        self.partial = partial

    def __str__(self) -> str:
        return f"Stopped at t = {self.time:.4g}: {self.cause} {self.remedy}"
