"""Finds a step's questions and answers by their labels, so that the answers can be hidden.

A label is a heading, or words such as "**Answer:**" in a paragraph. An answer runs to the next
question, or else to the end of the step, list, quotation or box that it is in.
"""

import math
from dataclasses import dataclass, field

from layouts.lessons.labels import Role, is_task
from layouts.lessons.markdown.boxes import Showing
from layouts.lessons.markdown.tree import Block, folded
from layouts.lessons.questions.parts import (
    NO_HEADING,
    Part,
    asks,
    cut_at_labels,
    heading_label,
    rejoined,
)
from layouts.lessons.questions.warnings import warn_of_open_headings, warn_of_open_solution
from layouts.lessons.report import Report


@dataclass
class QuestionBlocks:
    heading: str
    text: list[Block]
    answer: list[Block] = field(default_factory=list)


class QuestionFinder:
    """For the blocks of one step, or of the introduction, which has no `title`."""

    def __init__(self, blocks: list[Block], report: Report, title: Block | None = None) -> None:
        self._blocks, self._report = blocks, report
        everything = [title, *blocks] if title else blocks
        asking = (each.line for block in everything for each in block.walk() if asks(each))
        self._first_question_line = min(asking, default=math.inf)
        self._is_task = title is not None and is_task(title.text)
        self._has_q = False  # only after "Q:" is "A:" an answer

    def split(self) -> tuple[list[Block], list[QuestionBlocks]]:
        """The blocks before the first question, and then each question with its answer."""
        parts = self._folded(self._labelled(self._blocks, self._is_task), is_inner=False)
        warn_of_open_headings(parts, self._report)
        text: list[Block] = []
        questions: list[QuestionBlocks] = []
        numbered: dict[str, QuestionBlocks] = {}
        current = text
        for part in parts:
            if not (label := part.label):
                current.append(part.block)
                continue
            if label.asks or not questions:
                questions.append(QuestionBlocks(label.name if label.asks else "", []))
                numbered[label.number] = questions[-1]
            question = numbered.get(label.number, questions[-1]) if label.number else questions[-1]
            current = question.text if label.asks else question.answer
            current += part.rest
        self._fold_inner_answers([*text, *(block for each in questions for block in each.text)])
        return text, questions

    def _fold_inner_answers(self, blocks: list[Block]) -> None:
        """An answer inside a list, quotation or box is folded where it stands."""
        follows_answer = False  # an earlier item of this list is an answer
        for block in blocks:
            if not block.children or (block.box and block.box.showing == Showing.FOLDED):
                continue
            first = cut_at_labels(block.children[0], self._report)[0]
            if first.label or first.block.text.rstrip("*_").endswith(("?", "？", "؟")):
                follows_answer = False
            elif follows_answer:
                block.children = [folded(block.line, block.children)]
                continue
            parts = self._labelled(block.children, self._is_task or asks(block))
            if block.kind == "list_item" and parts[0].label:
                follows_answer = not parts[0].label.asks
            block.children = [part.block for part in self._folded(parts, is_inner=True)]
            self._fold_inner_answers(block.children)

    def _labelled(self, blocks: list[Block], in_task: bool) -> list[Part]:
        """The blocks, with paragraphs cut at each label that starts a question or an answer."""
        parts = [part for block in blocks for part in cut_at_labels(block, self._report)]
        self._drop_unasked_answers(parts, is_unanswered=in_task)
        _relabel_answer_keys(parts)
        _drop_unanswered_exercises(parts)
        return rejoined(parts)

    def _folded(self, parts: list[Part], is_inner: bool) -> list[Part]:
        """Fold each inner answer, and each "**Solution.**" with no question before it.

        The first kind runs to the next label, and the second also stops at a heading.
        """
        kept: list[Part] = []
        answer: list[Block] | None = None
        is_example = False
        for part in parts:
            if part.label and not part.label.asks and (is_inner or self._is_unasked_solution(part)):
                answer, is_example = list(part.rest), self._is_unasked_solution(part)
                kept.append(Part(folded(part.block.line, answer, part.label.name)))
            elif answer is None or part.label or (is_example and part.level < NO_HEADING):
                answer = None
                kept.append(part)
            else:
                answer.append(part.block)
        if answer == []:
            advice = "is empty. Indent its text, or it is not hidden."
            self._report.warn(kept[-1].block.line, "The answer", advice)
        return kept

    def _is_unasked_solution(self, part: Part) -> bool:
        is_solution = part.label is not None and part.label.role == Role.SOLUTION
        return is_solution and part.block.line < self._first_question_line

    def _drop_unasked_answers(self, parts: list[Part], is_unanswered: bool) -> None:
        """In notes on equations, "Solution" is often an ordinary heading."""
        for part in parts:
            label, line = part.label, part.block.line
            if not label:
                continue
            if label.asks:
                self._first_question_line = min(self._first_question_line, line)
                self._has_q |= label.is_letter
            elif label.role == Role.MENTION:
                part.label = label if is_unanswered else None
            elif label.role == Role.SOLUTION and label.is_letter:
                part.label = label if self._has_q else None
            elif part.level < NO_HEADING and self._is_unasked_solution(part):
                part.label = None
                warn_of_open_solution(line, self._report)
            if part.label:
                is_unanswered = label.sets_task


