"""Finds a step's questions and answers by their labels, so that the answers can be hidden."""

import re
from dataclasses import dataclass, field

from layouts.lessons.labels import Label, Role, read_label
from layouts.lessons.markdown.boxes import Box, Showing
from layouts.lessons.markdown.tree import Block, boxed
from layouts.lessons.report import Report

# Emphasis at the start of a line or after a sentence, or a line's words up to a colon.
_LABEL_IN_TEXT = re.compile(
    r"(?:^|(?<=[?？.。!] )|(?<=[？。]))[ \t]*+[^\w\s*]{0,2} ?"
    r"(?:(?P<mark>\*{1,3}|_{1,2})(?P<marked>[^*_\n]{1,300})(?P=mark)(?P<stop> ?[:：.])?"
    r"|<(?:b|strong)>(?P<tagged>[^<\n]{1,60})</(?:b|strong)>[:：]?"
    r"|(?P<plain>[^\W\d][^:：*?.\n]{0,30}(?:\.\d+)* ?[:：]))",
    re.MULTILINE,
)


@dataclass
class Asked:
    heading: str
    number: str
    text: list[Block]
    answer: list[Block] = field(default_factory=list)


@dataclass
class _Item:
    """A block, and the label that it starts with."""

    block: Block
    label: Label | None = None
    rest: list[Block] = field(default_factory=list)  # the block without its label
    is_faint: bool = False  # the label is in plain or italic type, so it may be ordinary prose
    continues: bool = False  # the block was cut from the paragraph before it


def split_questions(blocks: list[Block], report: Report) -> tuple[list[Block], list[Asked]]:
    """The blocks before the first question, and then each question with its answer."""
    items = _labelled(blocks, report, follows_question=False)
    _warn_of_open_headings(items, report)
    text: list[Block] = []
    questions: list[Asked] = []
    numbered: dict[str, Asked] = {}
    current, is_hidden = text, False
    for item in items:
        if label := item.label:
            is_hidden = not label.asks
            if label.asks or not questions:
                questions.append(Asked(label.name if label.asks else "", label.number, []))
                numbered[label.number] = questions[-1]
            asked = numbered.get(label.number, questions[-1]) if label.number else questions[-1]
            current = asked.answer if is_hidden else asked.text
        current += item.rest if label else [item.block]
    _fold_inner_answers(text, report, follows_question=False)
    for asked in questions:
        _fold_inner_answers(asked.text, report, follows_question=True)
    return text, questions


def heading_label(heading: Block) -> Label | None:
    text = re.sub(r"(?<![\w\\])([*_]{1,3})([^*_]+)\1", r"\2", heading.text, count=1)
    label = read_label(text, is_heading=True)
    return label if label and label.name.lower() != "a" else None


def _fold_inner_answers(blocks: list[Block], report: Report, follows_question: bool) -> None:
    """An answer inside a list, quotation or box is folded there, up to the next question."""
    for block in blocks:
        if block.children and not (block.box and block.box.showing == Showing.FOLDED):
            title = read_label(block.box.title or block.box.default_title) if block.box else None
            is_asked = follows_question or bool(title and title.asks)
            children: list[Block] = []
            current = children
            for item in _labelled(block.children, report, is_asked):
                if item.label and not item.label.asks:
                    box = Box(["folded"], item.label.name)
                    children.append(boxed(box, item.block.line, current := list(item.rest)))
                else:
                    current = children if item.label else current
                    current.append(item.block)
            block.children = children
            _fold_inner_answers(children, report, is_asked)
        follows_question = follows_question or _is_question(block)


def _labelled(blocks: list[Block], report: Report, follows_question: bool) -> list[_Item]:
    """The blocks, with paragraphs cut at each label that really starts a question or an answer."""
    items = [item for block in blocks for item in _candidates(block, report)]
    _drop_ordinary_solutions(items, follows_question)
    _drop_ordinary_exercises(items)
    kept: list[_Item] = []
    for item in items:
        if item.continues and not item.label:  # it was cut for nothing
            earlier = kept[-1]
            earlier.block.text += item.block.text
            if earlier.rest:
                earlier.rest[-1].text += item.block.text
            elif earlier.label:
                earlier.rest = item.block.part(0)
        else:
            kept.append(item)
    return kept


