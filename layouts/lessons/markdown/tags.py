r"""Finds the tags in a paragraph that start or end a box, such as <details> or \end{solution}."""

import re
from collections import defaultdict
from collections.abc import Iterator

from markdown_it.token import Token

from layouts.lessons.labels import is_answer
from layouts.lessons.markdown.boxes import FOLDED, Box

_TAG = re.compile(
    r"""(?<!`)(`++).{1,2000}?\1 | \\<  # code and escapes match too, so that they are skipped
    | <summary\b[^<>]*> (?P<summary>.{0,2000}?) (?:</summary\s*>|\Z) | (?P<stray></summary\s*>)
    | (?:<|\{\{[<%][ ]*|\{%[ ]*) (?P<html_end>/|end)? (?P<html>details|div|span)\b
        (?P<attributes>[^<>{]{0,500}?) (?:[>%]\}\}?|>)  # HTML, Hugo or Jekyll
    | \\(?:begin|(?P<tex_end>end)) \{(?P<tex>\w+)\*?\} (?:\[(?P<title>[^][]{1,200})\])?
    """,
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)
_FORMATTING = re.compile(r"(?i)</?(?:b|i|u|em|strong|span|font|h\d|p|code)\b[^<>]*>")


def marker(closing: str, box: Box | None) -> Token:
    """The start of a box, or with no box an end. `closing` is how such a box is ended."""
    return Token("box_start" if box else "box_end", "", 0, markup=closing, meta={"box": box})


class TagFinder:
    """Give it the lesson's paragraphs in order, because a tag may be closed in a later one."""

    def __init__(self) -> None:
        self._open: dict[str, list[Box | None]] = defaultdict(list)  # None if it is only text

    def find(self, text: str) -> Iterator[tuple[re.Match[str], Token | None]]:
        """Each match with its token, or with None if it stays text."""
        for found in _TAG.finditer(text):
            if found["summary"] is not None or found["stray"]:
                title = _FORMATTING.sub("", found["summary"] or "").strip()
                yield found, Token("summary", "", 0, content=title)
            elif (name := found["tex"]) and Box([name.lower()]).is_known:
                box = None if found["tex_end"] else Box([name.lower()], found["title"] or "")
                yield found, marker(rf"\end{{{name}}}", box)
            else:
                yield found, self._html_marker(found) if found["html"] else None

    def _html_marker(self, found: re.Match[str]) -> Token | None:
        name = found["html"].lower()
        if found["html_end"]:
            ends_box = self._open[name].pop() if self._open[name] else name == "details"
            return marker(f"</{name}>", None) if ends_box else None
        names = re.findall(r"""(?:class|id) *= *["']?([\w -]*)""", found["attributes"].lower())
        words = re.findall(r"[^\W_]+", " ".join(names))
        kinds = [word for word in words if word in FOLDED or is_answer(word)]
        is_unseen = re.search(r"(?<![-:])\bhidden\b|display: *none", found["attributes"])
        box = Box([*kinds, "folded"]) if name == "details" or kinds or is_unseen else None
        self._open[name].append(box)
        return marker(f"</{name}>", box) if box else None
