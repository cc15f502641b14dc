"""A scheme with its two levels, plain or compiled, ready for the time loop."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.integrate.plain_steps import explicit_step, implicit_step
from solver.schemes.simd.edge_values import apply_boundary
from solver.schemes.simd.rows import Rows
from solver.schemes.step_control import judge_explicit, judge_implicit
from solver.schemes.time_loop import LOG_COLUMNS, Judge, Step, StepControl, take_steps

Loop = Callable[..., tuple[int, int]]  # `take_steps`, with its first arguments given
SetUp = Callable[[Equation, BoundaryCondition, Rows], Any]  # gives a kernel's first argument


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


class CompiledStepper(Stepper):
    def __init__(
        self,
        kernel: Loop,
        set_up: SetUp,
        equation: Equation,
        boundary: BoundaryCondition,
        level: Array,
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


def plain_stepper(equation: Equation, boundary: BoundaryCondition, level: Array) -> PlainStepper:
    """The plain scheme that the boundary's scenario asks for."""
    if boundary.scenario.scheme.method == "implicit":
        return PlainStepper(implicit_step, judge_implicit, equation, boundary, level)
    return PlainStepper(explicit_step, judge_explicit, equation, boundary, level)
