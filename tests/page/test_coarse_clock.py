"""Work is timed even with Windows's processor clock, which ticks 64 times a second."""

import time

import pytest

from callbacks.live_copy.estimates import _TimedSource
from callbacks.update.preview import Budget
from callbacks.update.result_source import Missing
from layouts.views.base.spec import Task
from layouts.views.base.tasks import RUN, TRUTH
from solver import reference
from solver.analysis import stopwatch
from solver.analysis.accuracy import Run
from solver.analysis.convergence import _tighten, refine_steps
from solver.analysis.stopwatch import Stopwatch
from solver.solution import ignore_progress
from tests.scenarios import DEFAULT

WINDOWS_TICK = 1 / 64
SMALL = DEFAULT.replace(nx=7, nr=7)


@pytest.fixture
def coarse_clock(monkeypatch):
    fine = time.thread_time
    monkeypatch.setattr(time, "thread_time", lambda: fine() // WINDOWS_TICK * WINDOWS_TICK)
    stopwatch._tick_seconds.cache_clear()
    yield
    stopwatch._tick_seconds.cache_clear()


@pytest.mark.parametrize(
    ("worked", "waited", "most"),
    [
        (0.001, 0, 0.001),
        (0.02, 0, 0.02),
        (0.001, 5, 0.001 + WINDOWS_TICK),
        (2.01, 5, 2.01 + WINDOWS_TICK),
    ],
    ids=["under a tick", "over a tick", "short, on a busy machine", "long, on a busy machine"],
)
def test_a_reading_is_exact_on_an_idle_machine_and_within_a_tick_on_a_busy_one(
    monkeypatch, worked, waited, most
):
    monkeypatch.setattr(stopwatch, "_tick_seconds", lambda: WINDOWS_TICK)
    processor = wall = 0.0
    with monkeypatch.context() as clocks:
        clocks.setattr(time, "thread_time", lambda: processor // WINDOWS_TICK * WINDOWS_TICK)
        clocks.setattr(time, "perf_counter", lambda: wall)
        watch = Stopwatch()
        processor, wall = worked, worked + waited
        seconds = watch.seconds()
    assert worked <= seconds <= most


def test_convergence_gives_every_run_a_time_that_a_logarithmic_axis_can_show(coarse_clock):
    truth = reference(SMALL, [SMALL.grid.horizon])
    for runs in (refine_steps(SMALL, "t", truth), _tighten(SMALL, truth, ignore_progress)):
        assert len(runs.seconds) >= 3 and runs.seconds.min() > 0


def test_a_preview_keeps_to_a_budget_shorter_than_a_tick(coarse_clock):
    assert isinstance(Budget(600).compute(Task(RUN, SMALL)), Run)
    assert Budget(1e-9).compute(Task(RUN, SMALL)) == Missing("slow")


def test_the_plan_of_a_live_copy_counts_no_task_as_free(coarse_clock):
    for _ in range(3):  # one of them may happen to span a tick
        source = _TimedSource(ignore_progress)
        source(Task(TRUTH, SMALL))
        assert source.fixed > 0
