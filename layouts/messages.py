"""Every message between the page and the server.

The server checks what it receives against these types. `make lint` turns them into TypeScript
types, and checks the page's scripts against those.
"""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

Texts = dict[str, str]  # parameters by name, as typed
Figure = dict[str, Any]


class Message(Struct, rename="camel", forbid_unknown_fields=True):
    pass


class Fix(Message):
    """A button that changes parameters or view options in one click."""

    label: str
    changes: Texts
    searches: bool = False  # its changes are yet to be found: it sends LoadAccuracyFix


class Gauge(Message):
    value: str
    status: str  # how it was found, or how it compares with its limit
    share: float | None = None  # of its limit, if it is drawn as a bar
    exact: str = ""  # the value with more digits, for "Why?"


class Indicator(Message):
    state: Literal["good", "warn", "bad"]
    verdict: str
    reason: str
    fix: Fix | None
    gauges: dict[str, Gauge]
    dt_limit: float | None = None  # the Δt at which the Courant number reaches 1
    charts: dict[str, Figure] = {}  # "history" and "slopes", if asked for
    automatic_steps: list[float] = []  # the shortest and the longest, unless Δt is fixed


class TextTable(Message):
    head: list[str]
    rows: list[list[str]]


class PanelContent(Message):
    """A panel's figure or table, and a remark. With neither, the remark takes their place."""

    figure: Figure | None
    note: str = ""  # beside the title, so about 30 characters at most: "Largest: 0.0218"
    table: TextTable | None = None
    title: str = ""  # if given, this and `caption` replace those of the Panel
    caption: str = ""
    click: tuple[str, ...] = ()  # the options that a click sets to its place on the two axes
    pending: bool = False  # its result is still to be computed
    detail: str = ""  # the remark in full sentences, shown on a click on the note

    @property
    def remark(self) -> str:
        """The whole remark, for where there is room."""
        return self.detail or self.note


class ViewContent(Message):
    """A view at one position of its sliders. Panels that it leaves out are hidden."""

    answer: str  # the headline above the plots
    panels: dict[str, PanelContent]
    fix: Fix | None = None
    alarm: bool = False  # the headline and the plots are marked as a failure
    pending: bool = False


class Slider(Message):
    name: str  # of the option that it sets
    values: list[str]
    labels: list[str]
    index: int


class ViewReply(ViewContent, kw_only=True):
    view: str  # the name of the view shown, which may differ from the one asked for
    sliders: list[Slider]
    summary: str  # of the run, for the status line
    tabs: list[str]
    hidden: list[str]  # tools that do not apply, as "option" or "option=choice"
    chosen: Texts = {}  # what is really shown of options that were left to the view


class Settings(Message):
    """All that the user has set. The server keeps none of it."""

    form: Texts
    view: Texts  # only the options that were named
    pin: Texts | None = None
    page: Texts = {}  # lesson, step, focus, embed, sliders, present


class LoadLink(Message, tag="link"):
    query: str


class LoadPreset(Message, tag="preset"):
    name: str


class LoadFile(Message, tag="file"):
    name: str
    content: str  # base 64


class LoadLesson(Message, tag="lesson"):
    name: str
    step: int


class LoadAccuracyFix(Message, tag="accuracy-fix"):
    """Settings that make the picture accurate. Until they are found, the reply names the job."""


Load = LoadLink | LoadPreset | LoadFile | LoadLesson | LoadAccuracyFix


class Request(Message):
    """The page asks for the picture of its settings.

    "final" looks only in the store. While a slider is held, "preview" also solves if that is
    quick, and "forecast" wants the indicator alone.
    """

    settings: Settings
    mode: Literal["final", "preview", "forecast"] = "final"
    load: Load | None = None
    moved: str = ""  # the control just used; other values may be adjusted to suit it
    flat: bool = False  # the browser has no WebGL
    charts: bool = False  # "Why?" is open
    build: str = ""  # of the page's scripts


class TaskText(Message):
    """A Task as JSON, which the page passes on to the background callback."""

    kind: str
    scenario: dict[str, Any]
    times: list[float]
    options: dict[str, float | int | str | None]


class Job(Message):
    key: str
    task: TaskText
    label: str


class Point(Message):
    x: float
    y: float


