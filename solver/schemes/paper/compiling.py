"""How the kernels are compiled."""

from numba import njit

# Leaves out "nnan" and "ninf", so that divergence is still seen, and "reassoc", which would
# undo differences that are taken first on purpose.
_FLAGS = {"contract", "nsz"}

# Called from Python.
kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath=_FLAGS)

# Called from kernels only: skipping the wrappers for Python callers shortens compilation.
subroutine = njit(
    error_model="numpy", fastmath=_FLAGS, no_cpython_wrapper=True, no_cfunc_wrapper=True
)

# The same, for the bodies of loops that must vectorise.
inlined = njit(
    error_model="numpy",
    fastmath=_FLAGS,
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
    forceinline=True,
)
