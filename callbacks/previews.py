"""The fast lane: a picture made in the web process, for a stop that nobody has made ahead.

It is the very run that a worker would make. Previews give way to all other work, so under load
they thin out and the settled pictures keep coming.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from solver.kernels import warm_up

MOST_SECONDS = 0.25  # of processor time, for runs whose cost was not foreseen

_log = logging.getLogger(__name__)


class Workers(Protocol):
    def busy(self) -> bool: ...

    def workers(self) -> str: ...


class Previews:
    """One at a time in each web process."""

    def __init__(self, pool: Workers) -> None:
        self._pool = pool
        self._turn, self._loading = threading.Lock(), threading.Lock()
        self._settling: list[None] = []  # one entry for each such request under way
        self.ready = threading.Event()

    def prepare(self) -> None:
        """Load the kernels, once the workers have compiled them."""
        if self._loading.locked() or self._pool.workers() != "ready":
            return
        if self._loading.acquire(blocking=False):
            threading.Thread(target=self._load, daemon=True).start()

    def _load(self) -> None:
        try:
            warm_up()
        except Exception:
            _log.exception("The kernels could not be loaded, so there are no previews.")
        else:
            self.ready.set()

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """No preview starts during this block."""
        self._settling.append(None)
        try:
            yield
        finally:
            self._settling.pop()

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """May this request solve? It never waits to find out."""
        if self._settling or not self.ready.is_set() or not self._turn.acquire(blocking=False):
            yield False
            return
        try:
            yield not self._pool.busy()
        finally:
            self._turn.release()
