"""A worker process on every core, for commands that solve many scenarios."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import Any


@contextmanager
def all_cores() -> Iterator[ProcessPoolExecutor]:
    pool = ProcessPoolExecutor(
        # Before Python 3.13 the default is every core, even those that this process may not use.
        max_workers=len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None,
        mp_context=multiprocessing.get_context("spawn"),
        initializer=_prepare_worker,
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


def interruptible_map(
    pool: Executor, work: Callable[[Any], Any], items: Iterable[Any]
) -> Iterator[Any]:
    """Like `pool.map`, but in short waits, since on Windows Ctrl-C cannot end a wait."""
    for future in [pool.submit(work, item) for item in items]:
        while not future.done():
            wait([future], timeout=0.1)
        yield future.result()


def _prepare_worker() -> None:
    """Leave Ctrl-C to the parent, and end with it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
