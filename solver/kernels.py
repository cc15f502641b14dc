"""Every compiled kernel, made ready ahead of its first use."""

from solver import references, schemes
from solver.analysis import strategy


def warm_up() -> None:
    """Load the kernels from numba's cache, compiling those that are not there yet."""
    schemes.warm_up()
    references.warm_up()
    strategy.warm_up()
