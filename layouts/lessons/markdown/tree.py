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

from layouts.lessons.labels import read_label
from layouts.lessons.markdown.boxes import (
    Box,
    Showing,
    attributes,
    chunk_options,
    read_box,
    take_options,
)
from layouts.lessons.markdown.parser import PARSER
from layouts.lessons.markdown.source import Source, restored
from layouts.lessons.report import Report

DEEPEST_BOX = 20

# <details> and its like in Hugo, Jekyll and LaTeX. Code spans match too, so that they are skipped.
_DETAILS = re.compile(
    r"(?<!`)(`++).{1,2000}?\1|\\<"
    r"|(?P<start><details\b[^<>]*>|\{\{[<%] *details\b[^{}]*\}\}|\{% *details\b[^{}]*%\}"
    r"|\\begin\{(?:solution|answer)\})"
    r"|(?P<end></details\s*>|\{\{[<%] */details *[>%]\}\}|\{% *enddetails *%\}"
    r"|\\end\{(?:solution|answer)\})"
    r"|<summary\b[^<>]*>(?P<summary>.{0,2000}?)(?:</summary\s*>|\Z)|(?P<stray></summary\s*>)",
    re.IGNORECASE | re.DOTALL,
)
_FORMATTING = re.compile(r"(?i)</?(?:b|i|u|em|strong|span|font|h\d|p|code)\b[^<>]*>")
_CALLOUT = re.compile(r"\[!([\w-]+)\]([-+]?) *(.*)\n?")
_KRAMDOWN_CLASS = re.compile(r"(?:\A|\n)(\{: *\.[^{}\n]*\}) *\Z")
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
    label: str = ""  # the name by which a reference finds it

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


def boxed(box: Box, line: int, children: list[Block]) -> Block:
    return Block("box", line, children=children, box=box)


def parse_blocks(source: Source, report: Report, env: dict[str, Any]) -> list[Block]:
    tokens: list[Token] = []
    PARSER.block.parse("\n".join(source.lines) + "\n", PARSER, env, tokens)
    builder = _BoxBuilder(report)
    return builder.document(_nested(tokens, source))


def _nested(tokens: list[Token], source: Source) -> list[Block]:
    path = [Block("document", 1)]
    for token in tokens:
        parent = path[-1]
        if token.nesting < 0:
            path.pop()
        elif token.type == "inline":
            parent.text = token.content
        else:
            line = source.line_numbers[token.map[0]] if token.map else parent.line
            kind = token.type.removesuffix("_open")
            block = Block(kind, line, token.content, [], token, token.meta.get("box"))
            parent.children.append(block)
            path += [block] * token.nesting
    return path[0].children


def _marker(kind: str, line: int, closing: str, box: Box | None = None) -> Block:
    return Block(kind, line, token=Token(kind, "", 0, markup=closing), box=box)


