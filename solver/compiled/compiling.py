"""How the kernels are compiled. With NUMBA_DISABLE_JIT=1 they all run as ordinary Python."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit
from numba.extending import register_jitable

from solver.compiled.caching import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = not config.DISABLE_JIT  # type: ignore[attr-defined]

# Leaves out "nnan" and "ninf", so that divergence is still seen, and "reassoc", which would
# undo differences that are taken first on purpose.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}}

# Without wrappers for Python callers, compilation is quicker. Without reference counts, passing
# an array costs no atomic operation; kernels allocate nothing, so they need none.
_OPTIONS |= {"no_cfunc_wrapper": True, "_nrt": False}
_INTERNAL: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiled, cached on disk, and callable from Python."""
    if not COMPILING:
        return np.errstate(all="ignore")(function)  # as silent as compiled code
    compiled = njit(nogil=True, **_OPTIONS)(function)
    keep_on_disk(compiled, function, function.__code__.co_filename)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Callable from compiled code only."""
    return cast(Function, njit(**_INTERNAL)(function))


def inlined(function: Function) -> Function:
    """A subroutine for the body of a loop that must vectorise."""
    return cast(Function, njit(forceinline=True, **_INTERNAL)(function))


def compilable(function: Function) -> Function:
    """Ordinary Python, which is compiled into any kernel that calls it."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def in_place_of(plain: Callable[..., Any]) -> Callable[[Function], Function]:
    """An inlined subroutine that only compiled code gains from. Python calls `plain` instead."""

    def choose(function: Function) -> Function:
        return inlined(function) if COMPILING else cast(Function, plain)

    return choose
