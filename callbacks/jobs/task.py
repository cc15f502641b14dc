"""The pieces of work that a page can ask for, and the background callback that does them."""

import hashlib
import json
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

import msgspec

from callbacks.jobs.limits import MOST_FRAMES, check_limits
from layouts.inputs.view_options import View
from layouts.messages import TaskText
from layouts.stability.indicator import indicator
from layouts.views import VIEWS
from layouts.views.base.spec import Need
from layouts.views.base.tasks import RUN, TRUTH
from solver import Scenario, ScenarioError, SolveError
from solver.model.parameter import Value
from solver.solution import OnProgress, Progress

WORK = {work.name: work for work in (RUN, TRUTH, *(w for v in VIEWS.values() for w in v.work))}
_REPORT_SECONDS = 0.08


@dataclass(frozen=True)
class Refusal:
    """The result of a task that cannot succeed, so that it is not tried again."""

    field: str
    problem: str


@dataclass(frozen=True)
class Task:
    """A view's Need, by the name of its work. `options` are View parameters."""

    kind: str
    scenario: Scenario
    times: tuple[float, ...] = ()
    options: Mapping[str, Value] = field(default_factory=dict)

    @classmethod
    def of(cls, need: Need) -> Self:
        return cls(need.work.name, need.scenario, need.times, need.options)

    @classmethod
    def from_dict(cls, sent: Any) -> Self:
        """Read and check a task that has been through a browser."""
        try:
            text = msgspec.convert(sent, TaskText)
        except msgspec.ValidationError as error:
            raise ScenarioError("", f"That is no task: {error}.") from None
        if (
            text.kind not in WORK
            or len(text.times) > MOST_FRAMES
            or not all(0 < t < 1e16 for t in text.times)
            or not set(text.options) <= set(View.parameters())
        ):
            raise ScenarioError("", f"That is no task, or it has over {MOST_FRAMES} frames.")
        task = cls(text.kind, Scenario.from_dict(text.scenario), tuple(text.times), text.options)
        task.check()
        return task

    def check(self) -> None:
        """Refuse what is beyond the server's limits."""
        check_limits(self.scenario, WORK[self.kind].marches)
        self.checked_options  # noqa: B018

    @cached_property
    def checked_options(self) -> dict[str, Any]:
        """In their canonical types: a browser writes 2.0 as 2."""
        known = View.parameters()
        return {name: known[name].checked(name, value) for name, value in self.options.items()}

    def to_text(self) -> TaskText:
        return TaskText(self.kind, self.scenario.to_dict(), list(self.times), self.checked_options)

    def to_dict(self) -> dict[str, Any]:
        return msgspec.to_builtins(self.to_text())

    @cached_property
    def key(self) -> str:
        text = json.dumps([solver_version(), self.to_dict()], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    @property
    def is_plain_run(self) -> bool:
        """Does it need no kernel but the explicit scheme's?"""
        scheme = self.scenario.scheme
        return self.kind == "run" and scheme.method == "explicit" and scheme.boundary != "reference"

    def compute(self, on_progress: OnProgress) -> Any:
        """The result, or a Refusal."""
        need = Need(WORK[self.kind], self.scenario, self.times, self.checked_options)
        try:
            return need.work.compute(need, on_progress)
        except ScenarioError as error:
            return Refusal(error.field, error.problem)
        except SolveError as error:
            return Refusal("", str(error))


def perform(set_progress: Callable[[Any], None], request: dict[str, Any]) -> Any:
    """The background callback. Its manager stores what it returns and tells the page."""
    task = Task.from_dict(request["task"])
    # The first report waits too: a quick run is over before anyone could read it.
    reported = time.monotonic() if task.kind == "run" else -math.inf

    def report(progress: Progress) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _REPORT_SECONDS:
            reported = time.monotonic()
            history = progress.history
            live = history and history.t.size and task.kind == "run"
            gauges = indicator(task.scenario, live=history, charts=True) if live else None
            fraction = float(progress.fraction)
            set_progress({"fraction": fraction, "indicator": msgspec.to_builtins(gauges)})

    return task.compute(report)


@cache
def solver_version() -> str:
    """A digest of all the source of a result or a picture, so no change meets an old one."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for folder in ("solver", "layouts", "callbacks"):
        for path in sorted((root / folder).rglob("*.py")):
            digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()
