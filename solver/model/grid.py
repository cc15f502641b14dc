"""The window in (t, x, r) and its nodes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solver.arrays import Array
from solver.model.parameter import Section, declare, even_stops, log_stops

MOST_STEPS = 10**9

_linspace = lru_cache(maxsize=8)(np.linspace)  # one picture asks for its nodes dozens of times

_REVENUES = (*even_stops(-50, -10, 5), -8.0, *even_stops(-6, 6, 1), 8.0, *even_stops(10, 50, 5))

# In thousandths of the horizon; closer near the deadline, where the solution changes fastest.
_FRAMES = (8, 12, 20, 30, 40, 60, 80, 100, 150, 200, 250, 300, 400, 500, 600, 700, 800, 900)


@dataclass(frozen=True)
class Axis:
    """The evenly spaced positions of one asset, from −largest to largest."""

    largest: float
    count: int

    @property
    def spacing(self) -> float:
        return 2 * self.largest / (self.count - 1)

    @property
    def nodes(self) -> Array:
        """They are exactly symmetric, which those of linspace are not."""
        return self.largest * (np.arange(1.0 - self.count, self.count, 2.0) / (self.count - 1))


FIRST_AXIS = Axis(largest=1.0, count=41)  # by default


@dataclass(frozen=True)
class Grid(Section):
    """Time to go runs from `start` to `horizon`, over one axis for each asset and one for r."""

    path = "grid"

    axes: tuple[Axis, ...] = ()  # a Scenario adds the default axis for each asset that has none
    horizon: float = declare(
        label="Horizon",
        symbol="T",
        help="The longest time to go before the deadline.",
        default=10.0,
        least=1e-9,
        stops=even_stops(1, 20, 0.5),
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
        object.__setattr__(self, "axes", self.axes or (FIRST_AXIS,))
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
    def dr(self) -> float:
        return (self.r_max - self.r_min) / (self.nr - 1)

    @property
    def r(self) -> Array:
        return _linspace(self.r_min, self.r_max, self.nr).copy()

    # The first axis in the paper's symbols, for what is about one asset.

    @property
    def x(self) -> Array:
        return self.axes[0].nodes

    @property
    def dx(self) -> float:
        return self.axes[0].spacing

    @property
    def x_max(self) -> float:
        return self.axes[0].largest

    @property
    def nx(self) -> int:
        return self.axes[0].count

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
