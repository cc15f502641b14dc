"""Steps that the server tests share."""

import itertools

import numpy as np

from callbacks.jobs.tasks import Task
from solver import solve
from tests.harness.servers import wait_for
from tests.scenarios import DEFAULT, HEAVIEST, unpacked

_numbers = itertools.count(1)


def fresh(scenario=DEFAULT):
    """A scenario that no store has seen."""
    return scenario.replace(drift=1e-6 * next(_numbers))


def run_task(scenario):
    return Task("run", scenario).to_dict()


def start_heavy(client, scenario=None):
    """Start a long job, and return its handles and first measured progress."""
    handles = client.start(run_task(scenario or fresh(HEAVIEST)))
    return handles, next(news for news in client.follow(handles) if news.get("indicator"))


def wait_until_idle(server, seconds=15):
    wait_for(lambda: server.health()["running"] == 0, "the jobs to stop", seconds)


def assert_shows(reply, scenario):
    assert "fault" not in reply, reply["fault"]
    w = unpacked(reply["scene"]["panels"]["w"]["figure"]["data"][0]["z"])
    np.testing.assert_allclose(w.T, solve(scenario).w[-1], rtol=1e-6)
