"""Reads a lesson's file into its title, steps, set-ups and questions."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from markdown_it.token import Token

from layouts.lessons.encoding import lesson_text
from layouts.lessons.lesson import Lesson, Question, Step
from layouts.lessons.markdown.compiler import Compiler, plain_text
from layouts.lessons.markdown.front_matter import read_front_matter
from layouts.lessons.markdown.parser import formula_token
from layouts.lessons.markdown.source import prepare, restored
from layouts.lessons.markdown.tree import Block, folded, parse_blocks
from layouts.lessons.questions import QuestionBlocks, QuestionFinder, answer_steps
from layouts.lessons.questions.parts import heading_label
from layouts.lessons.report import Report
from layouts.lessons.set_up import SetUp, read_set_up
from solver.model.parameter import quoted

LONGEST_SUMMARY = 300  # characters


def read_lesson(content: bytes, folder: Path) -> Lesson:
    """Raises ValueError if there is no lesson in it, or a step's set-up is wrong."""
    text, encoding_warning = lesson_text(content)
    return replace(_Reader(text).read(encoding_warning), folder=folder)


class _Reader:
    def __init__(self, text: str) -> None:
        self._report = Report()
        self._source = prepare(text, self._report)
        has_round_maths = bool(re.search(r"\\\([^()\n]{0,80}(?:\\[A-Za-z]|[_^=])", text))
        env: dict[str, Any] = {"report": self._report, "has_round_maths": has_round_maths}
        self._compiler = Compiler(self._source, self._report, env)
        self._blocks = self._compiler.take_footnotes(parse_blocks(self._source, self._report, env))

    def read(self, encoding_warning: str) -> Lesson:
        blocks = self._blocks
        yaml = blocks.pop(0).text if blocks and blocks[0].kind == "front_matter" else ""
        front_matter = read_front_matter(restored(yaml))
        title_index, starts = _outline(blocks, has_title=bool(front_matter.title))
        for macro in front_matter.macros:
            self._compiler.passage([Block("formula", 1, token=formula_token(macro, display=True))])
        if title_index is None:
            title, opening = Block("heading", 1, front_matter.title), blocks[: starts[0]]
        else:
            title, opening = blocks[title_index], blocks[title_index + 1 : starts[0]]
            self._read_above_title(blocks[:title_index])
        title_tokens = self._title(title)
        introduction = self._introduction(opening)
        given_summary = self._compiler.inline(front_matter.summary, 1)
        sections = [blocks[start:end] for start, end in pairwise([*starts, len(blocks)])]
        answers = answer_steps(sections, self._report)
        steps = [
            self._step(heading, body, is_answer)
            for (heading, *body), is_answer in zip(sections, answers, strict=True)
        ]
        self._compiler.finish()

        summary = plain_text(given_summary) or _summary(introduction)
        if not _is_only_summary(introduction):
            steps[0] = replace(steps[0], text_tokens=[*introduction, *steps[0].text_tokens])
        everywhere = [encoding_warning] if encoding_warning else []
        warnings = sorted(self._report.warnings)
        of_step: list[list[str]] = [list(everywhere) for _ in steps]
        first_lines = [blocks[start].line for start in starts[1:]]
        for line, warning in warnings:
            of_step[bisect_right(first_lines, line)].append(warning)
        return Lesson(
            plain_text(title_tokens),
            summary,
            tuple(
                replace(step, title=plain_text(step.title_tokens), warnings=tuple(own))
                for step, own in zip(steps, of_step, strict=True)
            ),
            warnings=(*everywhere, *(warning for _, warning in warnings)),
            title_tokens=title_tokens,
        )

    def _title(self, heading: Block) -> list[Token]:
        """Its words and formulas, without emphasis, links or footnotes."""
        tokens = self._compiler.passage([heading])
        kept = ("text", "formula", "code_inline", "softbreak")
        return [token for token in tokens if token.type in kept]

    def _read_above_title(self, blocks: list[Block]) -> None:
        """Macros count there, but nothing is shown."""
        for block in blocks:
            tokens = self._compiler.passage([block])
            if any(token.type == "text" and token.content.strip() for token in tokens):
                self._report.warn(block.line, "The text", "is above the title, and is not shown.")

    def _introduction(self, blocks: list[Block]) -> list[Token]:
        for fence in _set_up_fences(blocks):
            advice = "sets nothing up, because it is above the first '## Step'."
            self._report.warn(fence.line, "The block", advice)
        text, questions = QuestionFinder(blocks, self._report).split()
        for asked in questions:
            text += asked.text
            if asked.answer:
                text.append(folded(asked.answer[0].line, asked.answer))
        return self._compiler.passage(text)

    def _step(self, heading: Block, blocks: list[Block], is_answer: bool) -> Step:
        label = heading_label(heading)
        if is_answer and label and label.rest and not label.asks:  # "## Answer: 42"
            blocks = [Block("paragraph", heading.line, label.rest), *blocks]
            heading = replace(heading, text=label.name or label.rest.split()[0])
        title = self._title(heading)
        try:
            set_up, blocks = self._take_set_up(blocks)
        except ValueError as error:
            raise ValueError(f"in the step {quoted(plain_text(title))}, {error}") from None
        if is_answer:
            text, questions = list[Block](), [QuestionBlocks("", [], blocks)]
        else:
            text, questions = QuestionFinder(blocks, self._report, heading).split()
        return Step(
            "",
            self._markdown(text),
            title_tokens=title,
            text_tokens=self._compiler.passage(text),
            questions=tuple(map(self._question, questions)),
            **(set_up._asdict() if set_up else {}),
        )

    def _question(self, asked: QuestionBlocks) -> Question:
        texts = self._markdown(asked.text), self._markdown(asked.answer)
        tokens = self._compiler.passage(asked.text), self._compiler.passage(asked.answer)
        return Question(*texts, asked.heading, *tokens)

    def _markdown(self, blocks: list[Block]) -> str:
        """What the author wrote for these blocks."""

        def written(block: Block) -> str:
            if block.box or block.kind == "paragraph" or not block.token.map:
                return self._markdown(block.children) or block.text.strip()
            return "\n".join(self._source.lines[slice(*block.token.map)]).rstrip()

        return restored("\n\n".join(map(written, blocks)))

    def _take_set_up(self, blocks: list[Block]) -> tuple[SetUp | None, list[Block]]:
        """The step's set-up, and its blocks without that one.

        Only a block whose line starts with ```toml is surely meant as a set-up. Another may be an
        example, so a mistake in it is a warning.
        """
        lines = self._source.lines

        def is_sure(fence: Block) -> bool:
            line = lines[bisect_left(self._source.line_numbers, fence.line)]
            return bool(re.fullmatch(r"``` *toml *", line, re.IGNORECASE))

        set_up = None
        for fence in sorted(_set_up_fences(blocks), key=is_sure, reverse=True):
            self._report.check_time()
            if set_up:
                reason = "is only shown, because a step has one set-up."
                self._report.warn(fence.line, "The block", reason)
                continue
            try:
                set_up = read_set_up(fence.text, fence.line + 1)
            except ValueError as error:
                if is_sure(fence):
                    raise
                reason = f"is only shown, because of a mistake: {error}"
                self._report.warn(fence.line, "The block", reason)
            else:
                first, end = fence.token.map or (0, 0)
                lines[first:end] = [""] * (end - first)
                blocks = _without(fence, blocks)
        return set_up, blocks


