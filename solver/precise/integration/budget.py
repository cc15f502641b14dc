"""A limit on work rather than on seconds, so that results do not depend on the machine.

The unit is one evaluation of the equation at one node, with a quadratic cost.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from solver.solution import OnProgress, Progress

WORK_LIMIT = 1.6e9


class OutOfWork(Exception):
    """The limit was reached in the middle of a run."""


class Budget:
    def __init__(self, limit: float, on_progress: OnProgress) -> None:
        self.limit = limit
        self.spent = 0.0
        self._on_progress = on_progress

    @property
    def left(self) -> float:
        return self.limit - self.spent

    @contextmanager
    def at_most(self, work: float) -> Iterator[None]:
        """Allow this much more work within the block, whatever the limit."""
        limit, self.limit = self.limit, self.spent + work
        try:
            yield
        finally:
            self.limit = limit

    def spend(self, work: float) -> None:
        self.spent += work
        # The total is not known in advance. A root keeps the usual short runs visibly moving.
        self._on_progress(Progress(min(1.0, self.spent / WORK_LIMIT) ** (1 / 3)))
        if self.left < 0:
            raise OutOfWork
