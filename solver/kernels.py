"""Every compiled kernel, made ready ahead of its first use."""

from functools import partial

from solver import references, schemes

# The slowest to compile stand at the two ends.
_STEPS = (
    partial(schemes.warm_up, "explicit"),
    partial(schemes.warm_up, "explicit", rates=[1], marginal_costs=[1]),
    references.warm_up,
    partial(schemes.warm_up, "implicit"),
)


def warm_up(backwards: bool = False) -> None:
    """Load the kernels from numba's cache, compiling those that are not there yet.

    Two processes that go opposite ways share the compiling between them.
    """
    for step in _STEPS[::-1] if backwards else _STEPS:
        step()
