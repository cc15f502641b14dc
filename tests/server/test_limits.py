"""A browser can send anything."""

import gzip
import pickle
import re
import socket
import tracemalloc
import zlib
from base64 import b64encode

import psutil
import pytest
import requests

from callbacks.jobs.limits import check_limits
from callbacks.storage.encoding import DamagedResultError, unpack
from layouts.inputs.form import texts_of
from solver import ScenarioError
from tests.harness.client import Client
from tests.scenarios import DEFAULT, HEAVIEST
from tests.server.steps import assert_shows, fresh, run_task


def task_with(**grid):
    task = run_task(DEFAULT)
    task["scenario"]["grid"] |= grid
    return task


@pytest.fixture
def capped(small):
    """The small server, while each of its processes may take only 400 MB more."""
    Client(small.url).show(fresh())
    before = {process: process.rlimit(psutil.RLIMIT_AS) for process in small.family()}
    for process, (_, hard) in before.items():
        process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + 400 * 10**6, hard))
    yield small
    for process, limits in before.items():
        process.rlimit(psutil.RLIMIT_AS, limits)


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_AS"), reason="needs Linux's prlimit")
def test_oversized_requests_are_refused_under_a_memory_cap(capped):
    server, client = capped, Client(capped.url)
    oversized = [
        ({"nx": 1e7}, "from 3 to 5001"),
        ({"dt": 1e-15}, "at least 4.9e-09"),
        ({"nx": 5000, "nr": 5000}, "Reduce nx or nr"),
        ({"dt": 1e-8}, "Raise Δt"),
        ({"t_start": 1e-9}, "Raise t₀"),
    ]
    for grid, advice in oversized:
        errors = client.update(texts_of(DEFAULT) | {k: str(v) for k, v in grid.items()})[
            "controls"
        ]["errors"]
        assert advice in " ".join(errors.values())
        (outcome,) = client.follow(client.start(task_with(**grid)))  # at the very first poll
        assert advice in outcome["failure"]

    for route in ("_update", "_track", "_dash-update-component"):
        for body in ("[" * 200_000, '{"a":' * 40_000, '{"a":"\\"","b":' + "[" * 600 + "]" * 600):
            for encoding, words in (("utf-8", "at most 20 levels"), ("utf-16", "UTF-8")):
                sent = body[:100_000].encode(encoding)
                json = {"Content-Type": "application/json"}
                response = requests.post(server.url + route, sent, headers=json)
                assert response.status_code == 400 and words in response.text
    dotted = b64encode(b"a." * 31_000 + b"a=1").decode()
    upload = {"type": "file", "name": "deep", "content": dotted}
    request = {"settings": {"form": texts_of(DEFAULT), "view": {}}, "load": upload}
    assert "nested too deeply" in client._ask(request)["notice"]

    with socket.create_connection(("127.0.0.1", server.port), timeout=10) as connection:
        head = "POST /_dash-update-component HTTP/1.1\r\nHost: x\r\nContent-Length: 10000000000"
        connection.sendall(f"{head}\r\n\r\n".encode())
        assert b" 413 " in connection.recv(200)
    scenario = fresh()
    assert_shows(client.show(scenario), scenario)


def test_two_assets_may_have_41_nodes_a_side_and_more_are_refused_before_memory_is_taken():
    pair = DEFAULT.replace(assets=2, nx=41, nx2=41, nr=41)
    check_limits(pair)
    tracemalloc.start()
    try:
        with pytest.raises(ScenarioError, match="nx × nx2 × nr may be at most 160801") as refusal:
            check_limits(pair.replace(nx2=2001))
        with pytest.raises(ScenarioError, match="Raise Δt, or reduce nx, nx2 and nr"):
            check_limits(pair.replace(dt=2e-6))
        assert tracemalloc.get_traced_memory()[1] < 8 * 41**3
    finally:
        tracemalloc.stop()
    assert refusal.value.field == "grid.nx2"


@pytest.mark.parametrize(
    "task",
    [
        "run",
        {"kind": "run"},
        run_task(DEFAULT) | {"kind": "../run"},
        run_task(DEFAULT) | {"times": [1.0] * 1000},
        run_task(DEFAULT) | {"times": ["1"]},
        run_task(DEFAULT) | {"options": {"seed": -1}},
        run_task(DEFAULT) | {"options": {"self": 1}},
        run_task(DEFAULT) | {"scenario": None},
    ],
)
def test_a_malformed_task_is_refused_in_words(server, task):
    client = Client(server.url)
    failure = client.finish(client.start(task))
    assert "no task" in failure or "must be" in failure


def test_a_compressed_body_is_not_inflated(server):
    response = requests.post(
        server.url + "_dash-update-component",
        data=gzip.compress(b" " * 10**7),
        headers={"Content-Encoding": "gzip", "Content-Type": "application/json"},
    )
    assert response.status_code == 415


def test_scripts_are_compressed_for_those_who_accept_it_and_replies_are_never_mixed_up(server):
    page = requests.get(server.url).text
    scripts = re.findall(r'"/((?:_page|_dash-component-suites)/[^"]+\.js)"', page)
    for path in (scripts[0], scripts[1], scripts[-1], scripts[0]):
        plain = requests.get(server.url + path, headers={"Accept-Encoding": "identity"})
        packed = requests.get(server.url + path, headers={"Accept-Encoding": "gzip, zstd"})
        assert "Content-Encoding" not in plain.headers and packed.content == plain.content
        assert packed.headers["Content-Encoding"] == "gzip"
        assert "Accept-Encoding" in packed.headers["Vary"]
    for nx in (11, 12):
        assert f"nx = {nx}" in requests.get(f"{server.url}_export/toml?v=1&nx={nx}").text


def test_routes_refuse_a_bad_or_oversized_scenario(server):
    for query, words in [
        ("", "no scenario"),
        ("v=1&nx=x", "nx: must"),
        ("nx=999&nr=999", "Reduce"),
    ]:
        response = requests.get(f"{server.url}_export/npz?{query}")
        assert response.status_code == 400 and words in response.text


def test_a_job_ends_at_the_time_limit_and_says_what_to_reduce(small):
    client = Client(small.url)
    handles = client.start(run_task(fresh(HEAVIEST)))
    assert "limit of 2 s. Reduce nx and nr" in client.finish(handles, seconds=15)


def test_the_store_loads_nothing_but_results():
    body = pickle.dumps(print)
    with pytest.raises(DamagedResultError):
        unpack(zlib.crc32(body).to_bytes(4) + body)
