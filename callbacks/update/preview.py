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

WAIT_SECONDS = 0.05
MOST_SECONDS = 0.25  # of processor time, for runs whose cost was not foreseen

_log = logging.getLogger(__name__)


class Workers(Protocol):
    def is_busy(self) -> bool: ...

    def worker_state(self) -> str: ...


class Previews:
    """One at a time in each web process."""

    def __init__(self, pool: Workers) -> None:
        self._pool = pool
        self._loading, self._change = threading.Lock(), threading.Condition()
        self._solving, self._settling = False, 0
        self.ready = threading.Event()

    def prepare(self) -> None:
        """Load the kernels, once the workers have compiled them."""
        if self._loading.locked() or self._pool.worker_state() != "ready":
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
    def paused(self) -> Iterator[None]:
        """No preview starts during this block."""
        with self._change:
            self._settling += 1
        try:
            yield
        finally:
            with self._change:
                self._settling -= 1
                self._change.notify()

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """May this request solve? It waits only a moment for its turn."""
        with self._change:
            is_mine = self.ready.is_set() and self._change.wait_for(self._is_free, WAIT_SECONDS)
            self._solving |= is_mine
        try:
            yield is_mine and not self._pool.is_busy()
        finally:
            if is_mine:
                with self._change:
                    self._solving = False
                    self._change.notify()

    def _is_free(self) -> bool:
        return not (self._solving or self._settling)
