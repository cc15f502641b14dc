"""One process of the local pool: it loads the kernels, and then runs jobs until the server exits.

It tells the pool its state through a pipe:

- "compiling", whenever Numba starts on a kernel that was not cached;
- "early", once the explicit kernel is loaded. It then runs jobs until the pool sends None;
- "ready", once every kernel is loaded;
- "done", after each job.
"""

import os
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pkgutil import resolve_name

from callbacks.storage.base import Store


def run_process(open_store: Callable[[], Store], pool: Connection, helps_compile: bool) -> None:
    """A worker's main function. One that `helps_compile` compiles the kernels in reverse order."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server handles Ctrl-C, and stops us
    if hasattr(os, "nice"):
        os.nice(5)  # so the server stays responsive while every core is solving
    # Imported here, so that the server can start this process before its own slow imports.
    from numba.core.event import Listener, install_listener

    from callbacks.jobs.queue import JobQueue
    from callbacks.jobs.worker import JOB_FUNCTIONS, run_job
    from solver import kernels, schemes

    for function in (JOB_FUNCTIONS["task"], JOB_FUNCTIONS["prefetch"]):
        resolve_name(function)  # imported now, so that the first drag does not wait for it

    class CompileListener(Listener):
        def on_start(self, event: object) -> None:
            pool.send("compiling")

        def on_end(self, event: object) -> None:
            pass

    def run_jobs(state: str) -> None:
        pool.send(state)
        while message := pool.recv():
            run_job(queue, message)
            pool.send("done")

    with suppress(EOFError, ConnectionError):  # the server has exited
        queue = JobQueue(open_store())
        if not helps_compile:
            with install_listener("numba:compile", CompileListener()):
                schemes.warm_up("explicit")
            run_jobs("early")
        with install_listener("numba:compile", CompileListener()):
            kernels.warm_up(backwards=helps_compile)
        run_jobs("ready")
