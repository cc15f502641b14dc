"""What a solve gives back, while it runs and when it ends."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.arrays import Array, Mask
from solver.between_frames import refusal, too_far_apart
from solver.errors import ScenarioError
from solver.interpolation import Node, Places
from solver.model.asset_names import names_of
from solver.model.scenario import Scenario


@dataclass(frozen=True, eq=False)
class History:
    """What one of the paper's schemes measured as it ran.

    The arrays have a bounded length: each entry holds the worst of the steps up to its `t`.
    """

    steps: int
    t: Array
    dt: Array  # the shortest step
    courant: Array  # the largest Courant number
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


class _Quantities:
    """What follows from ψ and the rates."""

    scenario: Scenario
    log_loss: Array
    rates: tuple[Array, ...]

    @property
    def rate(self) -> Array:
        """ξ* of the first asset, positive when selling."""
        return self.rates[0]

    @property
    def rate2(self) -> Array | None:
        """ξ* of the second asset, if there is one."""
        return self.rates[1] if len(self.rates) > 1 else None

    @cached_property
    def w(self) -> Array:
        """log(B − V)."""
        return self.scenario.model.w_of(self.log_loss.copy())

    @cached_property
    def value(self) -> Array:
        """V, the greatest expected utility. Raises OverflowError if it is too large for a float."""
        with np.errstate(over="ignore"):
            loss = np.exp(self.log_loss)
        if beyond := int(np.isinf(loss).sum()):
            raise OverflowError(
                f"V reaches -exp({self.log_loss.max():.6g}), and overflows float64 at {beyond} of "
                f"{loss.size} points. Use certainty_equivalent or log_loss, which are finite "
                "everywhere, or ask for V at other points with at(t, x, r).value."
            )
        return self.scenario.model.utility.supremum - loss

    @cached_property
    def certainty_equivalent(self) -> Array:
        """u⁻¹(V): the sure revenue that is worth as much."""
        return self.scenario.model.utility.certainty_equivalent(self.log_loss)


@dataclass(frozen=True, eq=False)
class Reading(_Quantities):
    """A solution at some points. Each array has the shape that their coordinates broadcast to."""

    scenario: Scenario = field(repr=False)
    t: Array
    x: Array
    r: Array
    log_loss: Array
    rates: tuple[Array, ...]
    x2: Array | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Solution(_Quantities):
    """Frames of the value function, indexed [t, x, r], or [t, x, x2, r] with two assets."""

    scenario: Scenario
    source: str  # what computed it, in words that follow "the": "explicit scheme", "closed form"
    t: Array
    log_loss: Array  # ψ = log(sup u − V)
    rates: tuple[Array, ...]  # ξ* of each asset
    error_estimate: float | None = None  # of ψ alone, at these nodes; None from the schemes
    converged: bool = True  # False if the estimate is above the tolerance aimed for
    history: History | None = None
    # Estimated errors node by node, of ψ and of either rate; None from the paper's schemes.
    uncertainty: Array | None = None
    rate_uncertainty: Array | None = None

    @property
    def x(self) -> Array:
        return self.scenario.grid.x

    @property
    def x2(self) -> Array | None:
        return self.axes.get("x2")

    @property
    def r(self) -> Array:
        return self.scenario.grid.r

    @property
    def axes(self) -> dict[str, Array]:
        """The nodes along each index of the arrays, by name."""
        names = ("t", *names_of("x", self.scenario.assets), "r")
        return dict(zip(names, (self.t, *self.scenario.positions, self.r), strict=True))

    @property
    def rate_error_estimate(self) -> float | None:
        """The estimated largest error of a rate; None from the paper's schemes."""
        return None if self.rate_uncertainty is None else float(self.rate_uncertainty.max())

    def at(
        self, t: ArrayLike, x: ArrayLike, r: ArrayLike, *, x2: ArrayLike | None = None
    ) -> Reading:
        """The solution between its frames and nodes. The coordinates broadcast.

        Args:
            t: times to go, within the frames kept.
            x: shares of the first asset.
            r: revenues.
            x2: shares of the second asset. It is needed exactly when there is one.

        Raises:
            ScenarioError: for a point outside the window or the frames kept, and for a time
                between frames that are too far apart to give it within 1%.
        """
        if (x2 is None) != (self.x2 is None):
            needed = "is needed with two assets, as in at(t, x, r, x2=0.0)."
            raise ScenarioError("x2", needed if x2 is None else "applies only to two assets.")
        reading = self._interpolated({"t": t, "x": x, "x2": x2, "r": r})
        self._check_frames_around(reading)
        return reading

    def _interpolated(self, coordinates: dict[str, ArrayLike | None]) -> Reading:
        places = Places(self.axes, coordinates)
        when, *held, revenue = places.coordinates
        steady = self.scenario.model.steady_log_loss

        # Near the deadline ψ and ξ* blow up, but t(ψ − ψ̃) and tξ* stay smooth.
        def gap(node: Node) -> Array:
            time, *shares, cash = places.coordinates_of(node)
            return time * (self.log_loss[node] - steady(time, tuple(shares), cash))

        def sold(rate: Array, node: Node) -> Array:
            return self.t[node[0]] * rate[node]

        log_loss = steady(when, tuple(held), revenue) + places.interpolate(gap) / when
        rates = tuple(places.interpolate(partial(sold, rate)) / when for rate in self.rates)
        return Reading(self.scenario, when, held[0], revenue, log_loss, rates, *held[1:])

    def _check_frames_around(self, reading: Reading) -> None:
        frames, model = np.unique(self.t), self.scenario.model
        points = {name: np.ravel(getattr(reading, name)) for name in self.axes}

        def smooth_parts(chosen: Mask, times: Array) -> Array:
            point = {name: values[chosen] for name, values in points.items()}
            t, *held, revenue = point.values()
            there = self._interpolated({**point, "t": times})
            steady, own = (model.steady_log_loss(at, tuple(held), revenue) for at in (times, t))
            # The steady cost is not interpolated, but the error is judged against the whole cost.
            cost = times * (there.log_loss - steady) + t * (own - model.utility.log_loss(revenue))
            rates = [times * rate for rate in there.rates]
            return np.array([cost, *rates])

        if len(frames) > 1:
            default = self.scenario.grid.frame_times()
            if (wrong := too_far_apart(frames, default, points["t"], smooth_parts)).any():
                raise refusal(frames, points["t"][wrong])

    def frames(self, chosen: NDArray[np.intp] | slice) -> Self:
        """The frames with these indices, in this order."""
        names = ("t", "log_loss", "uncertainty", "rate_uncertainty")
        arrays = {name: a[chosen] for name in names if (a := getattr(self, name)) is not None}
        return replace(self, rates=tuple(rate[chosen] for rate in self.rates), **arrays)

    def __getstate__(self) -> dict[str, object]:
        """Without the cached arrays, which can be made again."""
        return {entry.name: getattr(self, entry.name) for entry in fields(type(self))}

    def __repr__(self) -> str:
        lines = [f"<Solution by the {self.source}, {self.scenario.model.utility.kind} utility"]
        for name, nodes in self.axes.items():
            span = f" from {nodes.min():.6g} to {nodes.max():.6g}" if nodes.size else ""
            lines.append(f"{name}: {nodes.size}{span}")
        rates = ", ".join(names_of("rate", len(self.rates)))
        arrays = f"w, log_loss, value, certainty_equivalent, {rates}"
        lines.append(f"[{', '.join(self.axes)}]: {arrays}")
        if self.error_estimate is not None:
            missed = "" if self.converged else ", not converged"
            lines.append(f"error_estimate: {self.error_estimate:.2g} in log_loss{missed}")
        if self.rate_error_estimate is not None:
            lines.append(f"rate_error_estimate: {self.rate_error_estimate:.2g}")
        return "\n  ".join(lines) + ">"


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


class DivergenceError(SolveError):
    """An explicit step left a level that is no solution."""
