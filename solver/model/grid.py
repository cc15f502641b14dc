"""The window in (t, x, r) and its nodes."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.parameter import SMALLEST, Section, declare, even_stops, log_stops

MOST_STEPS = 10**9

_REVENUES = (*even_stops(-50, -10, 5), -8.0, *even_stops(-6, 6, 1), 8.0, *even_stops(10, 50, 5))

# In thousandths of the horizon; closer near the deadline, where the solution changes fastest.
_FRAMES = (8, 12, 20, 30, 40, 60, 80, 100, 150, 200, 250, 300, 400, 500, 600, 700, 800, 900)


@dataclass(frozen=True)
class Grid(Section):
    """Time to go runs from `start` to `horizon`, over nx (× nx2) × nr evenly spaced nodes."""

    path = "grid"

    horizon: float = declare(
        label="Horizon",
        symbol="T",
        help="The longest time to go before the deadline.",
        default=10.0,
        least=1e-9,
        stops=even_stops(1, 20, 0.5),
    )
    x_max: float = declare(
        label="Largest position",
        symbol="x max",
        help="The most shares held, long or short.",
        default=1.0,
        least=SMALLEST,
        stops=even_stops(0.5, 2, 0.1),
    )
    r_min: float = declare(
        label="Lowest revenue",
        symbol="r min",
        help="The lower edge of the revenue window.",
        default=-2.0,
        stops=_REVENUES[:-1],
    )
    r_max: float = declare(
        label="Highest revenue",
        symbol="r max",
        help="The upper edge of the revenue window.",
        default=2.0,
        stops=_REVENUES[1:],
    )
    nx: int = declare(
        label="Nodes in x",
        symbol="nx",
        help="An odd number puts a node on x = 0.",
        default=41,
        least=3,
        most=5001,
        integer=True,
        stops=even_stops(11, 121, 2),
    )
    nr: int = declare(
        label="Nodes in r",
        symbol="nr",
        help="More nodes need shorter explicit steps.",
        default=41,
        least=3,
        most=5001,
        integer=True,
        stops=even_stops(11, 161, 2),
    )
    x2_max: float = declare(
        label="Largest second position",
        symbol="x₂ max",
        help="Leave room for the hedge, or the edge will cut it short.",
        default=1.0,
        least=SMALLEST,
        stops=even_stops(0.2, 3, 0.1),
        second_asset=True,
    )
    nx2: int = declare(
        label="Nodes in x₂",
        symbol="nx₂",
        help="An odd number puts a node on x₂ = 0.",
        default=21,
        least=3,
        most=5001,
        integer=True,
        stops=even_stops(11, 61, 2),
        second_asset=True,
    )
    dt: float | None = declare(
        label="Time step",
        symbol="Δt",
        help="Leave it empty for automatic steps.",
        default=None,
        least=1e-18,
        stops=log_stops(1e-5, 0.1),
        when_omitted="auto",
    )
    t_start: float | None = declare(
        label="Start time",
        symbol="t₀",
        help="The schemes start here, just off the singular deadline.",
        default=None,
        least=1e-12,
        stops=log_stops(0.004, 0.5),
        when_omitted="T/250",
        rare=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.r_min >= self.r_max:
            raise self.refuse("r_min", f"must be below r_max = {self.r_max:g}, not {self.r_min:g}.")
        if self.dr < 1e-12 * max(abs(self.r_min), abs(self.r_max)):
            raise self.refuse("r_min", "must be further below r_max: the nodes would coincide.")
        if self.start >= self.horizon:
            allowed = f"above 0 and below the horizon, {self.horizon:g}"
            raise self.refuse("t_start", f"must be {allowed}, not {self.start:g}.")
        shortest = (self.horizon - self.start) / MOST_STEPS
        if self.dt is not None and self.dt < shortest:
            allowed = f"at least {shortest:.3g} at this horizon ({MOST_STEPS:.0e} steps)"
            raise self.refuse("dt", f"must be {allowed}, not {self.dt:g}.")

    @property
    def start(self) -> float:
        return self.horizon / 250 if self.t_start is None else self.t_start

    @property
    def dx(self) -> float:
        return 2 * self.x_max / (self.nx - 1)

    @property
    def dr(self) -> float:
        return (self.r_max - self.r_min) / (self.nr - 1)

    @property
    def x(self) -> Array:
        return _symmetric_nodes(self.x_max, self.nx)

    @property
    def dx2(self) -> float:
        return 2 * self.x2_max / (self.nx2 - 1)

    @property
    def x2(self) -> Array:
        return _symmetric_nodes(self.x2_max, self.nx2)

    @property
    def r(self) -> Array:
        return np.linspace(self.r_min, self.r_max, self.nr)

    def frame_times(self) -> Array:
        """The times kept by default: both ends, and whole steps in between."""
        inner = np.array(_FRAMES) * self.horizon / 1000
        if self.start > self.horizon / 10:
            inner = np.linspace(self.start, self.horizon, len(_FRAMES) + 2)[1:-1]
        if self.dt is not None:
            inner = self.start + np.round((inner - self.start) / self.dt) * self.dt
        margin = 1e-9 * self.horizon
        inner = inner[(inner > self.start + margin) & (inner < self.horizon - margin)]
        return np.unique([self.start, *inner, self.horizon])


def _symmetric_nodes(largest: float, count: int) -> Array:
    """Exactly symmetric, which linspace is not."""
    return largest * ((2 * np.arange(count) - (count - 1)) / (count - 1))
