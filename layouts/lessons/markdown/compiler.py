"""Parses the text inside blocks, and resolves its formulas, references and footnotes."""

import re
from collections.abc import Iterator
from html import unescape
from itertools import pairwise
from typing import Any

from markdown_it.token import Token

from layouts.lessons.lesson import Tokens
from layouts.lessons.markdown.boxes import Showing
from layouts.lessons.markdown.parser import PARSER
from layouts.lessons.markdown.source import Source, restored
from layouts.lessons.markdown.tree import Block
from layouts.lessons.report import Report
from layouts.lessons.tex import Formula, Typesetter, to_mathml
from layouts.lessons.tex.tokens import TexError

_REFERENCE_ROLES = ("eq", "ref", "numref", "prf:ref", "math:numref")
_WORD_ROLES = ("doc", "term", "index", "abbr")  # their words are shown, without a link
_RIGHT_TO_LEFT = re.compile(r"[\u0590-\u08ff\ufb1d-\ufdcf\ufdf0-\ufefc]")
_LEFTOVERS = {
    "The TeX": r"\\(?:begin|end)\{\w+\*?\}|(?<![\w:.\\])\\[A-Za-z]{2,}|\\[A-Za-z]+(?=\{)|\$\$",
    "The markup": r":::|\{%|\{\{[<%]|\{[#:] ?[.\w-]+|\{\.[a-z][\w-]+",
    "The footnote": r"\[\^[\w-]+\]",
    "The HTML": r"<(?:div|span|p|br|img|a|b|i|u|em|strong|su[bp]|table|center|font|[uo]l|iframe"
    r"|video|figure|script|style|h\d)(?=/?>| /| [\w-]+=| hidden)",
}


