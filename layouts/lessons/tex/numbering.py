r"""Numbers a lesson's equations as LaTeX does, and remembers each \label.

A number leaves here as the tokens \tag{(1)} in a row of a starred environment, or as text.
"""

import re
from dataclasses import dataclass, field

from layouts.lessons.tex.tokens import TokenStream, joined, split, tokenize

_DISPLAY = re.compile(r"\\begin\{(equation|align|gather|multline|eqnarray)(\*?)\}")
_ROW_BREAKS = ("\\\\", r"\newline")


@dataclass
class _Row:
    is_numbered: bool
    tokens: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    tag: str | None = None
    brackets: str = "({})"


class Numbering:
    def __init__(self) -> None:
        self.labels: dict[str, str] = {}
        self._count = 0

    def number(self, tokens: list[str], display: bool, label: str) -> list[str]:
        """The formula with its numbers written out. `label` names its first numbered row."""
        stream, labels = TokenStream(tokens), [label] if label else []
        outside = _Row(is_numbered=False)
        while stream:
            token = stream.next()
            if found := _DISPLAY.fullmatch(token):
                body = stream.until([token.replace("begin", "end", 1)])
                outside.tokens += self._environment(found[1], bool(found[2]), body, labels)
                labels = []
            else:
                self._read(token, stream, outside)
        outside.labels += labels
        outside.is_numbered = display and bool(outside.labels)
        tag = self._tag(outside)
        return [*(_stacked(outside.tokens) if display else outside.tokens), *_beside(tag)]

    def _environment(
        self, name: str, starred: bool, body: list[str], labels: list[str]
    ) -> list[str]:
        has_rows = name not in ("equation", "multline")
        parts = split(body, _ROW_BREAKS) if has_rows else [body]
        if len(parts) > 1 and not "".join(parts[-1]).strip():
            parts.pop()
        tokens: list[str] = []
        for part in parts:
            row, stream = _Row(is_numbered=not starred or bool(labels)), TokenStream(part)
            while stream:
                self._read(stream.next(), stream, row)
            if row.is_numbered or row.tag is not None:
                row.labels, labels = row.labels + labels, []
            if name == "eqnarray":  # a &=& b becomes a &= b
                left, *others = split(row.tokens, ("&",))
                row.tokens = [*left, "&", *(token for cell in others for token in cell)]
            tokens += _stacked(row.tokens) if name == "equation" else row.tokens
            if tag := self._tag(row):
                tokens += [r"\tag", "{", *tag, "}"]
            tokens.append("\\\\")
        name = "align" if name == "eqnarray" else name
        return [rf"\begin{{{name}*}}", *tokens[:-1], rf"\end{{{name}*}}"]

    def _read(self, token: str, stream: TokenStream, row: _Row) -> None:
        if token == r"\label":
            row.labels.append(stream.name())
        elif token in (r"\notag", r"\nonumber"):
            row.is_numbered = False
        elif token == r"\tag":
            row.brackets = "{}" if stream.skip("*") else "({})"
            row.tag = joined(stream.argument())
        elif token in _ROW_BREAKS and row.tag is not None:  # a tag on a row of, say, `aligned`
            row.tokens += [*_beside(self._tag(row)), token]
            row.tag, row.labels, row.is_numbered = None, [], False
        else:
            row.tokens.append(token)

    def _tag(self, row: _Row) -> list[str]:
        """What stands beside the row. This uses up a number if the row needs one."""
        if row.tag is None and row.is_numbered:
            self._count += 1
            row.tag = str(self._count)
        if row.tag is None:
            return []
        self.labels |= dict.fromkeys(row.labels, row.tag)
        return tokenize(row.brackets.format(row.tag))


def _beside(tag: list[str]) -> list[str]:
    return [r"\qquad", r"\text", "{", *tag, "}"] if tag else []


def _stacked(tokens: list[str]) -> list[str]:
    """Put rows that have no environment around them into one."""
    if len(split(tokens, ("&",))) > 1:
        return [r"\begin{aligned}", *tokens, r"\end{aligned}"]
    if len(split(tokens, _ROW_BREAKS)) > 1:
        return [r"\begin{gathered}", *tokens, r"\end{gathered}"]
    return tokens
