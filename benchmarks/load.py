"""A class on loopback: each client changes a parameter every five seconds, for a bounded time.

A change is what a page does: a few indicator previews while dragging, the update, its jobs, and a
prefetch for the time slider. No two changes are alike, so none is answered from the store.
"""

import base64
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import requests

from layouts.form import texts_of
from solver import Scenario, solve
from solver.presets import presets
from tests.harness.client import Client
from tests.harness.servers import Server, Service, cluster

PERIOD = 5.0
TARGET_SECONDS = 2.0
_RANGES = {
    "volatility": (0.1, 0.8),
    "impact": (0.1, 1),
    "risk_aversion": (0.5, 3),
    "drift": (0, 0.1),
}


@dataclass
class Lecture:
    seconds: list[float] = field(default_factory=list)  # from each change to its picture
    faults: list[str] = field(default_factory=list)  # hangs, HTTP errors and refusals
    answers: list[tuple[Scenario, bytes]] = field(default_factory=list)

    def mismatches(self) -> int:
        """How many w surfaces differ from a solve of their own scenario in this process."""
        return sum(
            not np.allclose(np.frombuffer(w, "<f4"), solve(scenario).w[-1].T.ravel(), rtol=1e-6)
            for scenario, w in self.answers
        )

    def summary(self) -> str:
        median, slow, slowest = np.percentile(self.seconds or [np.inf], [50, 95, 100])
        return (
            f"{len(self.seconds)} changes: median {median:.2f} s, 95% within {slow:.2f} s, "
            f"slowest {slowest:.2f} s; {len(self.faults)} faults"
        )


def lecture(url: str, clients: int, seconds: float, seed: int = 0) -> Lecture:
    record = Lecture()

    def student(number: int) -> None:
        rng = np.random.default_rng([seed, number])
        client, scenario = Client(url), presets()["default"].scenario
        began = time.monotonic()
        for due in np.arange(rng.uniform(0, PERIOD), seconds, PERIOD):
            if time.monotonic() > began + seconds + PERIOD:
                return  # a saturated server must not stretch the run
            time.sleep(max(began + due - time.monotonic(), 0))
            name = str(rng.choice(list(_RANGES)))
            scenario = scenario.replace(**{name: rng.uniform(*_RANGES[name])})
            try:
                _change(client, scenario, name, record)
            except (requests.RequestException, TimeoutError) as error:
                record.faults.append(repr(error))

    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(student, range(clients)))
    return record


def _change(client: Client, scenario: Scenario, moved: str, record: Lecture) -> None:
    for _ in range(3):
        client.call("drag", "forecast", {"form": texts_of(scenario), "moved": moved})
    began = time.monotonic()
    reply = client.show(scenario)
    if "fault" in reply:
        record.faults.append(reply["fault"])
        return
    record.seconds.append(time.monotonic() - began)
    w = reply["scene"]["panels"]["w"]["figure"]["data"][0]["z"]["bdata"]
    record.answers.append((scenario, base64.b64decode(w)))
    client.get(f"_frames?{reply['query']}", {"X-Prefetch": "1"})


def footprint(*services: Service) -> tuple[int, float]:
    """The number of processes, and their own memory in MB."""
    family = [process for service in services for process in service.family()]
    return len(family), sum(process.memory_full_info().uss for process in family) / 1e6


def _slowest_refusal(url: str) -> float:
    client, form = Client(url), texts_of(presets()["default"].scenario)
    seconds = []
    for oversized in ({"nx": "1e7"}, {"dt": "1e-15"}, {"dt": "1e-8"}, {"nx": " " * 10**6}):
        began = time.monotonic()
        # A server may hang up on a body that it will not read.
        with suppress(requests.HTTPError, requests.ConnectionError):
            if not client.update(form | oversized)["errors"]:
                raise SystemExit(f"The server accepted {oversized}.")
        seconds.append(time.monotonic() - began)
    return max(seconds)


def _measure(title: str, url: str, *services: Service) -> None:
    print(f"\n{title}")
    lecture(url, 30, 20, seed=1)  # until every thread and worker has done some work
    with ThreadPoolExecutor(1) as pool:
        running, samples = pool.submit(lecture, url, 30, 120), []
        for pause in (10, 35, 35, 35):
            time.sleep(pause)
            samples.append(footprint(*services))
    record = running.result()
    print(f"  30 clients, 120 s: {record.summary()}; {record.mismatches()} wrong answers")
    sizes = "; ".join(f"{count} processes, {memory:.0f} MB" for count, memory in samples)
    print(f"  after 10, 45, 80 and 115 s: {sizes}")
    print(f"  slowest refusal of an oversized request: {1e3 * _slowest_refusal(url):.0f} ms")
    for clients in (45, 60, 75, 90, 120, 160):
        record = lecture(url, clients, 20, seed=clients)
        print(f"  {clients} clients, 20 s: {record.summary()}")
        if record.faults or np.percentile(record.seconds, 95) > TARGET_SECONDS:
            print(f"  saturated at {clients} clients", *set(record.faults))
            break


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        with Server(Path(scratch, "local")) as server:
            _measure("One machine: waitress and the worker pool", server.ready().url, server)
        with cluster(Path(scratch)) as (_, celery, (web,), _):
            _measure("Celery: gunicorn with 2 workers, and Redis", web.url, web, celery)
