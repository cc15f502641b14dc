"""What a solve gives back, while it runs and when it ends."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from solver.arrays import Array
from solver.model.scenario import Scenario


@dataclass(frozen=True, eq=False)
class History:
    """What one of the paper's schemes measured as it ran.

    The arrays have a bounded length: each entry holds the worst of the steps up to its `t`.
    """

    steps: int
    t: Array
    dt: Array  # the shortest step
    courant: Array  # the largest Δt·ρ
    least_slope: Array  # min |w_r|, of which K_O is a lower bound
    largest_jump: Array  # max |w[k+1] − w[k]|, which the paper keeps within ½
    iterations: Array | None = None  # implicit scheme: the most in one step
    residual: Array | None = None  # implicit scheme: the largest left over


@dataclass(frozen=True, eq=False)
class Progress:
    """A report from work under way."""

    fraction: float
    history: History | None = None


# Called many times a second, so that an exception raised in it cancels the work promptly.
OnProgress = Callable[[Progress], None]


def ignore_progress(progress: Progress) -> None:
    """The listener used when nobody listens."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Frames of the value function. Its three-dimensional arrays are indexed [t, x, r]."""

    scenario: Scenario
    source: str  # what computed it, in words that follow "the": "explicit scheme", "closed form"
    t: Array
    log_loss: Array  # ψ = log(sup u − V)
    rate: Array  # ξ*, positive when selling
    error_estimate: float | None = None  # max error of ψ; None from the paper's schemes
    converged: bool = True  # False if the estimate is above the tolerance aimed for
    history: History | None = None

    @property
    def x(self) -> Array:
        return self.scenario.grid.x

    @property
    def r(self) -> Array:
        return self.scenario.grid.r

    @cached_property
    def w(self) -> Array:
        """log(B − V)."""
        return self.scenario.model.w_of(self.log_loss)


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
