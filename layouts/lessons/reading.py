"""From a lesson's Markdown to its title, steps, set-ups and questions."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from markdown_it.token import Token

from layouts.lessons.encoding import lesson_text
from layouts.lessons.lesson import Lesson, Question, Step
from layouts.lessons.markdown import markdown, plain_text
from layouts.lessons.set_up import SetUp, read_set_up
from solver.model.parameter import quoted

_MOST_UNCLOSED = 20  # each costs another pass over the file
_FRONT_MATTER = re.compile(r"---\n(?:[^#\n].*\n|\n)*?---\n")
_INDENTED_SET_UP = re.compile(r"(?im)^[ \t]++(```|~~~) *toml *(\n(?:[^`~\n]*+\n)*?)[ \t]*+\1 *$")
# "Answer", "Question 2: Why?", "Solution (a)", "Answer to question 2"; not "Question of scale".
_LABEL = re.compile(
    r"(question|answer|solution)s?(?: to question)?(?: ?#?(\d+[a-z]?|\(\w+\))| ([a-z]))?"
    r"(?: ?[:：.)–—-]+ ?(.*))?|(answer) .*",
    re.IGNORECASE,
)


def read_lesson(content: bytes, folder: Path) -> Lesson:
    """Raises ValueError if there is no lesson in it, or a step's set-up is wrong."""
    text, guess = lesson_text(content)
    document = _Document(_tidied(text))
    headings = [block for block in document.blocks if block.token.type == "heading_open"]
    # A rule under a line also makes a heading, often by accident.
    starts = [b for b in headings if b.token.markup == "##"] or [
        b for b in headings if b.token.tag == "h2"
    ]
    title = next((block for block in headings if block.token.tag == "h1"), None)
    if not title or not starts or starts[0].first < title.first:
        raise ValueError("it needs a '# Title' line, and below it at least one '## Step'.")
    summary = [b.words for b in document.within(title.end, starts[0].first)]
    for fence in document.set_ups(0, starts[0].first):
        document.warn(fence, "sets nothing up, because it is above the first '## Step'.")
    ends = [block.first for block in starts[1:]] + [len(document.lines)]
    steps = tuple(_step(document, start, end) for start, end in zip(starts, ends, strict=True))
    return Lesson(
        title.words,
        " ".join(filter(None, summary)),
        steps,
        warnings=tuple(filter(None, [guess, *document.warnings])),
        folder=folder,
        references=document.references,
    )


def _tidied(text: str) -> str:
    """Mend what CommonMark would take for prose, and keep every line in its place."""
    if front_matter := _FRONT_MATTER.match(text):
        text = "\n" * front_matter[0].count("\n") + text[front_matter.end() :]
    text = re.sub(r"(?m)^(#+|```|~~~)[\xa0\u3000]", r"\1 ", text)
    text = re.sub(r"(?m)^(```|~~~)[ \xa0]+$", r"\1", text)
    text = re.sub(r"(?im)^(#{3,6})(?=question|answer)", r"\1 ", text)
    return _INDENTED_SET_UP.sub(r" \1toml\2 \1", text)


@dataclass(frozen=True)
class _Block:
    token: Token
    first: int  # its first line, counted from 0
    end: int  # the line after its last
    inline: Token | None  # what a heading or paragraph says

    @property
    def words(self) -> str:
        return plain_text(self.inline) if self.inline else ""


