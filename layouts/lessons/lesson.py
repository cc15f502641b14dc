"""A lesson as it has been read: its steps, their prose and their questions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from markdown_it.token import Token

from layouts.inputs.view_options import View
from layouts.views.base.spec import Options
from solver import Scenario

Tokens = Sequence[Token]  # parsed Markdown with its formulas typeset, ready for `rendering`


@dataclass(frozen=True)
class Question:
    text: str  # Markdown, as its author wrote it
    answer: str
    heading: str = ""  # such as "Exercise 2"
    text_tokens: Tokens = ()
    answer_tokens: Tokens = ()


@dataclass(frozen=True)
class Step:
    title: str  # plain text
    text: str  # Markdown, as its author wrote it
    scenario: Scenario | None = None
    view: Options = field(default_factory=View)
    sliders: tuple[str, ...] = ()  # the controls that its set-up brings into view
    questions: tuple[Question, ...] = ()
    title_tokens: Tokens = ()
    text_tokens: Tokens = ()
    warnings: tuple[str, ...] = ()  # those of the lesson's warnings that are shown in this step


@dataclass(frozen=True)
class Lesson:
    title: str  # plain text, like the summary
    summary: str
    steps: tuple[Step, ...] = ()
    problem: str = ""  # why its file could not be read
    warnings: tuple[str, ...] = ()  # what its author should fix, though it opens
    folder: Path | None = None  # where its images are
    title_tokens: Tokens = ()