class _BoxBuilder:
    """Turns each dialect's way of writing a box into a block of the kind `box`."""

    def __init__(self, report: Report) -> None:
        self._report = report

    def document(self, blocks: list[Block]) -> list[Block]:
        markers = [each for block in blocks for each in self._with_markers(block)]
        return self._finished(self._paired(markers, is_top=True))

    def _with_markers(self, block: Block) -> list[Block]:
        """The block, and around it the markers of boxes that do not begin and end inside it."""
        self._report.check_time()
        if block.kind in ("paragraph", "heading", "td", "th"):
            return self._cut_at_details(block)
        if block.kind == "fence":
            return self._fence(block)
        if block.box and block.kind == "box_start":
            # {solution-start} and {solution-end} are each an empty box, around the real content.
            if re.search(r"\{\w+-start\}", block.token.info):
                return [_marker("box_start", block.line, "-end", block.box), _without_frame(block)]
            if re.search(r"\{\w+-end\}", block.token.info):
                return [_marker("box_end", block.line, "-end"), _without_frame(block)]
        self._read_quoted_box(block)
        inner = [each for child in block.children for each in self._with_markers(child)]
        block.children = self._paired(inner, is_top=False)
        unpaired = [child for child in block.children if child.kind in ("box_start", "box_end")]
        block.children = [x for x in block.children if x.kind not in ("box_start", "box_end")]
        return [block, *unpaired]

    def _cut_at_details(self, block: Block) -> list[Block]:
        """Cut a block's text at the tags of <details>, which may stand anywhere in it."""
        text = block if block.kind == "paragraph" else replace(block, kind="text")
        pieces: list[Block] = []
        position = 0
        for found in _DETAILS.finditer(block.text):
            self._report.check_time()
            if not found.lastgroup:
                continue
            pieces += text.part(position, found.start())
            line, position = text.part(found.start())[0].line, found.end()
            if found["start"]:
                title = "".join(re.findall(r'details +(?:\w+=)?"([^"]*)"', found[0]))
                box = Box(["details"], title * found[0].startswith("{"))
                pieces.append(_marker("box_start", line, "</details>", box))
            elif found["end"]:
                pieces.append(_marker("box_end", line, "</details>"))
            elif found["summary"]:
                pieces.append(Block("summary", line, _FORMATTING.sub("", found["summary"]).strip()))
        if not position:
            return [block]
        pieces += text.part(position)
        if block.kind == "paragraph":
            return pieces
        # A heading or a table's cell stays one block, with the pieces inside it.
        paired = self._paired(pieces, is_top=False)
        unpaired = [piece for piece in paired if piece.kind in ("box_start", "box_end")]
        block.text, block.children = "", [piece for piece in paired if piece not in unpaired]
        return [block, *unpaired]

    def _read_quoted_box(self, block: Block) -> None:
        """MkDocs's `??? note`, GitHub's `> [!NOTE]`, and a quotation with `{: .solution}` below."""
        if block.kind == "admonition":
            block.children = [x for x in block.children if x.kind != "admonition_title"]
            folded = ["folded"] * block.token.markup.startswith("?")
            block.kind = "box"
            block.box = Box([block.token.meta["tag"], "admonition", *folded], block.text.strip('"'))
        if block.kind != "blockquote" or not block.children:
            return
        first, last = block.children[0], block.children[-1]
        if first.kind == "paragraph" and (found := _CALLOUT.match(first.text)):
            kinds = [found[1].lower(), "callout", *["folded"] * bool(found[2])]
            block.kind, block.box = "box", Box(kinds, found[3])
            block.children[:1] = first.part(found.end())
        elif first.kind == "paragraph" and re.match(r"!(?!\[)", first.text):  # >! a spoiler
            first.text = re.sub(r"(?m)^! ?|!<$", "", first.text)
            block.kind, block.box = "box", Box(["spoiler"])
        *_, last = last.walk()
        if last.kind == "paragraph" and (found := _KRAMDOWN_CLASS.search(last.text)):
            last.text = last.text[: found.start()]
            kinds = attributes(found[1]).get("class", "").split()
            block.kind, block.box = "box", Box([*kinds, "callout"])

    def _fence(self, block: Block) -> list[Block]:
        """A formula, or code that its options may fold or remove."""
        info = block.token.info.strip()
        name = "".join(re.findall(r"^\{([\w:-]+)", info)).lower()
        if not name and info.lower() != "math":
            return [block]
        options, rest = take_options(block.text)
        if name in ("", "math"):
            tex = f"{info.partition('}')[2]}\n{rest}".strip()
            label = options.get("label") or options.get("name", "")
            return [Block("formula", block.line, re.sub(r"\n\s*\n", r"\\\\", tex), label=label)]
        is_code = _LANGUAGES.fullmatch(name)
        if not is_code:
            predicate = "is not known, so it is folded and shown as code."
            self._report.warn(block.line, f"The directive {{{name}}}", predicate)
        elif name != "toml":
            block.text = rest
        options = {key: value.lower() for key, value in (options | chunk_options(info)).items()}
        if {options.get("echo"), options.get("include")} & {"false", "f"}:
            return []
        is_folded = not is_code or options.get("code-fold", "false") != "false"
        kinds = ["folded"] if is_folded else []
        return [boxed(Box(kinds, options=options), block.line, [block])]

    def _paired(self, blocks: list[Block], is_top: bool) -> list[Block]:
        """Put what is between two markers into a box.

        Inside another block, a marker without a partner is returned, to be paired further out.
        """
        done: list[Block] = []
        starts: list[Block] = []
        for block in blocks:
            self._report.check_time()
            content = starts[-1].children if starts else done
            closes = block.kind == "box_end" and block.token.markup
            if block.kind == "box_start":
                starts.append(block)
                if len(starts) > DEEPEST_BOX:
                    raise ValueError(f"line {block.line}: too many boxes are open. Close them.")
            elif closes and any(start.token.markup == closes for start in starts):
                while starts[-1].token.markup != closes:
                    self._close(starts, done, is_missing=True)
                self._close(starts, done, is_missing=False)
            elif closes and is_top:
                self._report.warn(block.line, f"The {closes}", "closes nothing.")
            else:
                (done if closes else content).append(block)
        continued = [] if is_top else [_continuation(start) for start in starts]
        if continued and continued[-1].children == starts[-1].children:  # it has no content yet
            starts.pop()
        while starts:
            self._close(starts, done, is_missing=is_top)
        return done + continued

    def _close(self, starts: list[Block], done: list[Block], is_missing: bool) -> None:
        """End the innermost open box. `is_missing` says that the file has no end for it."""
        start = starts.pop()
        content, after = start.children, list[Block]()
        if is_missing:
            advice = f"is never closed, so it ends with its step. End it with {start.token.markup}."
            self._report.warn(start.line, "The box", advice)
            steps = (n for n, block in enumerate(content) if n and block.token.markup == "##")
            end = next(steps, len(content))
            content, after = content[:end], content[end:]
        box = replace(start, kind="box", children=content)
        (starts[-1].children if starts else done).extend([box, *after])

    def _finished(self, blocks: list[Block]) -> list[Block]:
        """Give each box its title, drop what is never shown, and give names to headings."""
        finished: list[Block] = []
        target = ""
        for block in blocks:
            if block.kind == "myst_target":
                target = block.text
            elif block.kind != "myst_line_comment":
                block.label, target = block.label or target, ""
                block.children = self._finished(block.children)
                finished += self._finished_box(block, block.box) if block.box else [_named(block)]
        return finished

    def _finished_box(self, block: Block, box: Box) -> list[Block]:
        if not box.is_known:
            self._report.warn(
                block.line, f"The ::: {box.kinds[0]}", "is not known, so it is folded."
            )
        if {"figure", "image"} & set(box.kinds) and re.search(r"\.\w+$", box.title):
            alt = re.sub(r"[][]", "", box.options.get("alt", ""))
            block.children.insert(0, Block("paragraph", block.line, f"![{alt}](<{box.title}>)"))
            box.title = ""
        elif {"only", "grid", "div", "container"} & set(box.kinds):
            box.options["class"], box.title = box.title, ""
        if block.children and not box.title and _is_title(block.children[0], box):
            box.title = block.children.pop(0).text
        if box.showing == Showing.FOLDED and not block.children:
            self._report.warn(block.line, "The folded part", "is empty. Is its text outside it?")
        block.label = box.label or block.label
        if box.showing == Showing.REMOVED:
            return []
        if box.showing != Showing.PLAIN:
            return [block]
        if "panel-tabset" in box.kinds:
            return _tabs(block.children)
        if block.children and block.label:
            block.children[-1].label = block.label
        return block.children


