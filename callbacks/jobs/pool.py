"""A fixed number of worker processes that load the kernels once and then take jobs in turn.

They are spawned, never forked: forking a threaded server can copy a held SQLite lock, and spawn is
the one start method that Linux, macOS and Windows all have.
"""

import multiprocessing
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from callbacks.jobs.pool_process import work
from callbacks.storage.base import Store, StoreError

_SPAWN = multiprocessing.get_context("spawn")
_PAUSE_SECONDS = 0.5  # before a lost worker is replaced
_GRACE_SECONDS = 15  # past its time limit, before a job that will not stop is killed


class Pool:
    def __init__(self, open_store: Callable[[], Store], size: int, cores: int) -> None:
        """Start the first worker. A second helps if it has to compile; the others wait."""
        self._size, self._cores = size, cores
        self.state = "starting"  # then perhaps "compiling", then "ready"
        self.on_death: Callable[[Any], object] = lambda order: None
        self.on_overrun: Callable[[Any], object] = lambda order: None
        self._open_store = open_store
        self._orders: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        self._first_ready, self._closing = threading.Event(), threading.Event()
        self._first_news = threading.Event()
        self._processes: dict[int, Any] = {}
        self._lock = threading.Lock()
        for slot in range(size):
            threading.Thread(target=self._supervise, args=(slot,), daemon=True).start()

    @property
    def capacity(self) -> int:
        return min(self._size, self._cores) if self.state == "ready" else 0

    def submit(self, callback: Any, order: Any) -> None:
        self._orders.put((callback, order))

    def close(self) -> None:
        with self._lock:
            self._closing.set()
        for process in self._processes.values():
            process.kill()
            process.join()

    def _supervise(self, slot: int) -> None:
        """Keep one worker alive and fed."""
        if slot:
            self._first_news.wait()
        helps = slot == 1 and self.state == "compiling" and self._cores > 1
        if slot and not helps:
            self._first_ready.wait()
            self._closing.wait(2)  # leave the cores to the first picture
        pause = _PAUSE_SECONDS
        while not self._closing.is_set():
            ours, theirs = _SPAWN.Pipe()
            arguments = (self._open_store, theirs, helps)
            process = _SPAWN.Process(target=work, args=arguments, daemon=True)
            with self._lock:
                if self._closing.is_set():
                    return
                process.start()
                self._processes[slot] = process
            theirs.close()
            with ours, suppress(EOFError, OSError):
                self._await_ready(ours)
                pause = _PAUSE_SECONDS
                self._feed(ours)
            process.kill()
            process.join()
            if self.state != "ready":
                self.state = "missing"
            self._closing.wait(pause)
            pause *= 2  # a worker that cannot start must not fill the log

    def _await_ready(self, worker: Connection) -> None:
        while (news := worker.recv()) != "ready":
            if news == "explicit":
                self._feed_early(worker)
            elif not self._first_ready.is_set():
                self.state = news
                self._first_news.set()
        self.state = "ready"
        self._first_ready.set()
        self._first_news.set()

    def _feed_early(self, worker: Connection) -> None:
        """Hand over the early jobs that are waiting, then let the worker go on compiling."""
        waiting = []
        with suppress(queue.Empty):
            while self.state == "compiling":
                waiting.append(self._orders.get_nowait())
        for callback, order in waiting:
            if not order.early or not self._run(worker, callback, order):
                self.submit(callback, order)
        worker.send(None)

    def _feed(self, worker: Connection) -> None:
        """Hand over jobs until the worker is lost."""
        while not worker.poll():  # an idle worker says nothing, unless its pipe has closed
            try:
                callback, order = self._orders.get(timeout=1)
            except queue.Empty:
                continue
            if worker.poll():
                self.submit(callback, order)
                return
            began = time.monotonic()
            if not self._run(worker, callback, order):
                with suppress(StoreError):
                    overran = time.monotonic() - began > order.seconds
                    (self.on_overrun if overran else self.on_death)(order)
                return

    def _run(self, worker: Connection, callback: Any, order: Any) -> bool:
        """False if the worker died or would not stop."""
        with suppress(EOFError, OSError):
            worker.send((callback, order))
            return worker.poll(order.seconds + _GRACE_SECONDS) and bool(worker.recv())
        return False
