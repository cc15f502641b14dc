"""What one client costs a cluster, measured, and what large classes would need, calculated."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import redis

from benchmarks.timing import print_table
from solver.arrays import Array
from tests.harness.lecture import DRAG_SECONDS, Behaviour, Lecture, lecture
from tests.harness.servers import Cluster, Service

PERIOD = 10.0  # seconds between one student's changes
_CLASSES = (300, 3000)
_LOAD = 0.6  # the share of a core that a process is planned to use
_PREVIEWS_PER_SECOND = 5  # during a drag
_KEPT_SECONDS = 120  # for which a result should stay in the store
_REDIS_MARGIN = 2  # the store keeps to half of maxmemory


class Cost(NamedTuple):
    """Of one change, from release to the final picture. Times are processor seconds."""

    web: float
    worker: float
    redis: float
    stored: float  # bytes
    traffic: float  # bytes to and from Redis


class Costs(NamedTuple):
    click: Cost
    preview: Cost  # of one more picture, during a drag
    together: Cost  # of a whole drag, in a class that is on one track


def measure(running: Cluster, seconds: float) -> Costs:
    web, admin = running.webs[0], redis.Redis.from_url(running.url)

    def meters() -> Array:
        stats = admin.info("stats")
        traffic = stats["total_net_input_bytes"] + stats["total_net_output_bytes"]
        times = map(_processor_seconds, (web, running.celery, running.redis))
        return np.array([*times, 0, traffic])

    def spent(clients: int, period: float, behaviour: Behaviour) -> tuple[Array, Lecture]:
        before = meters()
        record = lecture(web.url, clients, seconds / 2, period, behaviour=behaviour)
        return meters() - before, record

    total, record = spent(30, PERIOD / 3, Behaviour(drags=False, prefetches=False))
    click = total / len(record.finals)
    total, record = spent(1, 0, Behaviour(prefetches=False))
    preview = (total - click * len(record.finals)) / len(record.previews)
    stored = float(np.mean([int(size) for size in admin.hvals("hjb:sizes")]))
    total, record = spent(30, PERIOD / 3, Behaviour(together=True))
    together = total / len(record.finals)
    return Costs(Cost(*click)._replace(stored=stored), Cost(*preview), Cost(*together))


def _processor_seconds(service: Service) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in service.family())


def print_sizes(costs: Costs) -> None:
    cost, preview, together = costs

    def processes(seconds: float) -> Callable[[float], str]:
        return lambda rate: str(math.ceil(rate * seconds / _LOAD))

    def milliseconds(seconds: float) -> str:
        return f"{1e3 * seconds:.3g} ms"

    previews = _PREVIEWS_PER_SECOND * float(np.mean(DRAG_SECONDS))
    redis_time = cost.redis + previews * preview.redis
    traffic = cost.traffic + previews * preview.traffic
    shared = together.web + together.worker
    memory = cost.stored * _KEPT_SECONDS * _REDIS_MARGIN
    lines: list[tuple[str, str, Callable[[float], str]]] = [
        ("web processes", milliseconds(cost.web), processes(cost.web)),
        (
            f"more of them, for {_PREVIEWS_PER_SECOND} previews a second",
            f"{milliseconds(preview.web)} a preview",
            processes(previews * preview.web),
        ),
        ("worker processes", milliseconds(cost.worker), processes(cost.worker)),
        (
            "all processes, if instead the class is on one track",
            milliseconds(shared),
            processes(shared),
        ),
        ("Redis's one core", milliseconds(redis_time), lambda rate: f"{rate * redis_time:.0%}"),
        (
            "Redis's maxmemory",
            f"{cost.stored / 1e6:.2g} MB stored",
            lambda rate: f"{rate * memory / 1e9:.2g} GB",
        ),
        (
            "Redis's network",
            f"{traffic / 1e6:.2g} MB",
            lambda rate: f"{rate * traffic * 8 / 1e9:.2g} Gbit/s",
        ),
    ]
    print_table(
        f"For docs/deployment.md's rule of thumb: calculated, for a drag every {PERIOD:g} s",
        ["What", "Measured, per change", *(f"{students:,} students" for students in _CLASSES)],
        [[name, each, *(size(n / PERIOD) for n in _CLASSES)] for name, each, size in lines],
    )
    first = "web" if cost.web > cost.worker else "worker"
    print(
        f"\nThe first bottleneck is the {first} processes: each carries about "
        f"{PERIOD * _LOAD / max(cost.web, cost.worker):.0f} students.\nRedis's one core, which "
        f"cannot be multiplied, is full at about {PERIOD / redis_time:,.0f} students."
    )