class PlotAxis(Message):
    first: float
    last: float
    ticks: dict[str, float]
    step: float | None = None  # by which a point moves. With none, the axis is logarithmic.


class CurvePlot(Message):
    """The small plot in the sidebar on which a curve is drawn."""

    x: PlotAxis
    y: PlotAxis
    window: list[float]  # the range of x that is shaded
    # As shares of the plot's size. Empty if straight pieces join the points.
    line: list[list[float]]
    points: list[Point]  # a curve's own, or those of a curve that follows the utility
    point_counts: list[int]  # the fewest and the most


class Controls(Message):
    """The state of the controls: which are shown or disabled, and the messages beside them."""

    errors: Texts = {}
    notes: Texts = {}  # on values that were adjusted to suit another control
    shown: list[str] = []
    disabled: Texts = {}  # why a "parameter" or a "parameter=choice" is not available
    numbers: Texts = {}  # for the sliders, since a box may say "1/4"
    curves: dict[str, CurvePlot] = {}  # by the name of their control
    stops: dict[str, list[str]] | None = None  # in a live copy, the only ones with a picture


class LessonPlace(Message):
    steps: int
    sliders: list[str]  # the controls that this step speaks of


class Fault(Message):
    code: Literal["refused", "store", "internal", "outdated", "offline", "job"]
    text: str


class Reply(Message):
    """The server's reply to a Request. With a `fault`, only some of its fields are filled in."""

    settings: Settings | None = None
    notice: str = ""
    controls: Controls | None = None
    lesson: LessonPlace | None = None
    query: str = ""  # the scenarios' part of the address
    file_name: str = ""
    indicator: Indicator | None = None
    content: ViewReply | None = None
    fixes: list[Fix] = []  # if the run is refused, changes that give a picture
    job: Job | None = None  # to compute the first result that the store lacks
    declined: Literal["", "busy", "costly", "slow"] = ""  # why a preview has no content
    fault: Fault | None = None
    version: str = ""  # of the server's code


class PrefetchRequest(Message):
    """Asks for the pictures at these stops of the slider that `request` says was moved."""

    request: Request
    stops: Annotated[list[Annotated[str, Meta(max_length=40)]], Meta(max_length=256)]


class PrefetchResponse(Message):
    """Lists the packed pictures that follow it. One of size 0 is too costly to make ahead."""

    stops: list[str]
    sizes: list[int]
    busy: bool  # no worker can be spared for the others


class JobRequest(Message):
    """Asks the background callback for a task. With no task, it cancels the page's job."""

    page: str
    serial: int
    task: TaskText | None


class JobProgress(Message):
    """The background callback's progress."""

    serial: int
    phase: Literal["queued", "running"]
    ahead: int = 0
    workers: Literal["starting", "compiling", "ready", "missing"] = "ready"
    fraction: float | None = None
    indicator: Indicator | None = None


class JobResult(Message):
    """How the page's job ended. After "lapsed" the page asks again."""

    serial: int
    code: Literal["done", "lapsed", "failed"]
    failure: str


class Control(Message):
    label: str
    omitted: str  # what an empty box stands for
    stops: list[str]  # the slider's positions, if it has one
    has_units: bool  # so the slider may be scaled to reach a value in other units
    shareable: bool  # once the user has used it, embeds, live copies and Present include it


class Config(Message):
    """What the scripts need to know of the declarations."""

    base: str  # the path under which the server is reached
    build: str
    plotly: str
    controls: dict[str, Control]
    view_defaults: Texts
    templates: dict[str, Any]
    graph: dict[str, Any]
    largest_file: int
    public_hosts: list[str]
    is_copy: bool = False


class CopiedSetUp(Message):
    """A link's pictures in a live copy, or a step's."""

    settings: Settings  # at the start
    stops: dict[str, list[str]]
    frames: Slider | None  # the view's own slider, at the starting values
    # Packed, in base 64: each combination of stops, the last slider's fastest, then the frames.
    pictures: list[str]


class Copy(Message):
    """The data in a live copy's file, which its scripts read instead of asking a server."""

    config: Config
    page: Texts
    set_ups: list[CopiedSetUp]
    steps: list[str]  # a lesson's, as HTML
    set_up_of_step: list[int]
