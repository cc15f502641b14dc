"""ψ and the rates on a scenario's nodes, each with its estimated error."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.solution import Solution


@dataclass(frozen=True, eq=False)
class Estimate:
    """What the precise method and the references compute. Its arrays are indexed like w."""

    log_loss: Array
    rates: Array  # with the asset as a first index
    uncertainty: Array
    rate_uncertainty: Array

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """One after the other in time."""
        if len(parts) == 1:
            return parts[0]
        names = (entry.name for entry in fields(cls))
        return cls(
            *(np.concatenate([getattr(p, n) for p in parts], int(n == "rates")) for n in names)
        )

    def meets(self, tolerance: float) -> bool:
        return bool((self.uncertainty <= tolerance * np.maximum(1.0, np.abs(self.log_loss))).all())

    def solution(
        self, scenario: Scenario, source: str, times: Array, converged: bool = True
    ) -> Solution:
        return Solution(
            scenario,
            source,
            times,
            self.log_loss,
            tuple(self.rates),
            error_estimate=float(self.uncertainty.max()),
            converged=converged,
            uncertainty=self.uncertainty,
            rate_uncertainty=self.rate_uncertainty,
        )


def rounding(values: Array) -> float:
    """What float64 may have cost any of these values."""
    return float(rounding_at(np.abs(values).max()))


def rounding_at(sizes: Array) -> Array:
    """What float64 may have cost a value of each of these sizes."""
    return 16 * np.spacing(sizes)
