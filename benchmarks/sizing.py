"""What one client costs a cluster, measured, and what large classes would need, calculated."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import redis

from benchmarks.timing import print_table
from tests.harness.lecture import DRAG_SECONDS, Manner, lecture
from tests.harness.servers import Cluster, Service

PERIOD = 10.0  # seconds between one student's changes
_CLASSES = (300, 3000)
_LOAD = 0.6  # the share of a core that a process is planned to use
_PREVIEWS_PER_SECOND = 5  # while a slider is held
_KEPT_SECONDS = 120  # for which a result should stay in the store
_REDIS_MARGIN = 2  # the store keeps to half of maxmemory


class Cost(NamedTuple):
    """Of one change, from release to the prefetch of its frames. Times are processor seconds."""

    web: float
    worker: float
    redis: float
    stored: float  # bytes
    traffic: float  # bytes to and from Redis
    preview: float  # the web process's time for one


def measure(running: Cluster, seconds: float) -> Cost:
    web, admin = running.webs[0], redis.Redis.from_url(running.url)

    def meters() -> list[float]:
        stats = admin.info("stats")
        traffic = stats["total_net_input_bytes"] + stats["total_net_output_bytes"]
        return [*map(_processor_seconds, (web, running.celery, running.redis)), traffic]

    before = meters()
    changes = len(
        lecture(
            web.url,
            30,
            seconds,
            PERIOD / 2,
            seed=1,
            manner=Manner(drags=False, fetches_ahead=False),
        ).settled
    )
    web_time, worker_time, redis_time, traffic = np.subtract(meters(), before) / changes
    stored = float(np.mean([int(size) for size in admin.hvals("hjb:sizes")]))

    began = _processor_seconds(web)
    alone = lecture(web.url, 1, seconds / 2, seed=2, manner=Manner(fetches_ahead=False))
    dragging = _processor_seconds(web) - began - web_time * len(alone.settled)
    return Cost(web_time, worker_time, redis_time, stored, traffic, dragging / len(alone.previews))


def _processor_seconds(service: Service) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in service.family())


def print_sizes(cost: Cost) -> None:
    def processes(seconds: float) -> Callable[[float], str]:
        return lambda rate: str(math.ceil(rate * seconds / _LOAD))

    def milliseconds(seconds: float) -> str:
        return f"{1e3 * seconds:.3g} ms"

    previews = cost.preview * _PREVIEWS_PER_SECOND * float(np.mean(DRAG_SECONDS))
    memory = cost.stored * _KEPT_SECONDS * _REDIS_MARGIN
    lines: list[tuple[str, str, Callable[[float], str]]] = [
        ("web processes", milliseconds(cost.web), processes(cost.web)),
        (
            f"more of them, for {_PREVIEWS_PER_SECOND} previews a second",
            f"{milliseconds(cost.preview)} a preview",
            processes(previews),
        ),
        ("worker processes", milliseconds(cost.worker), processes(cost.worker)),
        ("Redis's one core", milliseconds(cost.redis), lambda rate: f"{rate * cost.redis:.0%}"),
        (
            "Redis's maxmemory",
            f"{cost.stored / 1e6:.2g} MB stored",
            lambda rate: f"{rate * memory / 1e9:.2g} GB",
        ),
        (
            "Redis's network",
            f"{cost.traffic / 1e6:.2g} MB",
            lambda rate: f"{rate * cost.traffic * 8 / 1e9:.2g} Gbit/s",
        ),
    ]
    print_table(
        f"For docs/deployment.md: a change every {PERIOD:g} s; the sizes are calculated, not run",
        ["What", "Measured, per change", *(f"{students:,} students" for students in _CLASSES)],
        [[name, each, *(size(n / PERIOD) for n in _CLASSES)] for name, each, size in lines],
    )
    first = "web" if cost.web > cost.worker else "worker"
    print(
        f"\nThe first bottleneck is the {first} processes: each carries about "
        f"{PERIOD * _LOAD / max(cost.web, cost.worker):.0f} students.\nRedis's one core, which "
        f"cannot be multiplied, is full at about {PERIOD / cost.redis:,.0f} students."
    )
