"""Writes a lesson's tokens as HTML that needs no script, font or request."""

import re
from html import escape
from pathlib import Path
from urllib.parse import unquote

from markdown_it.token import Token

from layouts.lessons.images import data_address, find_image
from layouts.lessons.lesson import Lesson, Tokens
from layouts.lessons.markdown.compiler import plain_text
from layouts.lessons.markdown.parser import PARSER
from layouts.lessons.tex.tokens import joined, tokenize
from solver.model.parameter import quoted

MOST_IMAGE_BYTES = 12 * 10**6  # from files, in one step
LONGEST_STEP = 40 * 10**6  # characters of HTML; a footnote or a pasted image can be repeated
_LEAST_PER_TOKEN = 200  # characters that a token counts for, which bounds the time too

_OTHER_HOST = re.compile(r"(?:https?:)?//([^/?#]*)", re.IGNORECASE)
_RENDERER = PARSER.renderer


class Renderer:
    """Writes the parts of one step. `offline` is for a live copy, which has no server.

    Image files are read here and not with the lesson, so that a reload shows a changed one.
    With `load_images` off they are only measured, and the HTML lacks them.
    """

    def __init__(
        self, folder: Path | None, offline: bool = False, load_images: bool = True
    ) -> None:
        self.warnings: list[str] = []  # about the images so far
        self.image_bytes = 0  # of the image files so far
        self.pasted_bytes = 0  # of the images so far that are in the Markdown itself
        self._folder, self._offline, self._load_images = folder, offline, load_images
        self._characters_left = LONGEST_STEP

    def html(self, tokens: Tokens) -> str:
        pieces = []
        for index, token in enumerate(tokens):
            if self._characters_left < 0:
                return _flaw("This step is too large to show.")
            pieces.append(self._custom(token) or self._standard(tokens, index))
            self._characters_left -= max(len(pieces[-1]), _LEAST_PER_TOKEN)
        return "".join(pieces)

    def _custom(self, token: Token) -> str:
        """The HTML of a token that markdown-it does not write as we need, or else nothing."""
        match token.type:
            case "formula":
                return _formula(token)
            case "image":
                return self._image(token)
            case "footnote_ref":
                return f"<sup>{token.meta['id'] + 1}</sup>"
            case "footnote":
                note = self.html(token.children or [])
                number = f"<sup>{token.meta['number']}</sup>"
                return f'<div class="footnote">{number}<div>{note}</div></div>'
            case "link_open" if self._offline and str(token.attrs["href"]).lstrip("./")[:1] == "?":
                return "<a>"  # a copy cannot open other settings
        return ""

    def _standard(self, tokens: Tokens, index: int) -> str:
        if tokens[index].type in ("formula", "definition"):  # it defines macros or a link
            return ""
        rule = _RENDERER.rules.get(tokens[index].type, _RENDERER.renderToken)  # type: ignore[attr-defined]
        return str(rule(tokens, index, PARSER.options, {}))

    def _image(self, token: Token) -> str:
        address, words = str(token.attrs["src"]), escape(plain_text(token.children or []))
        if host := _OTHER_HOST.match(address):
            self._warn(token, "is on another site, so it needs a click. Save it with the lesson.")
            link = f'<a href="{escape(address)}"' + ' class="remote-image"' * (not self._offline)
            return f"{link}>{words or 'An image'} (on {escape(host[1])})</a>"
        try:
            address = self._embedded(address)
        except (ValueError, OSError) as error:
            reason = error if isinstance(error, ValueError) else "its file cannot be read"
            return _flaw(self._warn(token, f"is not shown: {reason}."))
        title = f' title="{escape(str(token.attrs["title"]))}"' if "title" in token.attrs else ""
        return f'<img src="{escape(address)}" alt="{words}"{title}>'

    def _embedded(self, address: str) -> str:
        """The data: address of an image."""
        if address.startswith("data:") or not self._folder:
            self.pasted_bytes += len(address) * 3 // 4
            return address if self._load_images else ""
        path = find_image(address, self._folder)
        size = path.stat().st_size
        if self.image_bytes + size > MOST_IMAGE_BYTES:
            raise ValueError("this step's images are too large; make them smaller")
        self.image_bytes += size
        return data_address(path) if self._load_images else ""

    def _warn(self, image: Token, predicate: str) -> str:
        name = quoted(unquote(str(image.attrs["src"])))
        self.warnings.append(f"The image {name} on line {image.meta['line']} {predicate}")
        return self.warnings[-1]


def survey_images(lesson: Lesson) -> tuple[int, list[str]]:
    """The bytes of a lesson's images, and the warnings about them, without loading any."""
    total, warnings = 0, list[str]()
    for step in lesson.steps:
        renderer = Renderer(lesson.folder, load_images=False)
        renderer.html(step.text_tokens)
        for question in step.questions:
            renderer.html([*question.text_tokens, *question.answer_tokens])
        total += renderer.image_bytes + renderer.pasted_bytes
        warnings += renderer.warnings
    return total, list(dict.fromkeys(warnings))


def _formula(token: Token) -> str:
    if error := token.meta.get("error"):
        source = joined(tokenize(token.content))  # without its comments
        return f"<code>{escape(source)}</code> {_flaw(f'Not typeset: {error}')}"
    mathml = str(token.meta["mathml"])
    return f'<span class="formula">{mathml}</span>' if mathml and token.meta["display"] else mathml


def _flaw(words: str) -> str:
    return f'<span class="flaw">{escape(words)}</span>'
