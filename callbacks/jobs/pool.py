"""The local pool: a fixed number of worker processes, each supervised by a thread of the server.

The processes are spawned, never forked: forking a threaded server can copy a held SQLite lock, and
spawn is the one start method that Linux, macOS and Windows all have.
"""

from __future__ import annotations

import multiprocessing
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any

from callbacks.jobs.pool_process import run_process
from callbacks.storage.base import Store, StoreError

if TYPE_CHECKING:  # the pool starts before the server's slow imports
    from callbacks.jobs.worker import JobMessage

_SPAWN = multiprocessing.get_context("spawn")
_RESTART_SECONDS = 0.5  # the pause before a dead worker is replaced
_GRACE_SECONDS = 15  # a job that runs this long past its time limit is killed


class Pool:
    def __init__(self, open_store: Callable[[], Store], size: int, cores: int) -> None:
        """The first worker starts at once, and the others when the kernels are ready.

        If the kernels have to be compiled, the second starts early, to help.
        """
        self._size, self._cores = size, cores
        self.state = "starting"  # then perhaps "compiling", and "ready" or "missing"
        self.on_death: Callable[[JobMessage], object] = lambda message: None
        self.on_overrun: Callable[[JobMessage], object] = lambda message: None
        self._open_store = open_store
        self._waiting: queue.SimpleQueue[JobMessage] = queue.SimpleQueue()
        self._first_report, self._first_ready = threading.Event(), threading.Event()
        self._closing = threading.Event()
        self._processes: dict[int, Any] = {}
        self._lock = threading.Lock()
        for slot in range(size):
            threading.Thread(target=self._supervise, args=(slot,), daemon=True).start()

    @property
    def capacity(self) -> int:
        return min(self._size, self._cores) if self.state == "ready" else 0

    def submit(self, message: JobMessage) -> None:
        self._waiting.put(message)

    def close(self) -> None:
        with self._lock:
            self._closing.set()
        for process in self._processes.values():
            process.kill()
            process.join()

    def _supervise(self, slot: int) -> None:
        """Start one worker, send it jobs, and replace it whenever it dies."""
        if slot:
            self._first_report.wait()
        helps_compile = slot == 1 and self.state == "compiling" and self._cores > 1
        if slot and not helps_compile:
            self._first_ready.wait()
            self._closing.wait(2)  # leave the cores to the first picture
        pause = _RESTART_SECONDS
        while not self._closing.is_set():
            ours, theirs = _SPAWN.Pipe()
            arguments = (self._open_store, theirs, helps_compile)
            process = _SPAWN.Process(target=run_process, args=arguments, daemon=True)
            with self._lock:
                if self._closing.is_set():
                    return
                process.start()
                self._processes[slot] = process
            theirs.close()
            with ours, suppress(EOFError, OSError):
                self._await_ready(ours)
                pause = _RESTART_SECONDS
                self._send_jobs(ours)
            process.kill()
            process.join()
            if self.state != "ready":
                self.state = "missing"
            self._closing.wait(pause)
            pause *= 2  # a worker that cannot start must not fill the log

    def _await_ready(self, worker: Connection) -> None:
        while (state := worker.recv()) != "ready":
            if state == "early":
                self._send_early_jobs(worker)
            elif not self._first_ready.is_set():
                self.state = state
                self._first_report.set()
        self.state = "ready"
        self._first_ready.set()
        self._first_report.set()

    def _send_early_jobs(self, worker: Connection) -> None:
        """Run the waiting jobs that need only the explicit kernel, then let compiling go on."""
        messages = []
        with suppress(queue.Empty):
            while self.state == "compiling":
                messages.append(self._waiting.get_nowait())
        for message in messages:
            if not message.early or not self._run(worker, message):
                self.submit(message)
        worker.send(None)

    def _send_jobs(self, worker: Connection) -> None:
        """Send jobs to one worker, until it has died or must be killed."""
        while not worker.poll():  # an idle worker's pipe is readable only once it has closed
            try:
                message = self._waiting.get(timeout=1)
            except queue.Empty:
                continue
            if worker.poll():
                self.submit(message)
                return
            began = time.monotonic()
            if not self._run(worker, message):
                with suppress(StoreError):
                    overran = time.monotonic() - began > message.seconds
                    (self.on_overrun if overran else self.on_death)(message)
                return

    def _run(self, worker: Connection, message: JobMessage) -> bool:
        """Wait for one job to end. False if the worker died or would not stop."""
        with suppress(EOFError, OSError):
            worker.send(message)
            return worker.poll(message.seconds + _GRACE_SECONDS) and bool(worker.recv())
        return False
