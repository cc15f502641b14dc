"""Which compiled kernel takes a scenario's steps, if any does.

The plain schemes define the numbers. A kernel runs in their place only if it declares the
scenario's cost and stencil, and only after it has passed the check in `kernel_check.py`.
"""

import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields
from functools import partial

from solver.arrays import Array
from solver.compiled.compiling import COMPILING
from solver.model.cost import Cost
from solver.model.scenario import Scenario
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.integrate.kernel_check import agrees_with_plain, trial_key
from solver.schemes.integrate.steppers import CompiledStepper, Loop, Stepper, plain_stepper
from solver.schemes.simd.continuation import step_implicitly

# Spelled out, and not read from the classes, so that a new term is in neither.
_EQUATION_TERMS = ("variance", "drift", "costs", "spacings", "dr", "upwind")
_COST_TERMS = ("impact", "power", "spread")


@dataclass(frozen=True, eq=False)
class Kernel:
    """A compiled scheme, and what it declares."""

    name: str
    load: Callable[[], Loop]
    most_assets: int  # with more than one, their costs must be quadratic
    stencils: tuple[str, ...] = ("paper", "upwind")

    def undeclared(self, scenario: Scenario) -> str:
        """The first part of the scenario that this kernel was not written for, or ""."""
        costs, stencil = scenario.model.costs, scenario.scheme.stencil
        if stencil not in self.stencils:
            return f"the stencil {stencil!r}"
        for name in Equation._fields:
            if name not in _EQUATION_TERMS:
                return f"the equation's term {name!r}"
        for cost in costs:
            if type(cost) is not Cost:
                return f"the cost {type(cost).__name__}"
            for term in fields(type(cost)):
                if term.name not in _COST_TERMS and getattr(cost, term.name) != term.default:
                    return f"the cost's term {term.name!r}"
        is_quadratic = all(cost.is_quadratic for cost in costs)
        if len(costs) > (self.most_assets if is_quadratic else 1):
            return f"{len(costs)} assets with these costs"
        return ""


def _load_tuned() -> Loop:
    """Imported late, since a change in Numba's internals may make the import itself fail."""
    from solver.schemes.simd.tuned import step_explicitly

    return step_explicitly


_KERNELS = {
    "explicit": Kernel("tuned kernel", _load_tuned, most_assets=2),
    "implicit": Kernel("implicit kernel", lambda: step_implicitly, most_assets=1),
}
_faults: dict[Hashable, str] = {}  # what each check found, by kernel and trial; "" if it passed


def make_stepper(equation: Equation, boundary: BoundaryCondition, level: Array) -> Stepper:
    """The fastest stepper that gives the plain scheme's numbers, starting from `level`."""
    scenario = boundary.scenario
    if COMPILING:
        kernel = _KERNELS[scenario.scheme.method]
        if not (obstacle := _obstacle(kernel, scenario)):
            return CompiledStepper(kernel.load(), equation, boundary, level)
        message = f"The {kernel.name} {obstacle}, so the far slower plain scheme is used."
        warnings.warn(message, stacklevel=1)
    return plain_stepper(equation, boundary, level)


def is_compiled(scenario: Scenario) -> bool:
    """Will a kernel run it, as far as is known yet? Asking compiles nothing."""
    kernel = _KERNELS[scenario.scheme.method]
    if not COMPILING or kernel.undeclared(scenario):
        return False
    return not (any(_faults.values()) and _faults.get((kernel, trial_key(scenario))))


def _obstacle(kernel: Kernel, scenario: Scenario) -> str:
    """Why the kernel may not run the scenario, or ""."""
    if undeclared := kernel.undeclared(scenario):
        return f"does not know {undeclared}"
    key = kernel, trial_key(scenario)
    if (fault := _faults.get(key)) is None:
        fault = _faults[key] = _check(kernel, scenario)
    return fault


def _check(kernel: Kernel, scenario: Scenario) -> str:
    try:
        if agrees_with_plain(partial(CompiledStepper, kernel.load()), scenario):
            return ""
    except Exception as error:  # whatever a change in Numba's internals may raise
        first_line = str(error).strip().partition("\n")[0]
        return f"cannot be built and checked ({type(error).__name__}: {first_line})"
    page = f"solver/schemes/{scenario.scheme.method}.py"
    return f"does not give the numbers that {page} and the cost define"
