"""A worker process on every core, for commands that solve many scenarios."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager


@contextmanager
def all_cores() -> Iterator[ProcessPoolExecutor]:
    pool = ProcessPoolExecutor(
        # Before Python 3.13 the default is every core, even those that this process may not use.
        max_workers=len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None,
        mp_context=multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        yield pool
    except BrokenExecutor:
        raise OSError("a worker process was killed, perhaps for lack of memory") from None
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
