"""What a lesson is made of. Prose is Markdown, as its author wrote it; titles are plain text."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from layouts.inputs.view_options import View
from layouts.views.base.spec import Options
from solver import Scenario


@dataclass(frozen=True)
class Question:
    text: str
    answer: str


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    scenario: Scenario | None = None
    view: Options = field(default_factory=View)
    sliders: tuple[str, ...] = ()  # the controls that it speaks of
    questions: tuple[Question, ...] = ()


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...] = ()
    problem: str = ""  # why its file could not be read
    warnings: tuple[str, ...] = ()  # what its author should mend, though it opens
    folder: Path | None = None  # where its images are
    references: dict[str, Any] = field(default_factory=dict)  # its links' [label]: definitions
