"""Ten minutes of a class on one machine and on Celery, side by side, while workers are killed.

`python -m benchmarks.soak --seconds 40` is a short trial. Both end with the sizes of large classes.
"""

import argparse
import random
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import psutil

from benchmarks import sizing
from benchmarks.timing import print_table
from tests.harness.lecture import Lecture, lecture
from tests.harness.servers import Server, Service, cluster

SECONDS = 600
_CLIENTS = 15  # on each of the two
_KILLS = 10  # likewise, but no more often than a worker can be replaced
_LEAST_SECONDS_BETWEEN_KILLS = 15
_STORE_MB = "40"  # so that the store is full early on, and eviction is part of the soak
_MOST_GROWTH = 1.1
_HEADER = (
    "Server",
    "Final",
    "Previews",
    "Kills",
    "Retries",
    "Lost",
    "Wrong",
    "Memory, MB",
    "Open files",
)


@dataclass
class _Soak:
    title: str
    url: str
    services: list[Service]
    workers: Callable[[], list[psutil.Process]]
    kills: int = 0
    samples: list[tuple[float, int]] = field(default_factory=list)  # MB and open files

    def sample(self) -> None:
        with suppress(psutil.Error):  # one of them has just been killed
            family = [process for service in self.services for process in service.family()]
            memory = sum(process.memory_full_info().uss for process in family) / 1e6
            self.samples.append((memory, sum(process.num_fds() for process in family)))

    def kill_a_worker(self) -> None:
        """A busy one, if one can be caught at it."""
        workers, deadline = self.workers(), time.monotonic() + 2
        with suppress(psutil.Error):
            while not (busy := [w for w in workers if w.status() == psutil.STATUS_RUNNING]):
                if time.monotonic() > deadline:
                    break
                time.sleep(0.005)
            random.choice(busy or workers).kill()
            self.kills += 1

    def report(self, record: Lecture) -> tuple[list[str], list[str]]:
        """A row of the table, and what went wrong."""
        thirds = np.array([np.median(part, axis=0) for part in np.array_split(self.samples, 3)])
        wrong, compared = record.mismatches()
        counts = (record.finals, record.previews, range(self.kills), record.retried, record.lost)
        levels = [", ".join(f"{value:.0f}" for value in column) for column in thirds.T]
        row = [self.title, *(str(len(c)) for c in counts), f"{wrong} of {compared}", *levels]
        # The first third is for warming up.
        grown = zip(("memory", "open files"), thirds[2] > _MOST_GROWTH * thirds[1], strict=True)
        problems = [f"{name} grew" for name, has_grown in grown if has_grown]
        problems += [f"lost: {text}" for text in set(record.lost)] + ["wrong"] * bool(wrong)
        return row, [f"{self.title}: {problem}" for problem in problems]


def _soak(soaks: list[_Soak], seconds: float) -> list[str]:
    between = max(seconds / (_KILLS + 1), _LEAST_SECONDS_BETWEEN_KILLS)
    with ThreadPoolExecutor(len(soaks)) as pool:
        classes = [pool.submit(lecture, s.url, _CLIENTS, seconds, sizing.PERIOD) for s in soaks]
        began = time.monotonic()
        while (elapsed := time.monotonic() - began) < seconds:
            time.sleep(min(seconds / 12, 5))
            for soak in soaks:
                soak.sample()
                if (soak.kills + 1) * between < min(elapsed, seconds - between / 2):
                    soak.kill_a_worker()
    reports = [soak.report(each.result()) for soak, each in zip(soaks, classes, strict=True)]
    title = f"{_CLIENTS} clients on each for {seconds:g} s; levels are medians of each third"
    print_table(title, _HEADER, [row for row, _ in reports])
    return [problem for _, problems in reports for problem in problems]


def main(seconds: float = SECONDS) -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        Server(Path(scratch, "local"), HJB_CACHE_MB=_STORE_MB) as server,
        cluster(Path(scratch), HJB_CACHE_MB=_STORE_MB) as running,
    ):
        redis, celery, (web,), _ = running
        soaks = [
            _Soak("one machine", server.ready().url, [server], server.workers),
            _Soak("Celery", web.url, [web, celery, redis], lambda: celery.family()[1:]),
        ]
        problems = _soak(soaks, seconds)
        sizing.print_sizes(sizing.measure(running, min(seconds / 6, 30)))
    if problems:
        raise SystemExit("\n".join(["The soak failed.", *problems]))
    print("\nThe soak lost no answer, and memory and open files stayed level.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--seconds", type=float, default=SECONDS, help="default: %(default)s")
    main(parser.parse_args().seconds)
