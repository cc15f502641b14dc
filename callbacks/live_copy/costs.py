"""What a set-up's pictures will cost, foreseen from the one at its starting values."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from callbacks.jobs.limits import check_limits
from callbacks.jobs.task import compute_task
from callbacks.live_copy.outline import CopyError, SetUp
from callbacks.live_copy.pictures import picture_at, settings_at
from callbacks.prefetch.codec import pack_picture
from callbacks.update.result_source import ResultSource
from layouts.figures.encoding import MOST_SHOWN
from layouts.inputs.form import read_form
from layouts.messages import Controls, Slider
from layouts.views.base.spec import Task
from solver import Scenario, ScenarioError
from solver.analysis.effort import expected_work
from solver.analysis.stopwatch import Stopwatch
from solver.solution import OnProgress

_WORK_A_SECOND = 7e8  # plain node updates, on the small grids of sliders
_DRAWING_SECONDS = 0.015
_SURELY_LOADED = 30.0  # seconds: a picture that takes longer is not timed a second time


class Growth(NamedTuple):
    """Of a picture at one stop, over the one at the start."""

    work: float
    size: float


@dataclass(frozen=True)
class Sample:
    """The picture at the starting values."""

    set_up: SetUp
    sliders: list[str]  # those that apply to it
    frames: Slider | None  # its view's first slider
    size: int  # bytes
    fixed_seconds: float
    marching_seconds: float  # the part that grows with nodes and steps

    def growth(self, name: str, stop: str) -> Growth | None:
        """None where there is no run, only a message."""
        scenario = read_form(settings_at(self.set_up, {name: stop})[0].form).scenario
        if scenario is None:
            return None
        try:
            check_limits(scenario)
        except ScenarioError:
            return None
        start = self.set_up.scenario
        return Growth(_work(scenario) / _work(start), (1 + _drawn(scenario) / _drawn(start)) / 2)


def sample_of(set_up: SetUp, on_progress: OnProgress) -> Sample:
    supply = _TimedSource(on_progress)
    reply = picture_at(set_up, {}, supply)
    controls = reply.controls or Controls()
    if reply.content is None:
        raise CopyError(set_up.place + " ".join(controls.errors.values()))
    fixed, marching = supply.fixed, supply.marching
    if fixed + marching < _SURELY_LOADED:  # the first time may have loaded kernels
        again = _TimedSource(on_progress)
        picture_at(set_up, {}, again)
        fixed, marching = min(fixed, again.fixed), min(marching, again.marching)
    return Sample(
        set_up,
        sliders=[name for name in controls.shown if name not in controls.barred],
        frames=next(iter(reply.content.sliders), None),
        size=len(pack_picture(reply)),
        fixed_seconds=fixed + _DRAWING_SECONDS,
        marching_seconds=marching + _work(set_up.scenario) / _WORK_A_SECOND,
    )


class _TimedSource(ResultSource):
    """Times all but the scheme's own run, whose work is known even if it diverges at once."""

    def __init__(self, on_progress: OnProgress) -> None:
        super().__init__(compute=partial(compute_task, on_progress=on_progress))
        self.fixed = self.marching = 0.0

    def __call__(self, task: Task) -> Any:
        stopwatch = Stopwatch()
        result = super().__call__(task)
        seconds = stopwatch.seconds()
        if task.scenario.scheme.method == "precise" or not task.kind.marches:
            self.fixed += seconds
        elif task.kind.name != "run":
            self.marching += seconds
        return result


def _work(scenario: Scenario) -> float:
    """The precise method counts as a small run."""
    return 5e7 if scenario.scheme.method == "precise" else expected_work(scenario)


def _drawn(scenario: Scenario) -> int:
    return math.prod(min(count, MOST_SHOWN) for count in (scenario.shape[0], scenario.shape[-1]))
