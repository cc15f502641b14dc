"""What a solve gives back, while it runs and when it ends."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.arrays import Array
from solver.between_frames import (
    WORTH_A_WARNING,
    WORTH_MORE_FRAMES,
    estimated_error,
    finer_frames,
    lies_between,
    warning,
)
from solver.errors import ScenarioError
from solver.interpolation import Node, Places
from solver.model.asset_names import names_of
from solver.model.scenario import Scenario

_SMALL_SHARE = 0.02  # of the largest position
_MOST_VALUES = 20_000_000  # in each array of the frames that `at` may add: 160 MB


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

        Where the frames are too far apart to give a time within 1%, it solves once more with
        closer frames, and keeps them for later calls. If it cannot do so, it warns.

        Args:
            t: times to go, within the frames kept.
            x: shares of the first asset.
            r: revenues.
            x2: shares of the second asset. It is needed exactly when there is one.

        Raises:
            ScenarioError: for a point outside the window or the frames kept.
        """
        if (x2 is None) != (self.x2 is None):
            needed = "is needed with two assets, as in at(t, x, r, x2=0.0)."
            raise ScenarioError("x2", needed if x2 is None else "applies only to two assets.")
        places = Places(self.axes, {"t": t, "x": x, "x2": x2, "r": r})
        found, error = self._interpolated(places)
        if (doubtful := error > WORTH_MORE_FRAMES).any() and (finer := self._with_finer_frames):
            chosen = (np.asarray(points)[doubtful] for points in places.coordinates)
            again = Places(finer.axes, dict(zip(self.axes, chosen, strict=True)))
            found[:, doubtful], error[doubtful] = finer._interpolated(again)
        when, *held, revenue = places.coordinates
        if (wrong := error > WORTH_A_WARNING).any():
            warnings.warn(warning(np.unique(self.t), np.asarray(when)[wrong]), stacklevel=2)
        return Reading(self.scenario, when, held[0], revenue, found[0], tuple(found[1:]), *held[1:])

    def _interpolated(self, places: Places) -> tuple[Array, Array]:
        """ψ and each rate along a first index, and the share by which the frames may miss them."""
        when, *held, revenue = places.coordinates
        model = self.scenario.model

        # Near the deadline ψ and ξ* blow up, but t(ψ − ψ̃) and tξ* stay smooth.
        def gap(node: Node) -> Array:
            time, *shares, cash = places.coordinates_of(node)
            return time * (self.log_loss[node] - model.steady_log_loss(time, tuple(shares), cash))

        def sold(rate: Array, node: Node) -> Array:
            return self.t[node[0]] * rate[node]

        parts: list[Callable[[Node], Array]] = [gap, *(partial(sold, rate) for rate in self.rates)]
        smooth = np.array([places.interpolate(part) for part in parts])
        found = smooth / when
        found[0] += model.steady_log_loss(when, tuple(held), revenue)

        error = np.zeros(np.shape(when))
        if (between := lies_between(np.unique(self.t), when)).any():
            frames = places.first_axis_nodes()
            values = np.array([[places.at_first_node(i, part) for i in frames] for part in parts])
            nodes = np.array([np.broadcast_to(self.t[i], error.shape) for i in frames])
            off = estimated_error(
                nodes[:, between], values[:, :, between], when[between], smooth[:, between]
            )
            # ψ is judged by its distance from ψ₀(r), which is what the trade costs.
            sizes = np.abs([when * (found[0] - model.utility.log_loss(revenue)), *smooth[1:]])
            error[between] = (off / np.maximum(sizes[:, between], self._least_sizes)).max(axis=0)
        return found, error

    @cached_property
    def _least_sizes(self) -> Array:
        """What errors of t(ψ − ψ₀) and of each tξ* are shares of, where these pass through 0."""
        first = int(self.t.argmin())
        cost = self.t[first] * (self.log_loss[first] - self.scenario.model.utility.log_loss(self.r))
        shares = [_SMALL_SHARE * axis.largest for axis in self.scenario.grid.axes]
        return np.array([_SMALL_SHARE**2 * np.abs(cost).max() or 1.0, *shares])[:, None]

    @cached_property
    def _with_finer_frames(self) -> "Solution | None":
        solver: Solver | None = vars(self).get("_solver")
        times = finer_frames(np.unique(self.t))
        if solver is None or len(times) * self.log_loss[0].size > _MOST_VALUES:
            return None
        try:
            return solver(self.scenario, times)
        except (ScenarioError, SolveError):
            return None

    def frames(self, chosen: NDArray[np.intp] | slice) -> Self:
        """The frames with these indices, in this order."""
        names = ("t", "log_loss", "uncertainty", "rate_uncertainty")
        arrays = {name: a[chosen] for name in names if (a := getattr(self, name)) is not None}
        some = replace(self, rates=tuple(rate[chosen] for rate in self.rates), **arrays)
        return made_by(vars(self).get("_solver"), some)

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


Solver = Callable[[Scenario, Array], Solution]
_Made = TypeVar("_Made", bound=Solution)


def made_by(solver: Solver | None, solution: _Made) -> _Made:
    """Tell a new solution what gives it at other times. A copy or a pickle does not keep this."""
    object.__setattr__(solution, "_solver", solver)
    return solution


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
