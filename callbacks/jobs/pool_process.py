"""The life of one of the pool's processes: load the kernels, then take jobs from the server."""

import os
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

from callbacks.storage.base import Store


def work(open_store: Callable[[], Store], server: Connection, helps: bool) -> None:
    """A process that `helps` compiles the kernels in the opposite order to the first."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    if hasattr(os, "nice"):
        os.nice(5)  # pages stay responsive while every core is solving
    # Imported here, so that the server can start this process before its own slow imports.
    from numba.core.event import Listener, install_listener

    from callbacks.jobs.queue import JobQueue
    from callbacks.jobs.worker import QueuedTask, run_job
    from solver import kernels, schemes

    class Announcer(Listener):
        def on_start(self, event: object) -> None:
            server.send("compiling")

        def on_end(self, event: object) -> None:
            pass

    def take_jobs(news: str) -> None:
        server.send(news)
        while job := server.recv():
            callback, order = job
            if isinstance(order, QueuedTask):
                run_job(queue, callback, order)
            else:  # a turn at a track
                callback(queue.store, order)
            server.send("done")

    with suppress(EOFError, ConnectionError):  # the server has gone
        queue = JobQueue(open_store())
        if not helps:
            with install_listener("numba:compile", Announcer()):
                schemes.warm_up("explicit")
            take_jobs("explicit")
        with install_listener("numba:compile", Announcer()):
            kernels.warm_up(backwards=helps)
        take_jobs("ready")
