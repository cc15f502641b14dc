"""Which compiled kernel takes a scenario's steps, if any does.

The plain schemes define the numbers. A kernel runs in their place only if it declares the
scenario's cost and stencil, and only after it has passed the check in `kernel_check.py`.
"""

import warnings
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from solver.arrays import Array
from solver.compiled.compiling import COMPILING
from solver.model.cost import ConvexCost
from solver.model.cost.curve import is_curve
from solver.model.cost.power_law import as_power_law, is_power_law
from solver.model.scenario import Scenario
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.integrate.kernel_check import MakeStepper, agrees_with_plain, trial_key
from solver.schemes.integrate.steppers import CompiledStepper, Loop, Stepper, plain_stepper
from solver.schemes.simd import general, tuned_inputs
from solver.schemes.simd.continuation import step_implicitly
from solver.schemes.simd.formulas import CostFormulas, written_formulas
from solver.schemes.simd.own_methods import own_formulas
from solver.schemes.simd.rows import Rows

# Spelled out, and not read from the class, so that no kernel takes an equation with a new term.
_EQUATION_TERMS = ("variance", "drift", "costs", "spacings", "dr", "stencil")


@dataclass(frozen=True, eq=False)
class Kernel:
    """A compiled scheme, and what it declares."""

    name: str
    make_stepper: MakeStepper
    takes_cost: Callable[[ConvexCost], bool]
    work: Callable[[ConvexCost], float]  # for one node, where the tuned kernel's least is 1
    takes_pairs: bool = False  # two assets, both with quadratic cost
    stencils: tuple[str, ...] | None = None  # their names, if it does not take them all

    def undeclared(self, scenario: Scenario) -> str:
        """The first part of the scenario that this kernel was not written for, or ""."""
        costs, stencil = scenario.model.costs, scenario.scheme.stencil
        if self.stencils is not None and stencil not in self.stencils:
            return f"the stencil {stencil!r}"
        if Equation._fields != _EQUATION_TERMS:
            return "the equation's new term"
        if not all(map(self.takes_cost, costs)):
            return "this cost"
        is_pair = len(costs) == 2 and all(cost.is_quadratic for cost in costs)
        if len(costs) > 1 and not (is_pair and self.takes_pairs):
            return f"{len(costs)} assets with these costs"
        return ""


def _tuned_stepper(equation: Equation, boundary: BoundaryCondition, level: Array) -> Stepper:
    # Imported late, since a change in Numba's internals may make the import itself fail.
    from solver.schemes.simd.tuned import step_explicitly

    return CompiledStepper(step_explicitly, tuned_inputs.set_up, equation, boundary, level)


def _on_formulas(
    loop: Loop, formulas: Callable[[Sequence[ConvexCost]], CostFormulas]
) -> MakeStepper:
    def set_up(equation: Equation, boundary: BoundaryCondition, rows: Rows) -> general.Setup:
        return general.set_up(equation, boundary, rows, formulas(equation.costs))

    return partial(CompiledStepper, loop, set_up)


def _has_written_formulas(cost: ConvexCost) -> bool:
    return is_power_law(cost) or is_curve(cost)


def _needs_powers(cost: ConvexCost) -> bool:
    return is_power_law(cost) and cost.power != 2


# For each method, the fastest first.
_KERNELS = {
    "explicit": (
        Kernel(
            "tuned kernel",
            _tuned_stepper,
            takes_cost=is_power_law,
            work=lambda cost: {1.5: 1.5, 2.0: 1, 3.0: 2}.get(as_power_law(cost).power, 4),
            takes_pairs=True,
            stencils=("paper", "upwind"),
        ),
        Kernel(
            "general kernel",
            _on_formulas(general.step_generally, written_formulas),
            takes_cost=_has_written_formulas,
            work=lambda cost: 10 if _needs_powers(cost) else 4,
            takes_pairs=True,
        ),
        Kernel(
            "general kernel with the cost's own methods",
            _on_formulas(general.step_generally, own_formulas),
            takes_cost=lambda cost: True,
            work=lambda cost: 30,
        ),
    ),
    "implicit": (
        Kernel(
            "implicit kernel",
            _on_formulas(step_implicitly, written_formulas),
            takes_cost=_has_written_formulas,
            work=lambda cost: 71 if _needs_powers(cost) else 53,
        ),
        Kernel(
            "implicit kernel with the cost's own methods",
            _on_formulas(step_implicitly, own_formulas),
            takes_cost=lambda cost: True,
            work=lambda cost: 200,
        ),
    ),
}
_faults: dict[Hashable, str] = {}  # what each check found, by kernel and trial; "" if it passed


def make_stepper(equation: Equation, boundary: BoundaryCondition, level: Array) -> Stepper:
    """The fastest stepper that gives the plain scheme's numbers, starting from `level`."""
    kernel = choose_kernel(boundary.scenario)
    return (kernel.make_stepper if kernel else plain_stepper)(equation, boundary, level)


def choose_kernel(scenario: Scenario) -> Kernel | None:
    """The first that declares the scenario and passes its check. It warns of any that fail."""
    if not COMPILING:
        return None
    chosen, reason, kernels = None, "", _KERNELS[scenario.scheme.method]
    for kernel in kernels:
        if not kernel.undeclared(scenario):
            if not (fault := _fault(kernel, scenario)):
                chosen = kernel
                break
            reason = reason or f"The {kernel.name} {fault}"
    if not chosen and not reason:
        reason = f"No compiled kernel knows {kernels[-1].undeclared(scenario)}"
    if reason:
        instead = f"slower {chosen.name}" if chosen else "far slower plain scheme"
        warnings.warn(f"{reason}, so the {instead} is used.", stacklevel=1)
    return chosen


def expected_kernel(scenario: Scenario) -> Kernel | None:
    """The one that will be chosen, as far as is known yet. Asking compiles nothing."""
    key = trial_key(scenario) if any(_faults.values()) else None
    for kernel in _KERNELS[scenario.scheme.method] if COMPILING else ():
        if not kernel.undeclared(scenario) and not _faults.get((kernel, key)):
            return kernel
    return None


def _fault(kernel: Kernel, scenario: Scenario) -> str:
    key = kernel, trial_key(scenario)
    if (fault := _faults.get(key)) is None:
        fault = _faults[key] = _check(kernel, scenario)
    return fault


def _check(kernel: Kernel, scenario: Scenario) -> str:
    try:
        if agrees_with_plain(kernel.make_stepper, scenario):
            return ""
    except Exception as error:  # whatever Numba raises for code that it cannot compile
        lines = [line for line in str(error).splitlines() if line.strip()]
        return f"cannot be built and checked ({type(error).__name__}: {' '.join(lines[:2])})"
    page = f"solver/schemes/{scenario.scheme.method}.py"
    return f"does not give the numbers that {page}, the cost and the stencil define"
