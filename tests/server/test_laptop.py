"""The command on a lecturer's or a developer's own machine."""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import requests
from ifaddr import IP, Adapter

from app import Settings
from callbacks.server.addresses import announcement, public_addresses
from callbacks.server.resources import usable_cores
from callbacks.server.web import ConnectionLimits
from callbacks.storage.disk import DiskStore
from tests.harness.servers import ROOT, Server, has_ended, wait_for


def python(*arguments, before="", **environment):
    shell = ["sh", "-c", f'{before} && exec "$0" "$@"'] if before else []
    command = [*shell, sys.executable, *arguments]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True)
    return done.stdout + done.stderr


@pytest.mark.posix
def test_the_soft_limit_on_open_files_is_raised_as_far_as_the_hard_one():
    script = (
        "import resource; from callbacks.server.resources import raise_open_files;"
        "print(raise_open_files(), *resource.getrlimit(resource.RLIMIT_NOFILE))"
    )
    assert python("-c", script, before="ulimit -n 999 && ulimit -Sn 256").split() == [b"999"] * 3


def test_threads_and_connections_fit_in_the_open_files():
    for files in (128, 256, 1024, 4096):
        threads, connections = ConnectionLimits.within(files, workers=6)
        assert threads + 2 * connections + 3 * 6 < files
    assert ConnectionLimits.within(256, workers=6).connections > 2 * 30


@pytest.mark.parametrize(
    ("memberships", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/", {"cpu.max": "1600000 100000"}, 8),
        ("0::/pod/app", {"pod/cpu.max": "300000 100000", "pod/app/cpu.max": "max 100000"}, 3),
        (
            "4:cpu,cpuacct:/docker/1",
            {"cpu/cpu.cfs_quota_us": "50", "cpu/cpu.cfs_period_us": "100"},
            1,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 8),
    ],
)
def test_usable_cores_follow_affinity_and_quota(tmp_path, monkeypatch, memberships, files, cores):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(8)), raising=False)
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (tree | {"proc/self/cgroup": memberships}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n", encoding="utf-8")
    assert usable_cores(tmp_path) == cores


def test_the_default_number_of_workers_follows_the_affinity(monkeypatch):
    monkeypatch.delenv("HJB_WORKERS", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {5}, raising=False)
    assert Settings.from_environment().workers == 2


def test_sqlite_gets_its_options_by_keyword_as_python_3_15_requires(tmp_path, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path, /, **options: connect(path, **options))
    store = DiskStore(tmp_path, 10**6)
    store.write("jobs", "key", {"phase": "queued"})
    assert store.read_all("jobs") == {"key": {"phase": "queued"}}


@pytest.mark.parametrize(
    "database",
    ["results/results.db", "secrets/cache.db", "records/records.db", "pictures/pictures.db"],
)
def test_a_damaged_database_is_closed_before_it_is_deleted(tmp_path, monkeypatch, database):
    rmtree = shutil.rmtree

    def rmtree_as_on_windows(folder):
        if any(Path(file.path).is_relative_to(folder) for file in psutil.Process().open_files()):
            raise PermissionError(13, "The file is being used by another process")
        rmtree(folder)

    (tmp_path / database).parent.mkdir()
    (tmp_path / database).write_bytes(b"not a database" * 100)
    monkeypatch.setattr(shutil, "rmtree", rmtree_as_on_windows)
    store = DiskStore(tmp_path, 10**6)
    store.check()
    store.save_picture("key", b"picture")
    assert store.load_pictures(["key"]) == {"key": b"picture"}


def test_both_commands_are_readable_on_a_console_that_is_not_utf_8():
    sample = "Δt σ₂ λ ≥ −10⁻³ t₀ x² Ā ½"
    said = python("app.py", HJB_WORKERS=sample, PYTHONIOENCODING="ascii")
    assert b"dt sigma2 lambda >= -10^-3 t0 x^2 A 1/2" in said
    said = python("-m", "solver", "solve", "default", "--set", "nx=σ", PYTHONIOENCODING="cp1252")
    assert b"sigma" in said and b"\\u" not in said


def test_others_are_given_an_address_on_a_real_network():
    def adapter(name, *ips):
        return Adapter(name, name, [IP(ip, 24, name) for ip in ips])

    loopback, bridge = adapter("lo", "127.0.0.1", ("::1", 0, 0)), adapter("docker0", "172.17.0.1")
    wifi = adapter("en0", ("fe80::1", 0, 2), ("2001:db8::7", 0, 0), "192.0.2.7")
    adapters = [loopback, bridge, adapter("en1", "169.254.1.1"), wifi]
    assert public_addresses("0.0.0.0", adapters) == ["192.0.2.7"]
    assert public_addresses("::", adapters) == ["2001:db8::7"]
    assert public_addresses("192.0.2.9", adapters) == ["192.0.2.9"]
    assert public_addresses("127.0.0.1", adapters) == []
    assert public_addresses("0.0.0.0", [loopback]) == []
    assert announcement("0.0.0.0", 80, ["192.0.2.7:80"]).splitlines() == [
        "HJB Explorer is at http://127.0.0.1:80/",
        "Others can join at http://192.0.2.7:80/",
    ]
    assert "no one else can join" in announcement("0.0.0.0", 80, [])
    assert announcement("::1", 80, []) == "HJB Explorer is at http://[::1]:80/"


def test_the_command_gives_the_page_the_addresses_that_it_prints(small):
    assert f'"publicHosts":["192.0.2.7:{small.port}"]' in requests.get(small.url).text
    assert f"Others can join at http://192.0.2.7:{small.port}/" in small.log.read_text(
        encoding="utf-8"
    )


@pytest.mark.full
@pytest.mark.posix
def test_debugging_has_the_tools_and_reloads_with_one_pool_at_a_time(tmp_path):
    copy = tmp_path / "source"
    for package in ("callbacks", "layouts", "assets"):
        shutil.copytree(ROOT / package, copy / package)
    shutil.copy(ROOT / "app.py", copy)
    command = [sys.executable, "app.py", "--debug", "--port", "{port}"]
    # The solver stays where it is, with its compiled kernels.
    with Server(tmp_path, command, copy, HJB_WORKERS="1", PYTHONPATH=str(ROOT)) as server:
        page = requests.get(server.ready().url).text
        assert re.search(r'"ui": ?true', page) and '"hot_reload"' in page
        (first,) = server.workers()

        def served():
            page = requests.get(server.url).text
            path = re.search(r"_page/\w+/main\.js", page)
            return requests.get(server.url + path[0]).text if path else page

        before = requests.get(server.url + "_reload-hash").json()
        source, script = copy / "callbacks" / "dash_app.py", copy / "assets" / "js" / "main.js"
        sound = source.read_text("utf-8")
        script.write_text(script.read_text("utf-8") + "// edited", "utf-8")
        wait_for(lambda: served().endswith("// edited"), "the edited script")
        after = requests.get(server.url + "_reload-hash").json()
        assert after["reloadHash"] != before["reloadHash"] and after["hard"]

        source.write_text(sound + "\nslip(", "utf-8")
        wait_for(lambda: "SyntaxError" in served(), "the error's page")
        source.write_text(sound, "utf-8")
        wait_for(lambda: requests.get(server.url).ok, "the reload")
        (second,) = server.ready().workers()
        assert has_ended(first) and second != first

        family = server.family()
        server.process.terminate()
        wait_for(lambda: all(map(has_ended, family)), "the processes to end", 15)
