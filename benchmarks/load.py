"""A class that drags sliders, on one machine and on Celery. It shares the server's cores."""

import tempfile
import time
from contextlib import suppress
from pathlib import Path

import requests

from benchmarks.timing import print_table
from layouts.inputs.form import texts_of
from solver.presets import presets
from tests.harness.client import Client
from tests.harness.lecture import Behaviour, lecture
from tests.harness.servers import Server, cluster

CLASS = 30
_TOGETHER, _APART = "one slider, one lesson step", "no two alike"
# For a class of CLASS: the least new pictures a second, and the time for 95% of final ones.
_TARGETS = {_TOGETHER: (15, 0.3), _APART: (2, 0.5)}
# The kind of class, its size and its seconds. The first finds none of its pictures in the store.
_RUNS = ((_TOGETHER, CLASS, 60), (_APART, 1, 6), (_APART, CLASS, 60), (_APART, 2 * CLASS, 10))
_HEADER = (
    "Class",
    "Clients",
    "Pictures/s each",
    "In the first drag",
    "Previews declined",
    "Final",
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
    lecture(url, 10, 6)  # until every process has loaded its kernels
    rows, notes = [], []
    for kind, clients, seconds in _RUNS:
        behaviour = Behaviour(together=kind == _TOGETHER)
        record = lecture(url, clients, seconds, seed=clients, behaviour=behaviour)
        rows.append(
            [
                kind,
                str(clients),
                *(f"{record.pictures_per_second(first):.1f}" for first in (False, True)),
                f"{sum(map(bool, record.previews))} of {len(record.previews)}",
                str(len(record.finals)),
                *(f"{record.within(percent):.2f} s" for percent in (50, 95, 100)),
                "{} of {}".format(*record.mismatches(500)),
                str(len(record.retried + record.lost)),
            ]
        )
        if clients == CLASS:
            rate, wait = _TARGETS[kind]
            met = record.pictures_per_second() >= rate and record.within(95) <= wait
            verdict = "met" if met else "MISSED"
            notes.append(f"With {kind}, {rate} a second and 95% within {wait:g} s: {verdict}.")
        if troubles := record.troubles():
            notes.append(f"With {kind} and {clients} clients: {troubles}")
    print_table(f"{title}: all drag at once; times are from release", _HEADER, rows)
    notes.append(f"Slowest refusal of an oversized request: {1e3 * _slowest_refusal(url):.0f} ms.")
    print("", *notes, sep="\n")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        with Server(Path(scratch, "local")) as server:
            _measure("One machine, with waitress and the worker pool", server.ready().url)
        with cluster(Path(scratch)) as running:
            _measure("Celery, with two gunicorn workers and Redis", running.webs[0].url)
