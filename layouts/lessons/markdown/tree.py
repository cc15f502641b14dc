"""A lesson's blocks as a tree, in which each box holds its content.

A box's first and last lines become markers: blocks of the kinds `box_start` and `box_end`. Markers
are then paired, as brackets are.

The text inside a block is not parsed yet, so later stages can still cut a paragraph in two.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from markdown_it.token import Token

from layouts.lessons.labels import is_answer, read_label
from layouts.lessons.markdown.boxes import Box, Showing, read_box, take_options
from layouts.lessons.markdown.parser import PARSER, formula_token
from layouts.lessons.markdown.source import Source, restored
from layouts.lessons.markdown.tags import TagFinder
from layouts.lessons.report import Report

DEEPEST_BOX = 30

_MARKERS = ("box_start", "box_end")
_UNSHOWN = ("myst_target", "myst_line_comment")
_HEADING_ATTRIBUTES = re.compile(r" ?\{(?:-|[#.][^\W\d][^{}]*)\}$")
_CALLOUT = re.compile(r"\[!([\w-]+)\]([-+]?) *(.*)\n?")
_LANGUAGES = re.compile(r"code[\w-]*|sourcecode|r|i?python3?|julia|bash|sh|sql|matlab|octave|toml")


@dataclass
class Block:
    """A paragraph, list, box and so on. Its `kind` is markdown-it's token type without `_open`."""

    kind: str
    line: int  # in the file, counted from 1
    text: str = ""  # Markdown, or the content of a fence
    children: list["Block"] = field(default_factory=list)
    token: Token = field(default_factory=lambda: Token("paragraph_open", "p", 1, block=True))
    box: Box | None = None

    def walk(self) -> Iterator["Block"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def part(self, start: int, end: int | None = None) -> list["Block"]:
        """A stretch of this block's text as a block of its own, or nothing if that is blank."""
        text = self.text[start:end]
        skipped = self.text[: start + len(text) - len(text.lstrip())]
        line = self.line + restored(skipped).count("\n")
        return [replace(self, line=line, text=text.strip())] if text.strip() else []


def folded(line: int, children: list[Block], title: str = "") -> Block:
    return Block("box", line, children=children, box=Box(["folded"], title))


def parse_blocks(source: Source, report: Report, env: dict[str, Any]) -> list[Block]:
    tokens: list[Token] = []
    PARSER.block.parse("\n".join(source.lines) + "\n", PARSER, env, tokens)
    path = [Block("document", 1)]
    for token in tokens:
        parent = path[-1]
        if token.nesting < 0:
            _apply_classes(path.pop())
        elif token.type == "inline":
            is_heading = parent.kind == "heading"
            parent.text = _heading_words(token.content) if is_heading else token.content
        elif token.type not in _UNSHOWN:
            line = source.line_numbers[token.map[0]] if token.map else parent.line
            parent.children.append(_block(token, line))
            path += parent.children[-1:] * token.nesting
    _apply_classes(path[0])
    return _BoxBuilder(report).paired(path[0].children, is_top=True)


def _heading_words(text: str) -> str:
    """Without Pandoc's `{#name .class}`. A class such as `.solution` makes it an answer's label."""
    if not (found := _HEADING_ATTRIBUTES.search(text)):
        return text
    words, classes = text[: found.start()], re.findall(r"\.(\w+)", found[0])
    return f"Answer: {words}" if any(map(is_answer, classes)) and not is_answer(words) else words


def _apply_classes(parent: Block) -> None:
    """Take out each `{: .solution}` among the children, and apply it to its block."""
    lines, parent.children = parent.children, []
    for index, line in enumerate(lines):
        if line.kind != "classes":
            parent.children.append(line)
            continue
        above, below = parent.children[-1:], lines[index + 1 : index + 2]
        candidates = below + above if line.token.meta["is_for_next"] else above + below
        target = next((x for x in candidates if x.kind not in (*_MARKERS, "classes")), None)
        if (
            parent.kind == "blockquote"
            and not below
            and not (target and target.kind == parent.kind)
        ):
            target = parent  # a slip: it is on the quotation's last line, not under it
        if not _give_classes(target, line.text):  # as text, it gets the warning for stray markup
            parent.children.append(Block("paragraph", line.line, f"{{: {line.text}}}"))


def _give_classes(block: Block | None, classes: str) -> bool:
    """A quotation becomes a box. In any other block, only a class that hides it counts.

    Returns False if the classes should hide something, and cannot.
    """
    box = read_box(f"callout {{{classes}}}")
    if block is None:
        return not box.hides
    if block.kind == "heading":
        block.text = _heading_words(f"{block.text} {{{classes}}}")
        return not box.hides or any(map(is_answer, box.kinds))
    if box.hides or (block.kind == "blockquote" and not block.box):
        if block.kind != "blockquote":
            block.children, block.kind, block.text = [replace(block)], "blockquote", ""
        block.box = box
    return True


def _block(token: Token, line: int) -> Block:
    kind = token.type.removesuffix("_open")
    return Block(kind, line, token.content, [], token, token.meta.get("box"))


class _BoxBuilder:
    """Turns each dialect's way of writing a box into a block of the kind `box`."""

    def __init__(self, report: Report) -> None:
        self._report, self._tags = report, TagFinder()

    def paired(self, blocks: list[Block], is_top: bool = False) -> list[Block]:
        """Put what is between two markers into a box.

        Inside another block, a marker without a partner is returned, to be paired further out.
        """
        done: list[Block] = []
        starts: list[Block] = []
        for block in (piece for each in blocks for piece in self._with_markers(each)):
            closes = block.kind == "box_end" and block.token.markup
            if block.kind == "box_start":
                starts.append(block)
                if len(starts) > DEEPEST_BOX:
                    raise ValueError(f"line {block.line}: too many boxes are open. Close them.")
            elif block.kind == "summary" and starts and (box := starts[-1].box) and not box.title:
                box.title = block.text
            elif closes and any(start.token.markup == closes for start in starts):
                while starts[-1].token.markup != closes:
                    self._close(starts, done, is_missing=True)
                self._close(starts, done, is_missing=False)
            elif closes and is_top:
                self._report.warn(block.line, f"The {closes}", "closes nothing.")
            else:
                (starts[-1].children if starts and not closes else done).append(block)
        continued = [] if is_top else [replace(start, children=[]) for start in starts]
        while continued and starts and not starts[-1].children:
            starts.pop()
        while starts:
            self._close(starts, done, is_missing=is_top)
        return done + continued

    def _close(self, starts: list[Block], done: list[Block], is_missing: bool) -> None:
        """End the innermost open box. `is_missing` says that the file has no end for it."""
        start = starts.pop()
        content, end = start.children, len(start.children)
        if is_missing:
            advice = f"is never closed, so it ends with its step. End it with {start.token.markup}."
            self._report.warn(start.line, "The box", advice)
            end = next((n for n, x in enumerate(content) if n and x.token.markup == "##"), end)
        shown = self._shown(replace(start, children=content[:end]))
        (starts[-1].children if starts else done).extend(shown + content[end:])

    def _shown(self, block: Block) -> list[Block]:
        """What stands for a block that may be a box: the box, only its content, or nothing."""
        if not (box := block.box):
            return [block]
        if block.children and not box.title and _is_title(block.children[0], box):
            box.title = block.children.pop(0).text
        if box.showing == Showing.REMOVED:
            return []
        if not box.is_known:
            subject = f"The directive {{{box.kinds[0][:40]}}}"
            self._report.warn(block.line, subject, "is not known, so it is folded.")
        elif box.showing == Showing.FOLDED and not block.children:
            self._report.warn(block.line, "The folded part", "is empty. Is its text outside it?")
        return block.children if box.showing == Showing.PLAIN else [replace(block, kind="box")]

    def _with_markers(self, block: Block) -> list[Block]:
        """The block, and after it the markers of boxes that do not begin and end inside it."""
        self._report.check_time()
        if block.kind == "paragraph":
            return self._cut_at_tags(block)
        if block.kind == "fence":
            return self._shown(_read_fence(block))
        if block.kind in _MARKERS:
            return [block]
        if block.kind in ("heading", "td", "th"):  # it stays one block, with its pieces inside
            pieces = self._cut_at_tags(replace(block, kind="text"))
            if any(piece.kind != "text" for piece in pieces):
                block.text, block.children = "", pieces
        _read_quoted_box(block)
        inner = self.paired(block.children)
        block.children = [child for child in inner if child.kind not in _MARKERS]
        return self._shown(block) + [child for child in inner if child.kind in _MARKERS]

    def _cut_at_tags(self, block: Block) -> list[Block]:
        pieces: list[Block] = []
        position = 0
        for found, token in self._tags.find(block.text):
            self._report.check_time()
            if token:
                pieces += block.part(position, found.start())
                pieces.append(_block(token, block.part(found.start())[0].line))
                position = found.end()
        return pieces + block.part(position) if pieces else [block]


def _read_quoted_box(block: Block) -> None:
    """MkDocs's `??? note`, GitHub's `> [!NOTE]`, and a spoiler."""
    if block.kind == "admonition":
        block.children = [x for x in block.children if x.kind != "admonition_title"]
        kind = "folded" if block.token.markup.startswith("?") else "admonition"
        block.box = Box([block.token.meta["tag"], kind], block.text.strip('"'))
    if block.kind != "blockquote" or not block.children or (block.box and block.box.hides):
        return
    first = block.children[0]
    if first.kind == "paragraph" and (found := _CALLOUT.match(first.text)):
        block.box = Box([found[1].lower(), "folded" if found[2] else "callout"], found[3])
        block.children[:1] = first.part(found.end())
    elif first.kind == "paragraph" and re.match(r"!(?!\[)", first.text):  # >! a spoiler
        first.text = re.sub(r"(?m)^! ?|!<$", "", first.text)
        block.box = Box(["spoiler"])


def _read_fence(block: Block) -> Block:
    """A formula, plain code, or code in a box whose options may fold or remove it."""
    info = block.token.info.strip()
    if not re.match(r"(?i)\{\w|math$", info):
        return block
    box = read_box(info)
    options, text = take_options(block.text)
    if box.kinds == ["math"]:
        tex = re.sub(r"\n\s*\n", r"\\\\", f"{box.title}\n{text}".strip())
        label = options.get("label") or options.get("name", "")
        return _block(formula_token(tex, display=True, label=label), block.line)
    if _LANGUAGES.fullmatch("".join(box.kinds)):
        block.text, box = text, Box([], "", box.options)
    box.options |= options
    return Block("box", block.line, children=[block], box=box)


def _is_title(first: Block, box: Box) -> bool:
    """Whether a box's first block is its title. In most folded boxes, a heading is hidden too."""
    if first.kind != "heading":
        return False
    if box.showing == Showing.FOLDED and "collapse" not in box.options:
        label = read_label(first.text, is_heading=True)
        return label is not None and not label.rest
    return box.showing != Showing.PLAIN
