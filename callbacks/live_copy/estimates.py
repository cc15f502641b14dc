"""Estimating the size and work of a set-up's pictures from one sample, at its starting values."""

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

_WORK_PER_SECOND = 7e8  # node updates, on the small grids of sliders
_DRAWING_SECONDS = 0.015
_RETIME_BELOW_SECONDS = 30.0  # a picture that takes longer is not timed a second time


class Growth(NamedTuple):
    """The work and size of the picture at one stop, as multiples of the sample's."""

    work: float
    size: float


@dataclass(frozen=True)
class Sample:
    """The picture at the starting values."""

    set_up: SetUp
    sliders: list[str]  # those of the set-up's sliders that apply to its scenario
    frames: Slider | None  # the view's first slider, which is usually time
    size: int  # bytes
    fixed_seconds: float
    marching_seconds: float  # the part that grows with nodes and steps

    def growth(self, name: str, stop: str) -> Growth | None:
        """The Growth at one stop, or None if its scenario is invalid or beyond the limits."""
        scenario = read_form(settings_at(self.set_up, {name: stop})[0].form).scenario
        if scenario is None:
            return None
        try:
            check_limits(scenario)
        except ScenarioError:
            return None
        start = self.set_up.scenario
        # About half of a picture is text and layout, which do not grow with the grid.
        size = (1 + _nodes_drawn(scenario) / _nodes_drawn(start)) / 2
        return Growth(_work(scenario) / _work(start), size)


def sample_of(set_up: SetUp, on_progress: OnProgress) -> Sample:
    source = _TimedSource(on_progress)
    reply = picture_at(set_up, {}, source)
    controls = reply.controls or Controls()
    if reply.content is None:
        raise CopyError(set_up.prefix + " ".join(controls.errors.values()))
    fixed, marching = source.fixed, source.marching
    if fixed + marching < _RETIME_BELOW_SECONDS:  # the first time may have loaded kernels
        again = _TimedSource(on_progress)
        picture_at(set_up, {}, again)
        fixed, marching = min(fixed, again.fixed), min(marching, again.marching)
    return Sample(
        set_up,
        sliders=[name for name in controls.shown if name not in controls.disabled],
        frames=next(iter(reply.content.sliders), None),
        size=len(pack_picture(reply)),
        fixed_seconds=fixed + _DRAWING_SECONDS,
        marching_seconds=marching + _work(set_up.scenario) / _WORK_PER_SECOND,
    )


class _TimedSource(ResultSource):
    """Times each task but the scheme's run, which may diverge early and so is estimated."""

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
    """The run's node updates. The precise method's are unknown, so it counts as a small run."""
    return 5e7 if scenario.scheme.method == "precise" else expected_work(scenario)


def _nodes_drawn(scenario: Scenario) -> int:
    return math.prod(min(count, MOST_SHOWN) for count in (scenario.shape[0], scenario.shape[-1]))