def _relabel_answer_keys(parts: list[Part]) -> None:
    """Below the heading "Answers", a lesser label such as "Exercise 2" starts an answer."""
    asked: set[str] = set()
    key: Part | None = None  # the heading of the answer that we are in
    is_key = False  # that heading has nothing of its own before the first lesser label
    previous = None
    for part in parts:
        if key and part.level <= key.level:
            key, is_key = None, False
        if label := part.label:
            is_key |= key is not None and previous is key and not key.rest
            if key and label.asks and (is_key or label.number in asked):
                part.label = label._replace(role=Role.ANSWER)
            elif label.asks and label.number:
                asked.add(label.number)
            elif not label.asks and not key and part.level < NO_HEADING:
                key = part
        previous = part


def _drop_unanswered_exercises(parts: list[Part]) -> None:
    """An "Exercise" is an ordinary heading, unless it has an answer or ends an earlier one."""
    labelled = [(part, part.label) for part in parts if part.label]
    answered = {label.number for _, label in labelled if not label.asks} - {""}
    answer: Part | None = None
    for index, (part, label) in enumerate(labelled):
        if not label.asks:
            answer = part
        elif label.role == Role.EXERCISE or not part.is_bold:
            answer_is_next = any(not later.asks for _, later in labelled[index + 1 : index + 2])
            stands_out = part.level < NO_HEADING or (part.is_bold and label.number)
            ends_answer = answer and stands_out and part.level <= answer.level
            if not (answer_is_next or label.number in answered or ends_answer):
                part.label = None


def answer_steps(sections: list[list[Block]], report: Report) -> list[bool]:
    """For each step, whether all of it is an answer, as "## Solution" after "## Exercise" is."""
    answers: list[bool] = []
    is_asked = False  # the step before poses a question that it does not answer
    is_answer_chapter = False  # we are below a heading such as "# Solutions"
    for section in sections:
        label = heading_label(section[0])
        role = label.role if label and label.name else None
        is_solution = role == Role.SOLUTION
        if section[0].token.tag == "h1":
            is_answer_chapter = False
        answers.append(is_answer_chapter or role == Role.ANSWER or (is_solution and is_asked))
        if is_solution and not answers[-1]:
            warn_of_open_solution(section[0].line, report)
        is_asked = answers[-1]
        for block in (each for top in section for each in top.walk()):
            label = heading_label(block) if block.kind == "heading" else None
            is_answer = label is not None and label.role in (Role.ANSWER, Role.SOLUTION)
            if block.token.tag == "h1":
                is_answer_chapter = is_answer
            is_question = asks(block) or (label is not None and label.asks)
            is_asked = answers[-1] or (not is_answer and (is_asked or is_question))
    return answers
