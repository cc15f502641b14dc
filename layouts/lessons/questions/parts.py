"""Cuts blocks into parts at what look like the labels of questions and answers."""

import re
from dataclasses import dataclass, field

from layouts.lessons.labels import Label, Role, is_task, read_label
from layouts.lessons.markdown.tree import Block
from layouts.lessons.report import Report

_LABEL_IN_TEXT = re.compile(
    r"""(?: ^ | (?<=[?？.。!][ ]) | (?<=[？。]) )  # at the start of a line or a sentence
        [ \t]*+ [^\w\s*]{0,2}? [ ]?  # perhaps an emoji or a bracket
        (?: (?P<mark>\*{1,3}|_{1,2}) (?P<marked>[^*_\n]{1,300}) (?P=mark) (?:[ ]?[:：.])?
          | (?:<(?:[biu]|em|strong)>|\\text(?:bf|it)\{|【) (?P<tagged>[^<}】\n]{1,60})
            (?:</\w+>|[}】]) [:：]?
          | (?P<plain> [^\W\d] [^:：*?.\n]{0,30} (?:\.\d+)* [ ]?[:：] ) )
        | \A (?P<opening> [^\W\d]+ (?:[ ]?\d+(?:\.\d+)*)? (?:\.(?=\s)|\.?$) )  # "Answer." or "Q1."
    """,
    re.MULTILINE | re.VERBOSE,
)
_QUESTION_MARK = re.compile(r"\?(?![\w=])|[？؟]")
NO_HEADING = 7  # the level of a label in a paragraph, below every heading's


@dataclass
class Part:
    """A block or a piece of a paragraph, and the label that it starts with."""

    block: Block
    label: Label | None = None
    rest: list[Block] = field(default_factory=list)  # the block without its label
    is_bold: bool = True  # a label in plain or italic type may be ordinary prose
    is_cut: bool = False  # from the paragraph of the part before it

    @property
    def level(self) -> int:
        return int(self.block.token.tag[1]) if self.block.kind == "heading" else NO_HEADING


def heading_label(heading: Block) -> Label | None:
    text = re.sub(r"(?<![\w\\])([*_]{1,3})([^*_]+)\1", r"\2", heading.text, count=1)
    label = read_label(text, is_heading=True)
    return label if label and label.name.lower() != "a" else None


def asks(block: Block) -> bool:
    """Whether the block itself, leaving aside its children, poses a question or sets a task."""
    if block.box:
        return is_task(block.box.shown_title)
    if block.kind == "heading" and is_task(block.text):
        return True
    return block.kind != "fence" and bool(_QUESTION_MARK.search(block.text))


def cut_at_labels(block: Block, report: Report) -> list[Part]:
    """The block, cut at everything that looks like a label."""
    report.check_time()
    if block.kind == "heading":
        label = heading_label(block)
        rest = [Block("paragraph", block.line, label.rest)] if label and label.rest else []
        return [Part(block, label, rest)]
    starts: list[tuple[re.Match[str], Label]] = []
    for found in _LABEL_IN_TEXT.finditer(block.text if block.kind == "paragraph" else ""):
        report.check_time()
        if label := _label_in_text(found):
            starts.append((found, label))
    if not starts:
        return [Part(block)]
    # Each piece keeps the space before it, so that it can be joined again as it was.
    cuts = [len(block.text[: found.start()].rstrip()) for found, _ in starts]
    parts = [Part(each) for each in block.part(0, cuts[0])]
    for (found, label), start, end in zip(starts, cuts, [*cuts[1:], len(block.text)], strict=True):
        report.check_time()
        (piece,) = block.part(start, end)
        piece.text = block.text[start:end]
        rest = block.part(found.end(), end)
        if label.rest:
            rest = [Block("paragraph", piece.line, f"{label.rest} {block.text[found.end() : end]}")]
        parts.append(Part(piece, label, rest, _is_bold(found), is_cut=bool(parts)))
    return parts


def _label_in_text(found: re.Match[str]) -> Label | None:
    label = read_label(found["marked"] or found["tagged"] or found["plain"] or found["opening"])
    if not label or (label.is_letter and not label.number and ":" not in found[0]):
        return None
    is_first = found.start() == 0
    if not is_first and label.name[:1].islower() and ":" not in (found["marked"] or ""):
        return None  # a word of a sentence, which a line break has put first
    ends_line = found.string[found.end() : found.end() + 1] in "\n"
    is_set_off = ends_line or bool(re.search(r"[:：.]\W*$", found[0]))
    if label.role == Role.MENTION:
        return label if is_first and is_set_off and not found["plain"] else None
    # "*Answer* the following" is a sentence.
    return label if is_set_off or label.number or _is_bold(found) else None


def _is_bold(found: re.Match[str]) -> bool:
    return bool(found["tagged"]) or len(found["mark"] or "") > 1


def rejoined(parts: list[Part]) -> list[Part]:
    """Undo each cut in a paragraph whose label has been dropped."""
    kept: list[Part] = []
    for part in parts:
        if part.label or not part.is_cut:
            kept.append(part)
            continue
        earlier = kept[-1]
        earlier.block.text += part.block.text
        if earlier.rest:
            earlier.rest[-1].text += part.block.text
        elif earlier.label:
            earlier.rest = part.block.part(0)
    return kept
