"""Warns of headings that are in sight, though they may start an answer."""

import re

from layouts.lessons.markdown.boxes import Showing
from layouts.lessons.markdown.tree import Block
from layouts.lessons.questions.parts import Part, asks, heading_label
from layouts.lessons.report import Report


def warn_of_open_solution(line: int, report: Report) -> None:
    advice = "To hide it, call it Answer. To show it, give it a longer title."
    report.warn(line, "The heading", f"follows no question, so it is not hidden. {advice}")


def warn_of_open_headings(parts: list[Part], report: Report) -> None:
    """A heading after a question that has no hidden answer may be an answer in unknown words."""
    suspects: list[Block] = []
    suspect: Block | None = None  # the first heading after the latest question, if that is open
    is_open = is_hidden = False
    heading: Block | None = None  # the latest one
    previous: Block | None = None
    for part in parts:
        block = part.block
        label = part.label or (heading_label(block) if block.kind == "heading" else None)
        if label and label.asks:
            suspects += [suspect] if suspect else []
            suspect, is_open, is_hidden = None, label.sets_task, is_hidden and not part.label
        elif part.label:
            suspect, is_open, is_hidden = None, False, True
        elif block.kind == "heading" and part.level > 1 and not is_hidden:
            if is_open:
                suspect = suspect or block
            elif heading and previous and _look_like_labels(heading, previous, block):
                suspects.append(block)
        elif block.box and block.box.showing == Showing.FOLDED and not suspect:
            is_open = False
        heading, previous = block if block.kind == "heading" else heading, block
    for block in [*suspects, *([suspect] if suspect else [])]:
        advice = "follows a question and is not hidden. If it starts an answer, call it Answer."
        report.warn(block.line, "The heading", advice)


def _look_like_labels(first: Block, between: Block, second: Block) -> bool:
    """Two one-word headings with a question between, as in a language that labels.toml lacks."""
    are_short = all(re.fullmatch(r"\S+(?: [\d.]+)?", block.text) for block in (first, second))
    return are_short and first.token.tag == second.token.tag and asks(between)