class Compiler:
    """Turns blocks into the flat list of tokens that `rendering` writes as HTML.

    Call `passage` for each part of the lesson in order, and then `finish` once. Only then are the
    tokens complete, because a reference may point forwards.
    """

    def __init__(self, source: Source, report: Report, env: dict[str, Any]) -> None:
        self._source, self._report, self._env = source, report, env
        self._typesetter = Typesetter()
        self._formulas: list[tuple[Token, Formula]] = []
        self._references: list[Token] = []
        self._names: dict[str, str] = {}  # what a reference to a heading, box or figure shows
        self._notes: dict[str, Block] = {}
        self._note_tokens: dict[int, list[Token]] = {}
        self._cited: dict[int, Token] = {}  # the footnotes of the passage that is being compiled
        self._has_both_directions = any(map(_RIGHT_TO_LEFT.search, source.lines))

    def take_footnotes(self, blocks: list[Block]) -> list[Block]:
        """The blocks without the definitions of footnotes, which go where they are cited."""
        for block in blocks:
            block.children = self.take_footnotes(block.children)
            if block.kind == "footnote_reference":
                self._notes[block.token.meta["label"]] = block
        return [block for block in blocks if block.kind != "footnote_reference"]

    def passage(self, blocks: list[Block]) -> list[Token]:
        """The blocks, and below them their footnotes, which are thus hidden whenever they are."""
        outer, self._cited = self._cited, {}
        tokens = [token for block in blocks for token in self._block(block)]
        cited, self._cited = self._cited, outer
        for number, citation in cited.items():
            note = Token("footnote", "", 0, meta={"number": number + 1})
            note.children = self._footnote(number, citation)
            tokens.append(note)
        return tokens

    def inline(self, text: str, line: int) -> list[Token]:
        self._report.check_time()
        tokens = PARSER.parseInline(text.strip(), self._env)[0].children or []
        return list(self._resolved(tokens, line))

    def finish(self) -> None:
        equations = self._typesetter.labels
        for token in self._references:
            self._resolve_reference(token, equations)
        labels = self._names | equations
        for token, formula in self._formulas:
            self._report.check_time()
            line = token.meta["line"]
            try:
                token.meta["mathml"], unknown = to_mathml(formula, labels)
            except TexError as error:
                token.meta["error"], unknown = str(error), []
                self._report.warn(line, "The formula", f"is not typeset: {str(error)[:200]}")
            for label in unknown:
                self._warn_of_label(line, label)
        for block in self._notes.values():
            self._report.warn(block.line, "The footnote", "is never cited, so it is not shown.")

    def _block(self, block: Block) -> list[Token]:
        self._report.check_time()
        if block.box:
            title = self.inline(block.box.title or block.box.default_title, block.line)
            self._name(block.label, plain_text(title))
            is_folded = block.box.showing == Showing.FOLDED
            tokens = [Token("box", "", 0, children=title, meta={"is_folded": is_folded})]
            tokens += [
                *self.passage(block.children),
                Token("box_close", "", 0, meta=tokens[0].meta),
            ]
            return self._with_direction(tokens)
        if block.kind == "formula":
            token = Token("formula", "math", 0, content=block.text, markup=block.text)
            token.meta = {"display": True, "label": block.label}
            return list(self._resolved([token], block.line))
        if block.kind in ("text", "summary"):
            return self.inline(block.text, block.line)
        if not block.token.nesting:
            return [block.token.copy(content=restored(block.text))]
        content = self.inline(block.text, block.line) if block.text else []
        if block.label:
            self._name(block.label, plain_text(content))
        content += [token for child in block.children for token in self._block(child)]
        opening = block.token.copy(attrs=dict(block.token.attrs))
        closing = opening.copy(type=f"{block.kind}_close", nesting=-1, attrs={})
        return self._with_direction([opening, *content, closing])

    def _with_direction(self, tokens: list[Token]) -> list[Token]:
        """Set `dir` by counting letters. A browser would go by the first, often a formula's."""
        if self._has_both_directions and (written := direction(tokens)):
            tokens[0].attrs["dir"] = written
        return tokens

    def _resolved(self, tokens: list[Token], line: int) -> Iterator[Token]:
        for token in tokens:
            token.meta["line"], token.content = line, restored(token.content)
            if token.type == "myst_role":
                self._read_role(token)
            if token.type == "formula":
                display, label = token.meta["display"], token.meta["label"]
                formula = self._typesetter.prepare(token.content, display, label)
                self._formulas.append((token, formula))
                line += token.markup.count("\n")
            elif token.type == "text":
                self._warn_of_leftovers(token.content, line)
                line += token.content.count("\n")
            elif token.type == "image":
                token.attrs["src"] = self._source.with_pasted_image(str(token.attrs["src"]))
                self._name(token.meta.get("label", ""), plain_text(token.children or []))
            elif token.type == "footnote_ref":
                self._cited.setdefault(token.meta["id"], token)
            line += token.type.endswith("break")
            yield token
        # MyST's [](#name) is a link that takes its words from its target.
        for link, closing in pairwise(tokens):
            if (link.type, closing.type) == ("link_open", "link_close"):
                link.content, link.meta["name"] = str(link.attrs["href"]).lstrip("#"), "ref"
                closing.type = "text"
                self._references.append(link)

    def _read_role(self, token: Token) -> None:
        name = token.meta["name"]
        if name in ("math", "m"):
            token.type, token.meta = "formula", token.meta | {"display": False, "label": ""}
        elif name in _REFERENCE_ROLES:
            self._references.append(token)
        elif name in _WORD_ROLES:
            token.type, token.content = "text", token.content.partition("<")[0].strip()
        else:
            token.type, token.tag = "code_inline", "code"
            self._report.warn(token.meta["line"], f"The role {{{name}}}", "is shown as code.")

    def _resolve_reference(self, token: Token, equations: dict[str, str]) -> None:
        """A reference to an equation becomes a formula, and any other becomes text."""
        words, label = re.findall(r"(?s)^(?:(.*)<)?(.*?)>?$", token.content)[0]
        if label in equations and not words:
            token.type, token.content = "formula", rf"\eqref{{{label}}}"
            token.meta["display"] = False
            self._formulas.append((token, self._typesetter.prepare(token.content, display=False)))
            return
        token.type, token.content = "text", words.strip() or self._names.get(label, label)
        if label not in self._names and label not in equations:
            self._warn_of_label(token.meta["line"], label)

    def _name(self, label: str, words: str) -> None:
        if label:
            self._names[label] = words[:80] or label

    def _footnote(self, number: int, citation: Token) -> list[Token]:
        if number not in self._note_tokens:
            self._note_tokens[number] = []  # a footnote may cite itself
            if block := self._notes.pop(citation.meta.get("label", ""), None):
                blocks = block.children
            else:  # written in place, as ^[words]
                words = self._env["footnotes"]["list"][number].get("content", "")
                blocks = [Block("paragraph", citation.meta["line"], words)]
            self._note_tokens[number] = self.passage(blocks)
        return self._note_tokens[number]

    def _warn_of_label(self, line: int, label: str) -> None:
        self._report.warn(line, f"The reference to '{label[:40]}'", "finds no such label.")

    def _warn_of_leftovers(self, text: str, line: int) -> None:
        for subject, pattern in _LEFTOVERS.items():
            if found := re.search(pattern, text):
                shown = found[0][:40] + ">" * (subject == "The HTML")
                self._report.warn(line, f"{subject} {shown}", "is shown as text.")


def plain_text(tokens: Tokens) -> str:
    """The words without emphasis or links. A formula with any layout stays TeX, in dollars."""
    return " ".join("".join(map(_plain, tokens)).split())


def _plain(token: Token) -> str:
    if token.type != "formula":
        return token.content or " " * token.type.endswith("break")
    mathml = token.meta.get("mathml")
    if mathml is None or re.search(r"<(?!/|m(?:ath|row|i|n|o|text|space)\b)", mathml):
        return f"${token.content}$"
    return unescape(re.sub(r"<[^>]*>", "", mathml))


def direction(tokens: Tokens) -> str:
    """The value of `dir`: rtl if a third of the letters are, else ltr, or empty with no letters."""
    words = "".join(token.content for token in tokens if token.type == "text")
    letters = sum(map(str.isalpha, words))
    return ("rtl" if 3 * len(_RIGHT_TO_LEFT.findall(words)) > letters else "ltr") if letters else ""