class _Document:
    def __init__(self, text: str) -> None:
        self.lines = text.split("\n")
        self.warnings: list[str] = []
        for _ in range(_MOST_UNCLOSED):
            self._parse()
            unclosed = next(filter(self._is_unclosed, self.fences), None)
            if not unclosed:
                break
            mark = unclosed.token.markup
            self.warn(unclosed, f"is never closed, so it is shown as prose. End it with {mark}.")
            self.lines[unclosed.first] = ""  # or it would swallow the steps below it

    def _parse(self) -> None:
        found: dict[str, Any] = {}
        tokens = markdown().parse("\n".join(self.lines) + "\n", found)
        self.references = found.get("references", {})
        blocks = [
            _Block(token, token.map[0], token.map[1], after if after.type == "inline" else None)
            for token, after in pairwise([*tokens, Token("end", "", 0)])
            if token.map and token.type != "inline"
        ]
        self.blocks = [block for block in blocks if block.token.level == 0]
        self.fences = [block for block in blocks if block.token.type == "fence"]

    def _is_unclosed(self, fence: _Block) -> bool:
        """It runs to the end, or to the closing line of the next block."""
        token = fence.token
        has_closing_line = fence.end - fence.first == token.content.count("\n") + 2
        holds_opening_line = re.search(rf"(?m)^ ?{token.markup}+ *\w", token.content)
        return token.level == 0 and (not has_closing_line or bool(holds_opening_line))

    def within(self, first: int, end: int) -> list[_Block]:
        return [block for block in self.blocks if first <= block.first < end]

    def set_ups(self, first: int, end: int) -> list[_Block]:
        fences = (fence for fence in self.fences if first <= fence.first < end)
        return [f for f in fences if re.match(r"\W*toml\b", f.token.info, re.IGNORECASE)]

    def source(self, first: int, end: int) -> str:
        return "\n".join(self.lines[first:end]).strip("\n").rstrip()

    def warn(self, block: _Block, words: str) -> None:
        self.warnings.append(f"The block on line {block.first + 1} {words}")


def _step(document: _Document, heading: _Block, end: int) -> Step:
    try:
        set_up = _take_set_up(document, heading.end, end)
    except ValueError as error:
        raise ValueError(f"in the step {quoted(heading.words)}, {error}") from None
    parts = _labelled_parts(document, heading.end, end)
    text = document.source(heading.end, parts[0].first if parts else end)
    questions: list[_Asked] = []
    for part, stop in zip(parts, [*(part.first for part in parts[1:]), end], strict=False):
        words = f"{part.opening}\n\n{document.source(part.body, stop)}".strip("\n")
        if part.is_question or not questions:
            questions.append(_Asked(part.number, words if part.is_question else ""))
        if not part.is_question:
            numbered = (each for each in questions if part.number and each.number == part.number)
            next(numbered, questions[-1]).answers.append(words)
    asked = tuple(Question(each.text, "\n\n".join(each.answers)) for each in questions)
    return Step(heading.words, text, questions=asked, **(set_up._asdict() if set_up else {}))


def _take_set_up(document: _Document, first: int, end: int) -> SetUp | None:
    """Read the step's block, and take it out of the prose.

    Only a block that begins its line with ``` is surely meant as one. Another may be an example,
    so a mistake in it is a warning.
    """

    def is_sure(fence: _Block) -> bool:
        return bool(re.fullmatch(r"``` *toml *", document.lines[fence.first], re.IGNORECASE))

    set_up = None
    for fence in sorted(document.set_ups(first, end), key=is_sure, reverse=True):
        if set_up:
            document.warn(fence, "is only shown, because a step has one set-up.")
            continue
        try:
            set_up = read_set_up(fence.token.content, fence.first + 2)
        except ValueError as error:
            if is_sure(fence):
                raise
            document.warn(fence, f"is only shown, because of a mistake: {error}")
        else:
            document.lines[fence.first : fence.end] = [""] * (fence.end - fence.first)
    return set_up


@dataclass
class _Asked:
    number: str
    text: str
    answers: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Part:
    """A question or an answer."""

    is_question: bool
    number: str
    opening: str  # what follows the label on its own line
    first: int
    body: int  # the line at which the rest begins


def _labelled_parts(document: _Document, first: int, end: int) -> list[_Part]:
    """A label is a heading, or bold type that opens a paragraph."""
    parts: list[_Part] = []
    for block in document.within(first, end):
        source = block.inline.content if block.inline else ""
        if block.token.type == "heading_open":
            label, rest = _LABEL.fullmatch(block.words), ""
        elif bold := re.match(r"(?s)\*\*([^*]+)\*\*[:.]?(.*)", source):
            label, rest = _LABEL.fullmatch(bold[1].strip()), bold[2]
            if label and label[5]:  # "**Answer this** before you go on"
                continue
        else:
            continue
        # Only after a question is a "Solution" something to hide.
        if label and (parts or (label[1] or "").lower() != "solution"):
            number = (label[2] or label[3] or "").strip("()").lower()
            opening = f"{label[0] if label[5] else label[4] or ''} {rest}".strip()
            is_question = (label[1] or "").lower() == "question"
            parts.append(_Part(is_question, number, opening, block.first, block.end))
    return parts