def _continuation(start: Block) -> Block:
    """The marker that opens a box again, after the list item or quotation in which it began."""
    return replace(start, children=[child for child in start.children if child.kind == "summary"])


def _is_title(first: Block, box: Box) -> bool:
    """Whether a box's first block is its title. In most folded boxes, a heading is hidden too."""
    if first.kind != "heading":
        return first.kind == "summary"
    if box.showing == Showing.FOLDED and "collapse" not in box.options:
        label = read_label(first.text, is_heading=True)
        return label is not None and not label.rest
    return box.showing != Showing.PLAIN


def _tabs(blocks: list[Block]) -> list[Block]:
    """Quarto's tabs, each of which starts with a heading. All but the first are folded."""
    level = next((block.token.tag for block in blocks if block.kind == "heading"), None)
    tabs: list[Block] = []
    current = tabs
    for block in blocks:
        if block.kind == "heading" and block.token.tag == level:
            box = Box(["callout" if current is tabs else "folded"], block.text)
            current = []
            tabs.append(boxed(box, block.line, current))
        else:
            current.append(block)
    return tabs


def _without_frame(block: Block) -> Block:
    """The same start of a box, but of one that shows only its content."""
    return replace(block, box=read_box("div"))


def _named(block: Block) -> Block:
    """Take `{#name}` off the end of a heading."""
    found = re.search(r"\{[#.-][^{}]*\}$", block.text) if block.kind == "heading" else None
    if found and (found[0] == "{-}" or attributes(found[0])):
        block.text = block.text[: found.start()].rstrip()
        block.label = attributes(found[0]).get("id", block.label)
    return block
