"""A class that drags sliders, on one machine and on Celery. It shares the server's cores."""

import tempfile
import time
from contextlib import suppress
from pathlib import Path

import requests

from benchmarks.timing import print_table
from layouts.form import texts_of
from solver.presets import presets
from tests.harness.client import Client
from tests.harness.lecture import lecture
from tests.harness.servers import Server, cluster

TARGET_SECONDS = 1.0  # for 95% of settled pictures, with a class of CLASS
CLASS = 30
_RUNS = ((1, 10), (5, 10), (CLASS, 60), (45, 15), (60, 15), (90, 15))  # clients and seconds
_HEADER = (
    "Clients",
    "Previews/s each",
    "Declined",
    "Settled",
    "Median",
    "95%",
    "Slowest",
    "Wrong",
    "Faults",
)


def _slowest_refusal(url: str) -> float:
    client, form = Client(url), texts_of(presets()["default"].scenario)
    seconds = []
    for oversized in ({"nx": "1e7"}, {"dt": "1e-15"}, {"dt": "1e-8"}, {"nx": " " * 10**6}):
        began = time.monotonic()
        # A server may hang up on a body that it will not read.
        with suppress(requests.HTTPError, requests.ConnectionError):
            if not client.update(form | oversized, "preview")["controls"]["errors"]:
                raise SystemExit(f"The server accepted {oversized}.")
        seconds.append(time.monotonic() - began)
    return max(seconds)


def _measure(title: str, url: str) -> None:
    lecture(url, 10, 8)  # until every process has loaded its kernels
    rows, notes = [], []
    for clients, seconds in _RUNS:
        record = lecture(url, clients, seconds, seed=clients)
        asked = len(record.previews)
        rows.append(
            [
                str(clients),
                f"{record.pictures_per_second():.2g}",
                f"{sum(map(bool, record.previews)) / asked:.0%}",
                str(len(record.settled)),
                *(f"{record.within(percent):.2f} s" for percent in (50, 95, 100)),
                "{} of {}".format(*record.mismatches()),
                str(len(record.retried + record.lost)),
            ]
        )
        late = not record.within(95) <= TARGET_SECONDS
        if clients == CLASS:
            notes.append(f"95% within {TARGET_SECONDS:g} s: {'MISSED' if late else 'met'}.")
        if troubles := record.troubles():
            notes.append(f"With {clients} clients: {troubles}")
        if late and clients >= CLASS:
            break
    print_table(f"{title}: all drag at once; times are from release", _HEADER, rows)
    notes.append(f"Slowest refusal of an oversized request: {1e3 * _slowest_refusal(url):.0f} ms.")
    print("", *notes, sep="\n")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        with Server(Path(scratch, "local")) as server:
            _measure("One machine, with waitress and the worker pool", server.ready().url)
        with cluster(Path(scratch)) as running:
            _measure("Celery, with two gunicorn workers and Redis", running.webs[0].url)