def _candidates(block: Block, report: Report) -> list[_Item]:
    report.check_time()
    if block.kind == "heading":
        label = heading_label(block)
        rest = [Block("paragraph", block.line, label.rest)] if label and label.rest else []
        return [_Item(block, label, rest)]
    starts: list[tuple[re.Match[str], Label]] = []
    for found in _LABEL_IN_TEXT.finditer(block.text if block.kind == "paragraph" else ""):
        report.check_time()
        label = read_label(found["marked"] or found["tagged"] or found["plain"])
        if label and (len(label.name) > 1 or not label.name.isascii() or ":" in found[0]):
            starts.append((found, label))
    if not starts:
        return [_Item(block)]
    # Each piece keeps the space before it, so that it can be joined again as it was.
    cuts = [len(block.text[: found.start()].rstrip()) for found, _ in starts]
    items = [_Item(each) for each in block.part(0, cuts[0])]
    for (found, label), start, end in zip(starts, cuts, [*cuts[1:], len(block.text)], strict=True):
        report.check_time()
        (piece,) = block.part(start, end)
        piece.text = block.text[start:end]
        rest = block.part(found.end(), end)
        if label.rest:
            rest = [Block("paragraph", piece.line, f"{label.rest} {block.text[found.end() : end]}")]
        is_faint = bool(found["plain"]) or found["mark"] in ("*", "_")
        is_label = re.search(r"[:：.]\W*$", found[0]) or not rest or label.number
        # "*Answer* the following" is a sentence.
        kept = label if is_label or not is_faint else None
        items.append(_Item(piece, kept, rest, is_faint, continues=bool(items)))
    return items


def _drop_ordinary_solutions(items: list[_Item], follows_question: bool) -> None:
    """A "Solution" is an answer only after a question, and "A:" only after "Q:"."""
    last_question = ""
    previous: Block | None = None
    for item in items:
        label = item.label
        if label and label.role == Role.SOLUTION:
            is_asked = follows_question or (previous is not None and _is_question(previous))
            if not is_asked or (label.name.lower() == "a" and last_question[:1].lower() != "q"):
                item.label = None
        elif label:
            follows_question, last_question = True, label.name
        previous = item.block
        follows_question = follows_question or (bool(previous.box) and _is_question(previous))


def _drop_ordinary_exercises(items: list[_Item]) -> None:
    """An "Exercise" is a question if it has an answer, or is the heading after an answer."""
    labelled = [(item, item.label) for item in items if item.label]
    answered = {label.number for _, label in labelled if not label.asks} - {""}
    answer: Block | None = None
    for index, (item, label) in enumerate(labelled):
        if not label.asks:
            answer = item.block
        elif label.role == Role.EXERCISE or item.is_faint:
            answer_is_next = any(not later.asks for _, later in labelled[index + 1 : index + 2])
            is_answered = answer_is_next or label.number in answered
            is_heading = item.block.kind == "heading" and answer is not None
            ends_answer = is_heading and answer and item.block.token.tag <= answer.token.tag
            if not (is_answered or ends_answer or (answer and label.number)):
                item.label = None


def _is_question(block: Block) -> bool:
    """Whether it ends with a question mark, or is a box that holds an exercise."""
    if block.box and (label := read_label(block.box.title or block.box.default_title)):
        return label.asks
    if block.children:
        return _is_question(block.children[-1])
    return block.text.rstrip("*_ \n").endswith(("?", "？", "؟"))


def _warn_of_open_headings(items: list[_Item], report: Report) -> None:
    """A heading after a question that has no hidden answer may be an answer in unknown words."""
    question: Block | None = None
    suspects: list[Block] = []
    mark = 0  # the suspects before this one belong to earlier questions
    heading: Block | None = None
    previous: Block | None = None
    for item in items:
        block = item.block
        label = item.label or (heading_label(block) if block.kind == "heading" else None)
        if label and label.asks:
            is_statement = label.name.lower().startswith("problem") and not label.number
            question, mark = None if is_statement else block, len(suspects)
        elif item.label:
            question = None
            del suspects[mark:]
        elif block.kind == "heading" and block.token.tag != "h1":
            # "### Kysimus", a question, "### Vastus" is such a pair in a language that we lack.
            is_pair = heading and previous and _is_question(previous) and _are_alike(heading, block)
            if (question and len(suspects) == mark) or is_pair:
                suspects.append(block)
        heading, previous = block if block.kind == "heading" else heading, block
    for block in suspects:
        advice = "follows a question and is not hidden. If it starts an answer, call it Answer."
        report.warn(block.line, "The heading", advice)


def _are_alike(first: Block, second: Block) -> bool:
    """Whether both headings are of one level, and one word with perhaps a number."""
    is_short = all(re.fullmatch(r"\S+(?: [\d.]+)?", block.text) for block in (first, second))
    return is_short and first.token.tag == second.token.tag
