"""Steps that the server tests share."""

import itertools
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import msgspec
import numpy as np

from callbacks.jobs.task import write_task
from layouts.inputs.form import texts_of
from layouts.views.base.spec import Task
from layouts.views.base.tasks import RUN
from solver import solve
from tests.harness.client import Client
from tests.harness.servers import wait_for
from tests.scenarios import DEFAULT, HEAVIEST, unpacked

_numbers = itertools.count(1)


def fresh(scenario=DEFAULT):
    """A scenario that no store has seen."""
    return scenario.replace(drift=1e-6 * next(_numbers))


def run_task(scenario):
    return msgspec.to_builtins(write_task(Task(RUN, scenario)))


def start_heavy(client, scenario=None):
    """Start a long job, and return its handles and first measured progress."""
    handles = client.start(run_task(scenario or fresh(HEAVIEST)))
    return handles, next(report for report in client.follow(handles) if report.get("indicator"))


@contextmanager
def one_worker_taken(server):
    """A page that asks for one heavy job after another. Yields the outcomes of those that end.

    It polls all the while, as a page does: a job that nobody polls lapses.
    """
    client, outcomes, leaving = Client(server.url), [], threading.Event()

    def keep_asking(handles):
        while True:
            for report in client.follow(handles):
                if leaving.is_set():
                    return client.start(None)
                if "failure" in report:
                    outcomes.append(report)
            handles = client.start(run_task(fresh(HEAVIEST)))

    with ThreadPoolExecutor(1) as pool:
        page = pool.submit(keep_asking, start_heavy(client)[0])
        try:
            yield outcomes
        finally:
            leaving.set()
        page.result()


def outcome_of(client, handles):
    return list(client.follow(handles))[-1]


def wait_until_idle(server, seconds=15):
    wait_for(lambda: server.health()["running"] == 0, "the jobs to stop", seconds)


def assert_shows(reply, scenario):
    assert not reply["fault"], reply["fault"]
    w = unpacked(reply["content"]["panels"]["w"]["figure"]["data"][0]["z"])
    np.testing.assert_allclose(w.T, solve(scenario).w[-1], rtol=1e-6)


def preview(client, scenario, **view):
    """The first reply that is not "busy": a web process loads its kernels on first use."""

    def attempt():
        reply = client.update(texts_of(scenario), "preview", **view)
        return reply["declined"] != "busy" and reply

    return wait_for(attempt, "a preview")


def with_open_files(limit):
    """The server's command, under this option of `ulimit`."""
    return ["sh", "-c", f'ulimit {limit} && exec "$0" app.py --port {{port}}', sys.executable]


def copy_of(url, query):
    """The last response about a live copy: its file, or a refusal."""
    client = Client(url)

    def ended():
        response = client.http.post(f"{url}_copy/{client.page}?{query}")
        return response.status_code != 202 and [response]

    return wait_for(ended, "a live copy")[0]
