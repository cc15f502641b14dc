import _thread
import csv
import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest

from solver import solve
from solver.cli import main
from solver.cli.workers import all_cores
from solver.formats.files import write_scenario
from solver.presets import presets
from tests.harness.servers import ROOT, Service, wait_for
from tests.scenarios import DEFAULT, EXAMPLE_1, read_scenario

COMMAND = [sys.executable, "-m", "solver"]


@pytest.fixture(autouse=True)
def _keep_signal_handler(monkeypatch):
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


def test_solve_writes_the_public_arrays_and_a_summary(tmp_path, capsys):
    assert main(["solve", "example-1", "--out", str(tmp_path / "result.npz")]) == 0
    summary, stored = capsys.readouterr().out, np.load(tmp_path / "result.npz")
    assert all(part in summary for part in ("0.0129 at t = 10", "162.002", "closed form"))
    expected = solve(EXAMPLE_1)
    for name in ("t", "x", "r", "w", "log_loss", "rate"):
        np.testing.assert_array_equal(stored[name], getattr(expected, name))
    assert read_scenario(str(stored["scenario"]).encode()) == EXAMPLE_1


def test_solve_takes_a_file_with_overrides_and_writes_tidy_csv(tmp_path):
    source, out = tmp_path / "mine.toml", tmp_path / "result.csv"
    source.write_text(write_scenario(DEFAULT), encoding="utf-16")
    changes = ["--set", "grid.nx=11", "--set", "Volatility=1/4", "--times", "1", "2,5"]
    assert main(["solve", str(source), *changes, "--out", str(out)]) == 0
    table = np.genfromtxt(out, delimiter=",", names=True)
    expected = solve(DEFAULT.replace(nx=11, volatility=0.25), [1, 2.5])
    np.testing.assert_array_equal(table["w"], expected.w.ravel())
    np.testing.assert_array_equal(table["x"][: 11 * 41 : 41], expected.x)


def test_presets_lists_them_all(capsys):
    assert main(["presets"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(presets())


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["solve", "exmple-1"], 2, "Did you mean 'example-1'"),
        (["solve", "."], 2, "Cannot read"),
        (["solve", "default", "--set", "nx=1"], 2, "from 3 to 5001"),
        (["solve", "default", "--set", "horzion=1"], 2, "Did you mean 'horizon'"),
        (["solve", "default", "--out", "result.txt"], 2, "must end in .npz or .csv"),
        (["solve", "default", "--out", "missing/result.npz"], 1, "Cannot write"),
        (["solve", "example-3", "--out", "result.npz"], 1, "Stopped at t = 0.053"),
        (["sweep", "default", "nx=11:21"], 2, "first:last:count"),
        (["sweep", "default", "low=1,2"], 2, "kind 'mixture'"),
    ],
)
def test_errors_take_one_line_and_leave_no_file(
    arguments, status, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_sweep_keeps_its_order_and_reports_failed_runs(tmp_path):
    out = tmp_path / "table.csv"
    words = ["sweep", "default", "dt=auto,0.0004,0.01", "--out", out]
    done = subprocess.run([*COMMAND, *words], cwd=ROOT, capture_output=True, text=True)
    rows = list(csv.DictReader(out.read_text(encoding="utf-8").splitlines()))
    assert done.returncode == 1 and "1 of 3 runs failed" in done.stderr
    assert [(row["dt"], row["status"][:7]) for row in rows] == [
        ("auto", "ok"),
        ("0.0004", "ok"),
        ("0.01", "Stopped"),
    ]
    exact = -0.5 * 0.5 * 4 / np.tanh(2.5)  # −λκx² coth κT
    assert float(rows[0]["certainty_equivalent"]) == pytest.approx(exact, abs=0.08)


@pytest.mark.posix
def test_an_interrupted_solve_leaves_no_file(tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    words = ["solve", "default", "--set", "dt=1e-8", "--out", str(out / "result.npz")]
    with Service([*COMMAND, *words], tmp_path / "log") as running:
        wait_for(lambda: list(out.iterdir()), "the draft")
        running.process.terminate()
        assert running.process.wait(60) == 130
    assert not list(out.iterdir())


def test_an_interrupt_inside_a_c_callback_is_not_lost(monkeypatch, capsys):
    def loading_kernels(*_, **__):
        ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGTERM))()
        for _ in range(1000):
            time.sleep(0.01)
        raise AssertionError("the interrupt was lost")

    monkeypatch.setattr("solver.cli.commands.solve", loading_kernels)
    assert main(["solve", "default"]) == 130
    assert capsys.readouterr().err == "hjb-solve: Interrupted; nothing was written.\n"


def test_a_sweep_starts_no_more_workers_than_the_cores_it_may_use(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {5}, raising=False)
    with all_cores() as pool:
        assert pool._max_workers == 1


def test_ctrl_c_ends_a_sweep_even_where_it_cannot_end_a_wait(monkeypatch):
    """As on Windows, `interrupt_main` flags the interrupt, and wakes no thread that waits."""
    release, finished = threading.Event(), threading.Event()

    def long_run(_):
        while sys._current_frames()[threading.main_thread().ident].f_code.co_name != "wait":
            time.sleep(0.01)
        _thread.interrupt_main(signal.SIGTERM)
        release.wait(20)
        finished.set()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()  # starting its thread is a wait too
        monkeypatch.setattr("solver.cli.commands.all_cores", lambda: nullcontext(pool))
        monkeypatch.setattr("solver.cli.commands.measure", long_run)
        monkeypatch.setattr("tqdm.tqdm.monitor_interval", 0)
        assert main(["sweep", "default", "nx=11"]) == 130
        assert not finished.is_set()
        release.set()


@pytest.mark.full
def test_workers_end_when_their_command_is_killed():
    code = (
        "import os, time; from solver.cli.workers import all_cores\n"
        "with all_cores() as pool:\n"
        "    print(pool.submit(os.getpid).result(), flush=True); time.sleep(600)"
    )
    command = subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, stdout=subprocess.PIPE)
    worker = int(command.stdout.readline())
    command.kill()
    try:
        command.communicate(timeout=60)  # the worker holds the pipe open while it lives
    except subprocess.TimeoutExpired:
        os.kill(worker, signal.SIGTERM)
        raise
