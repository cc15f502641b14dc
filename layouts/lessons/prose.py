"""A lesson's Markdown as HTML that needs no script, font or request. Maths is MathML."""

import re
from collections.abc import Sequence
from html import escape
from typing import Any
from urllib.parse import unquote

from markdown_it.token import Token

from layouts.lessons.formulas import DEFINITION, Typesetter
from layouts.lessons.images import image_address
from layouts.lessons.lesson import Lesson
from layouts.lessons.markdown import markdown, plain_text
from solver.model.parameter import quoted

MOST_IMAGE_BYTES = 12 * 10**6  # in one step

_ELSEWHERE = re.compile(r"(https?:)?//", re.IGNORECASE)


class Prose:
    """Writes the parts of one step. `offline` makes a link of an image on another site."""

    def __init__(self, lesson: Lesson, offline: bool = False) -> None:
        self._lesson, self._offline, self._room = lesson, offline, MOST_IMAGE_BYTES
        self._typesetter = Typesetter()
        self._markdown = markdown()
        rules = self._markdown.renderer.rules  # type: ignore[attr-defined]
        rules |= {"formula": self._formula, "image": self._image}
        if offline:
            rules["link_open"] = _link_without_server

    def learn_commands(self, earlier: str) -> None:
        """Those that an earlier step defines."""
        if DEFINITION.search(earlier):
            self.html(earlier)
            self._room = MOST_IMAGE_BYTES

    def html(self, source: str) -> str:
        return str(self._markdown.render(source, {"references": dict(self._lesson.references)}))

    def title(self, words: str) -> str:
        """Plain text but for its formulas."""
        (inline,) = markdown().disable(["emphasis", "link", "image", "linkify"]).parseInline(words)
        tokens = inline.children or []
        return "".join(
            self._formula(tokens, index) if token.type == "formula" else escape(token.content)
            for index, token in enumerate(tokens)
        )

    def _formula(self, tokens: Sequence[Token], index: int, *_: Any) -> str:
        source, display = tokens[index].content, tokens[index].meta["display"]
        try:
            mathml = self._typesetter.mathml(source, display)
        except ValueError as error:
            return f"<code>{escape(source)}</code> {_flaw(f'Not typeset: {error}')}"
        return f'<span class="formula">{mathml}</span>' if display else mathml

    def _image(self, tokens: Sequence[Token], index: int, *_: Any) -> str:
        image = tokens[index]
        address, words = str(image.attrs["src"]), escape(plain_text(image))
        if _ELSEWHERE.match(address):
            if self._offline:
                return f'<a href="{escape(address)}">{words or "An image on another site"}</a>'
        elif not address.startswith("data:") and self._lesson.folder:
            try:
                address = image_address(address, self._lesson.folder, self._room)
            except ValueError as error:
                return _flaw(f"The image {quoted(unquote(address))} is not shown: {error}.")
            self._room -= len(address) * 3 // 4
        title = f' title="{escape(str(image.attrs["title"]))}"' if "title" in image.attrs else ""
        return f'<img src="{escape(address)}" alt="{words}"{title}>'


def _link_without_server(tokens: Sequence[Token], index: int, *_: Any) -> str:
    """A link to other settings of the page leads nowhere in a copy, so it is left as words."""
    address = str(tokens[index].attrs["href"])
    return "<a>" if address.lstrip("./").startswith("?") else f'<a href="{escape(address)}">'


def _flaw(words: str) -> str:
    return f'<span class="flaw">{escape(words)}</span>'
