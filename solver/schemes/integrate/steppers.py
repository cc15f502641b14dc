"""A scheme with its two levels, ready for the time loop, and the choice of plain or compiled."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import COMPILING
from solver.model.scenario import Scenario
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.integrate.plain_steps import explicit_step, implicit_step
from solver.schemes.simd.continuation import step_implicitly
from solver.schemes.simd.edge_values import apply_boundary
from solver.schemes.simd.inputs import set_up
from solver.schemes.simd.rows import Rows
from solver.schemes.step_control import judge_explicit, judge_implicit, own_control
from solver.schemes.time_loop import (
    LOG_COLUMNS,
    Judge,
    Step,
    StepControl,
    take_steps,
)

Loop = Callable[..., tuple[int, int]]  # `take_steps`, with its first arguments given


class Stepper(ABC):
    def __init__(self, loop: Loop, levels: tuple[Array, Array]) -> None:
        self.levels = levels  # the latest and the one before, laid out as the stepper likes
        self._loop = loop

    def advance(
        self, control: StepControl, clock: Array, targets: Array, pause: float, most: int
    ) -> tuple[Array, int]:
        """Take up to `most` steps, as `take_steps` describes. Return their log and the status."""
        log = np.zeros((most, LOG_COLUMNS))
        steps, status = self._loop(control, self.levels, clock, targets, pause, log)
        if steps % 2:
            self.levels = self.levels[::-1]
        return log[:steps], status

    @abstractmethod
    def apply_boundary(self, t: float, level: Array) -> None:
        """Set the edges of a level that is laid out like its own."""

    @abstractmethod
    def whole(self, level: Array) -> Array:
        """Such a level, indexed like a frame."""


def make_stepper(equation: Equation, boundary: BoundaryCondition, level: Array) -> Stepper:
    """The fastest one for the boundary's scenario, starting from `level`."""
    parts, may_compile = (equation, boundary, level), is_compiled(boundary.scenario)
    if boundary.scenario.scheme.method == "implicit":
        if may_compile:
            return CompiledStepper(step_implicitly, *parts)
        return PlainStepper(implicit_step, judge_implicit, *parts)
    if may_compile and (kernel := tuned_kernel()):
        return CompiledStepper(kernel, *parts)
    return PlainStepper(explicit_step, judge_explicit, *parts)


def is_compiled(scenario: Scenario) -> bool:
    """Is there a kernel for so many assets and such costs? Asking compiles nothing."""
    costs = scenario.model.costs
    if scenario.scheme.method == "implicit":
        return len(costs) == 1
    has_failed = tuned_kernel.cache_info().currsize and not tuned_kernel()
    is_quadratic_pair = len(costs) == 2 and all(cost.is_quadratic for cost in costs)
    return COMPILING and not has_failed and (len(costs) == 1 or is_quadratic_pair)


@cache
def tuned_kernel() -> Loop | None:
    """The tuned explicit scheme, built now, or None if that fails here."""
    try:
        from solver.schemes.simd.tuned import step_explicitly

        scenario = Scenario.from_values({"nx": 3, "nr": 3})
        parts = Equation.of(scenario), BoundaryCondition(scenario), np.zeros(scenario.shape)
        stepper = CompiledStepper(step_explicitly, *parts)
        stepper.advance(own_control(scenario), np.ones(3), np.ones(1), 1.0, 0)
        stepper.apply_boundary(1.0, stepper.levels[0])
    except Exception as error:  # whatever a change in Numba's internals may raise
        cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
        message = (
            f"The tuned kernel cannot be built ({cause}), so the slower, plain scheme is used."
        )
        warnings.warn(message, stacklevel=2)
        return None
    return step_explicitly


class CompiledStepper(Stepper):
    def __init__(
        self, kernel: Loop, equation: Equation, boundary: BoundaryCondition, level: Array
    ) -> None:
        self._rows = rows = Rows(level.shape, equation.is_even)
        setup = set_up(equation, boundary, rows)
        self._edges = setup.edges
        super().__init__(partial(kernel, setup), rows.two_levels(level))

    def apply_boundary(self, t: float, level: Array) -> None:
        apply_boundary(self._edges, t, level)

    def whole(self, level: Array) -> Array:
        return self._rows.whole(level)


class PlainStepper(Stepper):
    def __init__(
        self,
        step: Step,
        judge: Judge,
        equation: Equation,
        boundary: BoundaryCondition,
        level: Array,
    ) -> None:
        loop = partial(take_steps, step, judge, (equation, boundary))
        # A level that overflows is reported as not valid, so NumPy need not warn of it.
        super().__init__(np.errstate(all="ignore")(loop), (level.copy(), level.copy()))
        self._boundary = boundary

    def apply_boundary(self, t: float, level: Array) -> None:
        with np.errstate(all="ignore"):
            self._boundary.apply(t, level)

    def whole(self, level: Array) -> Array:
        return level
