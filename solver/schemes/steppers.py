"""The three ways to take steps: plain explicit, tuned explicit and implicit."""

import math
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, Protocol

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import COMPILING
from solver.model.coverage import ANY_COST, ONE_ASSET, SECOND_ASSET, Coverage
from solver.model.scenario import Scenario
from solver.schemes import explicit, stepping
from solver.schemes.edges import Edges, Gaps
from solver.schemes.implicit import step_implicitly
from solver.schemes.levels import is_sound
from solver.schemes.newton import WORK_ROWS
from solver.schemes.row_edges import apply_edges, make_row_edges
from solver.schemes.rows import Rows, make_stencil
from solver.schemes.sampling import new_record
from solver.schemes.stepping import Measures, Pace

IMPLICIT = Coverage("the implicit scheme", ONE_ASSET | ANY_COST)
TUNED_FOR_ONE = Coverage("the tuned kernel", ONE_ASSET | ANY_COST)
TUNED_FOR_TWO = Coverage("the tuned kernel", ONE_ASSET | SECOND_ASSET)

_CACHE_LINE = 8  # floats


class Stepper(Protocol):
    levels: tuple[Array, Array]  # the latest and the one before, laid out as the stepper likes

    def take_steps(
        self, pace: Pace, clock: Array, targets: Array, pause: float, log: Array
    ) -> tuple[int, int]:
        """As `stepping.py` describes."""

    def apply_edges(self, t: float, level: Array) -> None: ...

    def whole(self, level: Array) -> Array:
        """One of its levels, indexed like a frame."""


def make_stepper(scenario: Scenario, level: Array, gaps: Gaps | None) -> Stepper:
    if scenario.scheme.method == "implicit":
        return ImplicitStepper(scenario, level, gaps)
    covered = TUNED_FOR_ONE.covers(scenario.model) or TUNED_FOR_TWO.covers(scenario.model)
    if covered and (tuned := _tuned_kernel()) and scenario.grid.nr - 2 >= tuned[1]:
        return TunedStepper(scenario, level, gaps, tuned[0])
    return PlainStepper(scenario, level, gaps)


class PlainStepper:
    def __init__(self, scenario: Scenario, level: Array, gaps: Gaps | None) -> None:
        self.levels = level.copy(), level.copy()
        self._scenario, self._edges = scenario, Edges(scenario, gaps)

    def take_steps(
        self, pace: Pace, clock: Array, targets: Array, pause: float, log: Array
    ) -> tuple[int, int]:
        how = PlainStepper._step, PlainStepper._edge_outruns, self
        with np.errstate(all="ignore"):  # the level that this spoils is reported as unsound
            return stepping.take_explicit_steps(*how, pace, self.levels, clock, targets, pause, log)

    def apply_edges(self, t: float, level: Array) -> None:
        with np.errstate(all="ignore"):
            self._edges.apply(t, level)

    def whole(self, level: Array) -> Array:
        return level

    def _step(self, old: Array, now: float, end: float, new: Array) -> Measures:
        new[:], courant = explicit.step(self._scenario, self._edges, old, now, end - now)
        marched = old[self._edges.marched]
        falls = -np.diff(marched)
        sound = is_sound(self._scenario.model, marched) and courant < math.inf
        return np.divide(courant, end - now), falls[..., :-1].min(), np.abs(falls).max(), sound

    def _edge_outruns(self, old: Array, new: Array) -> bool:
        before, after = ((w[..., 0] - w[..., 1])[self._edges.marched] for w in (old, new))
        return bool((after < stepping.OUTRUN * before).any())


class _RowStepper:
    """What the compiled steppers share. Rows are padded to a whole number of `width`s."""

    def __init__(self, scenario: Scenario, level: Array, gaps: Gaps | None, width: int) -> None:
        columns = scenario.grid.nr
        self._rows = rows = Rows(scenario, stride=math.ceil(columns / width) * width)
        self._stencil, self._edges = make_stencil(rows), make_row_edges(rows, gaps)
        # Column 1, where a row's work begins, is aligned: no vector then straddles a cache line.
        size = 2 * rows.count * rows.stride
        room = np.zeros(size + _CACHE_LINE)
        first = (-1 - room.ctypes.data // room.itemsize) % _CACHE_LINE
        both = room[first : first + size].reshape(2, rows.count, rows.stride)
        both[..., :columns] = rows.held(level)
        self.levels = both[0], both[1]

    def apply_edges(self, t: float, level: Array) -> None:
        apply_edges(self._edges, t, level)

    def whole(self, level: Array) -> Array:
        return self._rows.whole(level)


class TunedStepper(_RowStepper):
    def __init__(self, scenario: Scenario, level: Array, gaps: Gaps | None, kernel: Any) -> None:
        super().__init__(scenario, level, gaps, _CACHE_LINE)
        self._kernel, self._record = kernel, new_record()

    def take_steps(
        self, pace: Pace, clock: Array, targets: Array, pause: float, log: Array
    ) -> tuple[int, int]:
        setup = self._stencil, self._edges, self._record, pace
        return self._kernel(*setup, self.levels, clock, targets, pause, log)


class ImplicitStepper(_RowStepper):
    def __init__(self, scenario: Scenario, level: Array, gaps: Gaps | None) -> None:
        IMPLICIT.require(scenario.model)
        super().__init__(scenario, level, gaps, width=1)
        self._room = np.empty((self._rows.count + WORK_ROWS, self._rows.stride))

    def take_steps(
        self, pace: Pace, clock: Array, targets: Array, pause: float, log: Array
    ) -> tuple[int, int]:
        setup = self._stencil, self._edges, pace
        return step_implicitly(*setup, self.levels, clock, targets, pause, log, self._room)


@cache
def _tuned_kernel() -> tuple[Callable[..., tuple[int, int]], int] | None:
    """The kernel and the width of its vectors, if it can be built here."""
    if not COMPILING:
        return None
    try:
        from solver.schemes.tuned import WIDTH, step_explicitly

        scenario = Scenario.from_values({"nx": 3, "nr": WIDTH + 2})
        stepper = TunedStepper(scenario, np.zeros(scenario.shape), None, step_explicitly)
        pace, no_log = Pace(False, 1.0, 1.0, 1.0, 1.0), np.empty((0, stepping.LOG_COLUMNS))
        stepper.take_steps(pace, np.ones(3), np.ones(1), 1.0, no_log)
        stepper.apply_edges(1.0, stepper.levels[0])
    except Exception as error:  # whatever a change in Numba's internals may raise
        cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
        message = (
            f"The tuned kernel cannot be built ({cause}), so the slower, plain scheme is used."
        )
        warnings.warn(message, stacklevel=2)
        return None
    return step_explicitly, WIDTH