def _outline(blocks: list[Block], has_title: bool) -> tuple[int | None, list[int]]:
    """Where the title and the steps are. `has_title` says that the front matter gives one."""
    headings = [(n, block.token) for n, block in enumerate(blocks) if block.kind == "heading"]
    titles = [n for n, token in headings if token.tag == "h1"]
    # A rule under a line also makes a heading, often by accident.
    starts = [n for n, token in headings if token.markup == "##"]
    starts = starts or [n for n, token in headings if token.tag == "h2"]
    if titles and starts and titles[0] < starts[0]:
        return titles[0], starts
    if has_title and (titles or starts):
        return None, sorted(titles + starts)
    raise ValueError("it needs a '# Title' line, and below it at least one '## Step'.")


def _set_up_fences(blocks: list[Block]) -> list[Block]:
    fences = (each for block in blocks for each in block.walk() if each.kind == "fence")
    return [fence for fence in fences if re.match(r"(?i)\W*toml\b", fence.token.info)]


def _without(unwanted: Block, blocks: list[Block]) -> list[Block]:
    for block in blocks:
        block.children = _without(unwanted, block.children)
    return [block for block in blocks if block is not unwanted]


def _summary(introduction: list[Token]) -> str:
    """The words of the paragraphs and headings that are in no list, table or box."""
    words: list[Token] = []
    depth = 0
    for token in introduction:
        if token.type in ("paragraph_close", "heading_close"):
            words.append(Token("softbreak", "", 0))
        elif token.block and not token.type.startswith(("paragraph", "heading")):
            depth += token.nesting
        elif depth == 0:
            words.append(token)
    summary = plain_text(words)
    return summary if len(summary) <= LONGEST_SUMMARY else summary[: LONGEST_SUMMARY - 1] + "…"


def _is_only_summary(introduction: list[Token]) -> bool:
    """Whether the menu shows all of the introduction. Otherwise the first step starts with it."""
    plain = ("paragraph", "text", "softbreak", "em_", "strong_", "code_inline")
    shown = [token for token in introduction if token.meta.get("mathml") != ""]
    is_plain = all(token.type.startswith(plain) for token in shown)
    return is_plain and len(plain_text(shown)) <= LONGEST_SUMMARY
