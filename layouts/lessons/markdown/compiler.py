"""Parses the text inside blocks, and resolves its formulas and footnotes."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from html import unescape
from itertools import pairwise
from typing import Any

from markdown_it.token import Token

from layouts.lessons.lesson import Tokens
from layouts.lessons.markdown.boxes import Showing
from layouts.lessons.markdown.parser import PARSER, formula_token
from layouts.lessons.markdown.source import Source, restored
from layouts.lessons.markdown.tree import Block
from layouts.lessons.report import Report
from layouts.lessons.tex import Typesetter
from layouts.lessons.tex.tokens import TexError

_RIGHT_TO_LEFT = re.compile(r"[\u0590-\u08ff\ufb1d-\ufdcf\ufdf0-\ufefc]")
_LEFTOVERS = {
    "The TeX": r"\\(?:begin|end)\{\w+\*?\}|(?<![\w:.\\])\\[A-Za-z]{2,}|\\[A-Za-z]+(?=\{)|\$\$",
    "The markup": r":::|\{%|\{\{[<%]|\{[#:] ?[.\w-]+|\{\.[a-z][\w-]+|\{(?:width|height|fig-\w+)=",
    "The reference": r"(?<!\w)@(?:sec|fig|tbl|thm|lem|cor|prp|def|exm|exr)-[\w-]+|\\@ref",
    "The footnote": r"\[\^[\w-]+\]|\^\[\w+ ",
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
        self._formulas: list[Token] = []
        self._notes: dict[str, Block] = {}
        self._note_tokens: dict[int, list[Token]] = {}
        self._cited: dict[int, str] = {}  # the footnotes of the passage that is being compiled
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
        for number, label in cited.items():
            note = Token("footnote", "", 0, meta={"number": number + 1})
            note.children = self._footnote(number, label)
            tokens.append(note)
        return tokens

    def inline(self, text: str, line: int) -> list[Token]:
        self._report.check_time()
        tokens = PARSER.parseInline(text.strip(), self._env)[0].children or []
        return list(self._resolved(tokens, line))

    def finish(self) -> None:
        prepared: list[tuple[Token, list[str]]] = []
        for token in self._formulas:
            with self._warning_of_errors(token):
                display, label = token.meta["display"], token.meta["label"]
                prepared.append((token, self._typesetter.prepare(token.content, display, label)))
        for token, tex in prepared:
            with self._warning_of_errors(token):
                token.meta["mathml"], unknown = self._typesetter.mathml(tex, token.meta["display"])
                for label in unknown:
                    subject = f"The reference to '{label[:40]}'"
                    self._report.warn(token.meta["line"], subject, "finds no such label.")
        for block in self._notes.values():
            self._report.warn(block.line, "The footnote", "is never cited, so it is not shown.")

    @contextmanager
    def _warning_of_errors(self, formula: Token) -> Iterator[None]:
        self._report.check_time()
        try:
            yield
        except TexError as error:
            formula.meta["error"] = reason = str(error)
            self._report.warn(formula.meta["line"], "The formula", f"is not typeset: {reason:.200}")

    def _block(self, block: Block) -> list[Token]:
        self._report.check_time()
        if block.box:
            is_folded = block.box.showing == Showing.FOLDED
            title = self.inline(block.box.shown_title, block.line)
            if title:
                title = _element("summary" if is_folded else "p", "box-title", title)
            content = title + self.passage(block.children)
            return self._with_direction(_element("details" if is_folded else "div", "box", content))
        if block.kind == "formula":
            return list(self._resolved([block.token], block.line))
        if block.kind in ("text", "summary"):
            return self.inline(block.text, block.line)
        if not block.token.nesting:
            return [block.token.copy(content=restored(block.text))]
        content = self.inline(block.text, block.line) if block.text else []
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
            token.content = restored(token.content)
            if token.type == "myst_role":
                token = self._role(token, line)
            token.meta["line"] = line
            if token.type == "formula":
                self._formulas.append(token)
                line += token.markup.count("\n")
            elif token.type == "text":
                self._warn_of_leftovers(token.content, line)
                line += token.content.count("\n")
            elif token.type == "image":
                token.attrs["src"] = self._source.with_pasted_image(str(token.attrs["src"]))
            elif token.type == "footnote_ref":
                self._cited.setdefault(token.meta["id"], token.meta["label"])
            line += token.type.endswith("break")
            yield token
        if ("link_open", "link_close") in pairwise(token.type for token in tokens):
            self._report.warn(line, "The link", "has no words, so it is not shown.")

    def _role(self, role: Token, line: int) -> Token:
        """MyST's {math}`x` and {eq}`label` are formulas."""
        name = role.meta["name"]
        if name in ("math", "eq"):
            tex = role.content if name == "math" else rf"\eqref{{{role.content}}}"
            return formula_token(tex, display=False)
        self._report.warn(line, f"The role {{{name}}}", "is shown as code.")
        return Token("code_inline", "code", 0, content=role.content)

    def _footnote(self, number: int, label: str) -> list[Token]:
        if block := self._notes.pop(label, None):  # only once, because a footnote may cite itself
            self._note_tokens[number] = self.passage(block.children)
        return self._note_tokens.get(number, [])

    def _warn_of_leftovers(self, text: str, line: int) -> None:
        for subject, pattern in _LEFTOVERS.items():
            if found := re.search(pattern, text):
                shown = found[0][:40] + ">" * (subject == "The HTML")
                self._report.warn(line, f"{subject} {shown}", "is shown as text.")


def _element(tag: str, style: str, content: list[Token]) -> list[Token]:
    opening = Token("box_open", tag, 1, attrs={"class": style}, block=True)
    return [opening, *content, Token("box_close", tag, -1, block=True)]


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
