"""How the kernels are compiled."""

import re
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import intrinsic

from solver.model import table

Function = TypeVar("Function", bound=Callable[..., Any])

# Leaves out "nnan" and "ninf", so that divergence is still seen, and "reassoc", which would
# undo differences that are taken first on purpose.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}}

# Without wrappers for Python callers, compilation is quicker. Without reference counts, passing
# an array costs no atomic operation; kernels allocate nothing, so they need none.
_OPTIONS |= {"no_cfunc_wrapper": True, "_nrt": False}
_INTERNAL: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}

_COMPILED = re.compile(rb"njit|@kernel|@subroutine|@inlined|@primitive")


@cache
def _source_checksum(folder: Path) -> int:
    """Of the compiled source in a folder, and of what all kernels share."""
    shared = [*sorted(Path(__file__).parent.glob("*.py")), Path(table.__file__)]
    paths = [*sorted(folder.glob("*.py")), *shared]
    sources = (path.read_bytes() for path in paths)
    return zlib.crc32(b"".join(source for source in sources if _COMPILED.search(source)))


def kernel(function: Function) -> Function:
    """Compiled, cached on disk, and callable from Python."""
    # Numba notices edits to a kernel's own file only, but names its cache after the function.
    folder = Path(function.__code__.co_filename).parent
    function.__qualname__ += f"_{_source_checksum(folder):08x}"
    return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))


def subroutine(function: Function) -> Function:
    """Callable from compiled code only."""
    return cast(Function, njit(**_INTERNAL)(function))


def inlined(function: Function) -> Function:
    """A subroutine for the body of a loop that must vectorise."""
    return cast(Function, njit(forceinline=True, **_INTERNAL)(function))


def primitive(function: Callable[..., Any]) -> Callable[..., Any]:
    """An operation written in LLVM instructions. `function` returns its signature and builder."""
    return intrinsic(function)
