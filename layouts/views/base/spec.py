"""The types that a view's module declares itself with: its options, tasks, panels and drawing."""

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
    """The options that all views share. A view adds its own in a subclass, named `view_…`.

    Links omit defaults, so a released default must never change.
    """

    path = "view"

    view: str = "surfaces"
    # The options that the link or the user set. A view may choose the others for itself.
    named: frozenset[str] = field(default=frozenset(), compare=False)
    # The panels that are enlarged or embedded, with commas between. Empty means all of them.
    focus: str = field(default="", compare=False)
    plots: str = choice("Plots", {"3d": "3D", "map": "Map"})
    t: float | None = optional("t", "The time to go that is shown.")
    x: float | None = optional("Slice at x", "The position that the slices go through.")
    x2: float | None = optional("Slice at x₂", "The second position that the slices go through.")
    r: float | None = optional("Slice at r", "The revenue that the slices go through.")


@dataclass(frozen=True)
class Results:
    """What a view draws from. A result that its task has not delivered is None."""

    run: Run
    truth: Truth | None = None
    study: Any = None
    pinned: Run | None = None
    lacking: str = ""  # a sentence on why the first missing result is missing
    pending: bool = False  # that result is still being computed


@dataclass(frozen=True)
class TaskKind:
    """A kind of slow work. A worker does it and stores the result, a dataclass from `solver`.

    `compute` may raise ScenarioError or SolveError, whose message the view then shows.
    """

    name: str
    label: str
    compute: Callable[["Task", OnProgress], Any]
    # True where it takes only milliseconds. The web process then computes it, and stores nothing.
    instant: Callable[[Scenario], bool] = lambda scenario: False
    previewed: bool = False  # it costs about as much as a run, so a preview may compute it
    marches: bool = True  # it takes the scenario's time steps, so the limits on steps apply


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


# For each field of Results that a view needs: the task that fills it, or why there is none.
Tasks = dict[str, Task | str]


class FrameSlider(NamedTuple):
    """A view's slider, above the plots. It sets the option `name`, such as t, to one of `nodes`."""

    name: str
    nodes: Array
    default: int = -1
    labels: Sequence[str] = ()  # if empty, each is "name = value"


class Download(NamedTuple):
    label: str
    ending: str  # of the file's name, such as "schedule.csv"
    write: Callable[[Results, Any], str]


class Panel(NamedTuple):
    id: str  # its name in links
    title: str
    caption: str
    option: str = ""  # a choice whose buttons are in this panel's menu
    large: bool = False  # it takes the height of two panels
    download: Download | None = None


def over_time(results: Results, options: Options) -> list[FrameSlider]:
    return [FrameSlider("t", results.run.solution.t)]


@dataclass(frozen=True, kw_only=True)
class ViewSpec:
    """One tab of the page. Its functions receive an instance of its `options` class."""

    name: str
    title: str
    panels: tuple[Panel, ...]
    draw: Callable[[Results, Any], ViewContent]
    options: type[Options] = Options
    tools: tuple[str, ...] = ()  # the options and parameters that have a control above the plots
    more_tools: tuple[str, ...] = ()  # the options under More
    task_kinds: tuple[TaskKind, ...] = ()
    tasks: Callable[[Run, Any, Scenario | None], Tasks] = lambda run, options, pinned: {}
    # The time of the frame that the view draws, if it needs no other. A preview keeps only that.
    only_frame: Callable[[Scenario, Any], float | None] = lambda scenario, options: None
    # The sliders above the plots, at most three. A live copy holds the stops of the first.
    sliders: Callable[[Results, Any], list[FrameSlider]] = over_time
    # The tools that do not apply to these results, as "option" or "option=choice".
    hidden: Callable[[Results, Any], Iterable[str]] = lambda results, options: ()
    # The choices that `draw` made for options that nobody set, so that their buttons show pressed.
    chosen: Callable[[Results, Any], Texts] = lambda results, options: {}
    # Whether its tab is shown, given the run and the pinned scenario. An open view's always is.
    listed: Callable[[Run, Scenario | None], bool] | None = None  # None: always
    # Whether it opens in place of the default view for this run.
    takes_over: Callable[[Run], bool] = lambda run: False
