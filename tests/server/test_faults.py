"""Each fault is caused for real, and must end in words within 15 s."""

import os
import shutil
import signal
import socket
import subprocess
import sys

import psutil
import pytest

from callbacks.storage.disk import DiskStore
from layouts.inputs.form import texts_of
from tests.harness.client import Client
from tests.harness.servers import ROOT, has_ended, wait_for
from tests.scenarios import HEAVIEST
from tests.server.steps import assert_shows, fresh, outcome_of, start_heavy


@pytest.mark.full
def test_a_killed_job_is_tried_once_more_and_then_says_so(start):
    server, heavy, scenario = start(), fresh(HEAVIEST), fresh()
    client, outcomes = Client(server.url), []
    for _ in range(2):
        handles, _ = start_heavy(client, heavy)
        (worker,) = server.workers()
        worker.kill()
        outcomes.append(outcome_of(client, handles))
    assert [outcome["code"] for outcome in outcomes] == ["lapsed", "failed"]  # lapsed: ask again
    assert "stopped unexpectedly twice" in outcomes[1]["failure"]
    assert_shows(client.show(scenario), scenario)


@pytest.mark.full
def test_a_deleted_store_is_made_again_and_health_says_when_it_cannot_be(start, tmp_path):
    server, store = start(), tmp_path / "store"
    client = Client(server.url)
    for scenario in (fresh(), fresh()):
        shutil.rmtree(store)
        assert_shows(client.show(scenario), scenario)
    assert store.stat().st_mode & 0o077 == 0
    shutil.rmtree(store)
    store.write_text("a file in the folder's place", encoding="utf-8")
    health = server.health()
    assert health["status"] == "down" and "File exists" in health["problem"]
    assert "HJB_CACHE_DIR" in client.show(fresh())["fault"]["text"]
    store.unlink()
    assert server.health()["status"] == "ok"
    assert_shows(client.show(scenario), scenario)


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs Linux's prlimit")
@pytest.mark.parametrize("room", [0, 400_000], ids=["no room at all", "no room for a result"])
@pytest.mark.full
def test_a_full_disk_says_so_and_a_retry_works_once_there_is_room(start, room):
    server, scenario = start(), fresh()
    client = Client(server.url)
    for process in server.family():
        process.rlimit(psutil.RLIMIT_FSIZE, (room, psutil.RLIM_INFINITY))
    assert "disk is full" in client.show(scenario)["fault"]["text"]
    for process in server.family():
        process.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY, psutil.RLIM_INFINITY))
    assert_shows(client.show(scenario), scenario)


@pytest.mark.full
def test_a_corrupt_result_is_reported_and_solved_again(start, tmp_path):
    server, scenario = start(), fresh()
    client = Client(server.url)
    key = client.update(texts_of(scenario))["job"]["key"]
    client.show(scenario)
    store = DiskStore(tmp_path / "store", 10**9)
    content = bytearray(store.load(key))
    content[len(content) // 2] ^= 1
    store.save(key, bytes(content))
    reply = client.update(texts_of(scenario))
    assert "damaged" in reply["notice"] and not reply["content"]
    assert_shows(client.show(scenario), scenario)


@pytest.mark.full
def test_a_corrupt_database_is_rebuilt_at_the_start(start, tmp_path):
    (tmp_path / "store" / "results").mkdir(parents=True)
    (tmp_path / "store" / "results" / "results.db").write_text(
        "not a database" * 100, encoding="utf-8"
    )
    scenario = fresh()
    assert_shows(Client(start().url).show(scenario), scenario)


@pytest.mark.parametrize("how", ["Ctrl-C", "kill", "kill -9"])
@pytest.mark.full
@pytest.mark.posix
def test_stopping_the_server_leaves_no_process_behind(start, how):
    server = start()
    if how != "kill -9":
        start_heavy(Client(server.url))
    family = server.family()
    assert len(family) >= 2
    if how == "Ctrl-C":
        os.killpg(server.process.pid, signal.SIGINT)  # a terminal signals the whole group
    else:
        server.process.send_signal(signal.SIGTERM if how == "kill" else signal.SIGKILL)
    assert server.process.wait(15) == (-9 if how == "kill -9" else 0)
    wait_for(lambda: all(map(has_ended, family)), "the processes to end", 15)
    assert "Traceback" not in server.output()


def failed_start(*arguments, **settings):
    command = [sys.executable, "app.py", *arguments]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | settings, capture_output=True, text=True, timeout=60
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    return line


def test_a_port_in_use_gets_one_helpful_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"try --port {port + 1}" in failed_start("--port", str(port))


@pytest.mark.full
def test_a_bad_setting_gets_one_helpful_line(tmp_path):
    (tmp_path / "file").touch()
    assert "HJB_WORKERS must be" in failed_start("--port", "0", HJB_WORKERS="many")
    assert "HJB_CACHE_DIR" in failed_start("--port", "0", HJB_CACHE_DIR=str(tmp_path / "file"))
    assert "begin with redis://" in failed_start("--port", "0", HJB_REDIS_URL="nonsense")


def test_debugging_is_refused_on_anything_but_loopback():
    assert "loopback only" in failed_start("--debug", "--host", "0.0.0.0", "--port", "0")
