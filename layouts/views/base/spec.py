"""How a view is declared: its options, panels, slow work and drawing, all in its own module."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from layouts.messages import Texts, ViewContent
from solver import Scenario
from solver.analysis.accuracy import Run, Truth
from solver.arrays import Array
from solver.model.parameter import Parameter, Section, Value, declare
from solver.solution import OnProgress


def choice(label: str, words: Mapping[str, str]) -> Any:
    """An option shown as a row of buttons with these words. The first choice is the default."""
    parameter = Parameter(label=label, help="", default=next(iter(words)), choices=tuple(words))
    return field(default=parameter.default, metadata={"parameter": parameter, "words": words})


def optional(label: str, help: str, when_omitted: str = "auto", **bounds: float) -> Any:
    """An option shown as a typed box, which may be left empty."""
    return declare(label=label, help=help, default=None, when_omitted=when_omitted, **bounds)


@dataclass(frozen=True)
class Options(Section):
    """What all views share. A view adds its own in a subclass, under names no other uses.

    Links omit defaults, so a released default never changes.
    """

    path = "view"

    view: str = "surfaces"
    named: frozenset[str] = field(default=frozenset(), compare=False)  # by the link or the user
    focus: str = field(default="", compare=False)  # the panels in sight, with commas between
    plots: str = choice("Plots", {"3d": "3D", "map": "Map"})
    t: float | None = optional("t", "The time to go that is shown.")
    x: float | None = optional("Slice at x", "The position that the slices go through.")
    x2: float | None = optional("Slice at x₂", "The second position that the slices go through.")
    r: float | None = optional("Slice at r", "The revenue that the slices go through.")


@dataclass(frozen=True)
class Results:
    """The results at hand. `lacking` says why the first of those that a view needs is None."""

    run: Run
    truth: Truth | None = None
    study: Any = None
    pinned: Run | None = None
    lacking: str = ""
    pending: bool = False  # what is lacking is still to be computed


@dataclass(frozen=True)
class TaskKind:
    """A kind of slow work. A worker does it and stores the result, a dataclass from `solver`.

    `compute` may raise ScenarioError or SolveError, whose message the view then shows.
    """

    name: str
    label: str
    compute: Callable[["Task", OnProgress], Any]
    # If so, it takes a few milliseconds and is done for each picture, also while a slider is held.
    instant: Callable[[Scenario], bool] = lambda scenario: False
    previewed: bool = False  # it costs about as much as a run, so it too follows a held slider
    marches: bool = True  # it takes the scenario's own steps, so the limits on those apply


@dataclass(frozen=True)
class Task:
    """One piece of slow work, with everything that its result depends on."""

    kind: TaskKind
    scenario: Scenario
    times: tuple[float, ...] = ()
    options: Mapping[str, Value] = field(default_factory=dict)

    @property
    def frames(self) -> Array:
        return np.array(self.times) if self.times else self.scenario.grid.frame_times()


# By field of Results: the task that fills it, or a sentence on why nothing can.
Tasks = dict[str, Task | str]


class FrameSlider(NamedTuple):
    """A slider over the values of one option."""

    name: str
    nodes: Array
    default: int = -1
    labels: Sequence[str] = ()  # otherwise "name = value"


class Download(NamedTuple):
    label: str
    ending: str  # of the file's name, such as "schedule.csv"
    write: Callable[[Results, Any], str]


class Panel(NamedTuple):
    id: str  # its name in links
    title: str
    caption: str
    option: str = ""  # a choice whose buttons stand in this panel
    large: bool = False  # it takes the height of two panels
    download: Download | None = None


def over_time(results: Results, options: Options) -> list[FrameSlider]:
    return [FrameSlider("t", results.run.solution.t)]


@dataclass(frozen=True, kw_only=True)
class ViewSpec:
    """Each function is given the view's own `options` class."""

    name: str
    title: str
    question: str
    panels: tuple[Panel, ...]
    draw: Callable[[Results, Any], ViewContent]
    options: type[Options] = Options
    tools: tuple[str, ...] = ()  # the options that stand above the plots
    more_tools: tuple[str, ...] = ()  # those that wait behind a click
    task_kinds: tuple[TaskKind, ...] = ()
    tasks: Callable[[Run, Any, Scenario | None], Tasks] = lambda run, options, pinned: {}
    # The one frame that it draws, if it needs no other. A held slider's run then keeps no more.
    only_frame: Callable[[Scenario, Any], float | None] = lambda scenario, options: None
    # The first can be played. There may be none, and at most three.
    sliders: Callable[[Results, Any], list[FrameSlider]] = over_time
    # Tools that do not apply, as "option" or "option=choice".
    hidden: Callable[[Results, Any], Iterable[str]] = lambda results, options: ()
    # The choices to show as pressed, where `draw` departs from an option that nobody named.
    chosen: Callable[[Results, Any], Texts] = lambda results, options: {}
    # When it has a tab, given the run and the pinned scenario. It has one while it is open.
    listed: Callable[[Run, Scenario | None], bool] | None = None  # None: always
    # If so, it opens in place of the default view.
    takes_over: Callable[[Run], bool] = lambda run: False
