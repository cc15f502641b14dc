"""A utility whose risk aversion moves once, up or down."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Numbers
from solver.model.parameter import SMALLEST, declare, even_stops, log_stops
from solver.model.utility.base import E_FOLDINGS, declare_aversion, graded_knots, logistic
from solver.model.utility.integrated import Integrated


@dataclass(frozen=True)
class Transition(Integrated):
    """Risk aversion follows a logistic curve from `poor` to `rich`."""

    kind = "transition"

    poor: float = declare_aversion(
        "Aversion when poor", "A₋", "Risk aversion well below the turning point.", 0.5
    )
    rich: float = declare_aversion(
        "Aversion when rich", "A₊", "Risk aversion well above the turning point.", 2.0
    )
    centre: float = declare(
        label="Turning point",
        symbol="r₀",
        help="The revenue at which risk aversion is halfway.",
        default=0.0,
        stops=even_stops(-5, 5, 0.25),
        revenue_power=1,
    )
    width: float = declare(
        label="Turning width",
        symbol="s",
        help="The revenue over which risk aversion changes.",
        default=0.5,
        least=SMALLEST,
        stops=log_stops(0.25, 4),
        revenue_power=1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        # Beyond these the quadrature and the table of ψ₀ lose digits.
        narrowest, widest = 1e-6 / min(self.aversion_ends), 100 / max(self.aversion_ends)
        if not narrowest <= self.width <= widest:
            allowed = f"from {narrowest:.3g} to {widest:.3g} at these risk aversions"
            raise self.refuse("width", f"must be {allowed}, not {self.width:g}.")

    @property
    def aversion_ends(self) -> tuple[float, float]:
        return self.poor, self.rich

    def aversion(self, revenue: Numbers) -> Array:
        share = logistic((np.asarray(revenue) - self.centre) / self.width)
        return self.poor + (self.rich - self.poor) * share

    def _first_knots(self) -> Array:
        reach = E_FOLDINGS * self.width
        return graded_knots(self.centre, self.width, reach + self._memory, reach)

    def _log_marginal(self, revenue: Array) -> Array:
        offset = revenue - self.centre
        past_turn = self.width * np.logaddexp(0.0, offset / self.width)
        return -self.poor * offset - (self.rich - self.poor) * past_turn
