"""Jobs on one machine, through the real callback protocol. Workers are spawned, as on Windows."""

import socket
import stat
import subprocess
import sys
from contextlib import ExitStack

import pytest

from callbacks.jobs.limits import MOST_WAITING, MOST_WORK
from callbacks.jobs.queue import POLL_TIMEOUT_SECONDS, SUBSCRIPTIONS
from callbacks.storage.disk import DiskStore
from layouts.inputs.form import texts_of
from solver.analysis.effort import expected_work
from tests.harness.client import Client
from tests.harness.lecture import lecture
from tests.harness.servers import ROOT, Server, wait_for
from tests.scenarios import HEAVIEST
from tests.server.steps import (
    assert_shows,
    fresh,
    one_worker_taken,
    outcome_of,
    run_task,
    start_heavy,
    wait_until_idle,
    with_open_files,
)


def store_of(server):
    return DiskStore(server.log.parent / "store", 10**9)


def let_pages_sleep(server):
    """As if none had polled for longer than the server waits."""
    store = store_of(server)
    for name, record in store.read_all(SUBSCRIPTIONS).items():
        store.write(SUBSCRIPTIONS, name, record | {"beat": record["beat"] - POLL_TIMEOUT_SECONDS})


def test_a_scenario_is_solved_once_and_then_served_to_anyone(server):
    first, second, scenario = Client(server.url), Client(server.url), fresh()
    assert_shows(first.show(scenario), scenario)
    assert_shows(second.show(scenario), scenario)
    assert (first.jobs_started, second.jobs_started) == (1, 0)


def test_a_subscription_is_dropped_once_its_job_has_ended(server):
    client = Client(server.url)
    client.show(fresh())
    requests = store_of(server).read_all(SUBSCRIPTIONS)
    assert not [name for name in requests if name.startswith(client.page)]


def test_progress_streams_measurements_and_cancel_stops_the_job(server):
    client = Client(server.url)
    _, report = start_heavy(client)
    assert 0 <= report["fraction"] < 1
    assert report["indicator"]["gauges"]["courant"]["status"] == "measured"
    client.start(None)
    wait_until_idle(server, seconds=5)


def test_a_newer_job_supersedes_the_running_one(server):
    client, scenario = Client(server.url), fresh()
    start_heavy(client)
    assert_shows(client.show(scenario), scenario)
    wait_until_idle(server, seconds=5)


def test_pages_share_a_running_job_and_one_cannot_cancel_it_for_the_other(server):
    first, second, scenario = Client(server.url), Client(server.url), fresh(HEAVIEST)
    start_heavy(first, scenario)
    handles, _ = start_heavy(second, scenario)
    assert (server.health()["running"], server.health()["queued"]) == (1, 0)
    first.start(None)
    report = second.follow(handles)
    assert [next(report).get("phase") for _ in range(6)] == ["running"] * 6
    second.start(None)
    wait_until_idle(server, seconds=5)


def test_a_job_stops_when_its_page_sleeps_and_the_page_is_told_to_ask_again(server):
    client, scenario = Client(server.url), fresh(HEAVIEST)
    finished = Client(server.url)
    quick = finished.start(run_task(fresh()))
    handles, _ = start_heavy(client, scenario)
    wait_for(lambda: store_of(server).has(quick["job"].split("-")[1]), "the quick job")
    let_pages_sleep(server)
    wait_until_idle(server, seconds=5)
    assert outcome_of(client, handles) == {"serial": 1, "code": "lapsed", "failure": ""}
    assert outcome_of(finished, quick) == {"serial": 1, "code": "done", "failure": ""}
    start_heavy(client, scenario)
    client.start(None)
    wait_until_idle(server)


def test_the_queue_shows_each_place_and_is_bounded(stalled):
    client, waiting = Client(stalled.url), []
    for number in range(MOST_WAITING + 1):
        client.page = f"{number:016x}"
        waiting.append(client.start(run_task(fresh())))
    assert next(client.follow(waiting[3]))["ahead"] == 3
    assert "The server is busy" in client.finish(waiting[-1])


@pytest.mark.full
@pytest.mark.posix
def test_a_class_is_served_with_256_open_files_while_the_heaviest_allowed_job_runs(start):
    assert expected_work(HEAVIEST) > 0.95 * MOST_WORK
    server = start(with_open_files("-n 256"), HJB_WORKERS="3")
    wait_for(lambda: len(server.workers()) == 3, "every worker")
    processes, scenario = server.family(), fresh()
    with one_worker_taken(server) as ended, ExitStack() as browsers:
        reply = Client(server.url).show(scenario)
        assert not ended and server.health()["running"] >= 1
        assert_shows(reply, scenario)
        for _ in range(30 * 5):  # each keeps five connections beside the one in use
            browsers.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        record = lecture(server.url, clients=30, seconds=1)
    assert not record.troubles() and len(record.finals) >= 30 and record.mismatches(50)[0] == 0
    assert server.family() == processes
    assert "Too many open files" not in server.output()


def test_the_store_is_private_and_bounded_and_an_evicted_result_is_solved_again(small):
    server, first = small, fresh()
    client = Client(server.url)
    query = client.show(first)["query"]
    for _ in range(12):
        client.show(fresh())
    store = server.log.parent / "store"
    assert stat.S_IMODE(store.stat().st_mode) == 0o700
    assert (store / "results" / "results.db").stat().st_size < 3e6
    assert client.http.get(f"{server.url}_export/npz?{query}").status_code == 409
    assert_shows(client.show(first), first)
    assert client.jobs_started == 14


@pytest.mark.full
def test_the_first_start_says_that_it_compiles_and_solves_before_it_is_done(tmp_path):
    with Server(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "kernels"), HJB_WORKERS="1") as server:
        client, scenario = wait_for(lambda: Client(server.url), "the server"), fresh()
        *progress, outcome = client.follow(client.start(run_task(scenario)))
        assert "compiling" in [report.get("workers") for report in progress]
        assert (outcome["failure"], server.health()["workers"]) == ("", "compiling")
        assert_shows(client.update(texts_of(scenario)), scenario)


@pytest.mark.full
def test_no_job_compiles_or_loads_a_kernel():
    script = """
from numba.core.event import install_recorder
from solver import schemes, solve
from solver.kernels import warm_up
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT, EXAMPLE_3_AUTO, RISING
schemes.warm_up("explicit")
# The lock is taken for a load from numba's cache as well as for a compilation.
with install_recorder("numba:compiler_lock") as early:
    for scenario in (DEFAULT.replace(power=1.5), EXAMPLE_3_AUTO, RISING):
        solve(scenario.replace(method="explicit"))
warm_up()
with install_recorder("numba:compiler_lock") as recorder:
    power = DEFAULT.replace(power=1.5, spread=0.01, drift=0.05, method="implicit")
    for scenario in (DEFAULT, EXAMPLE_3_AUTO, RISING, power):
        for view in ("surfaces", "boundaries", "convergence", "strategy"):
            OfflinePage().show(scenario.replace(nx=7, nr=7), view=view)
print(len(early.buffer), len(recorder.buffer))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "0 0", done.stderr
