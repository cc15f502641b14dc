"""TeX as a list of tokens: commands, single characters and spaces."""

import re
from collections.abc import Iterable

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_TEXT = r"\\(?:text[a-z]*|[hmf]box)\s*\{[^{}]*\}"
# In text, and in "5%" at a formula's end, % is a percent sign. Elsewhere it starts a comment.
_PERCENT = re.compile(rf"(?P<sign>{_TEXT}|(?<=\d)%\s*\Z)|\\.|(?P<comment>%.*)")


class TexError(ValueError):
    """Why a formula cannot be typeset."""


def tokenize(source: str) -> list[str]:
    def without_comment(found: re.Match[str]) -> str:
        if found["sign"]:
            return re.sub(r"(?<!\\)%", r"\\%", found[0])
        return "" if found["comment"] else found[0]

    return _TOKEN.findall(re.sub(r"\s+", " ", _PERCENT.sub(without_comment, source)))


def joined(tokens: Iterable[str]) -> str:
    """The tokens as TeX, with a space wherever a letter would lengthen a command's name."""
    pieces: list[str] = []
    after_command = False
    for token in filter(None, tokens):
        pieces.append(f" {token}" if after_command and token[0].isalpha() else token)
        after_command = token[-1].isalpha() and "\\" in token
    return "".join(pieces)


def split(tokens: list[str], separators: tuple[str, ...]) -> list[list[str]]:
    """Split at the separators that are outside all braces, brackets and environments."""
    parts: list[list[str]] = [[]]
    depth = 0
    for token in tokens:
        depth += token in ("{", r"\left") or token.startswith(r"\begin{")
        depth -= token in ("}", r"\right") or token.startswith(r"\end{")
        if depth == 0 and token in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


class TokenStream:
    """Reads tokens and arguments from the front of a formula."""

    def __init__(self, tokens: list[str]) -> None:
        self._reversed = tokens[::-1]

    def __bool__(self) -> bool:
        return bool(self._reversed)

    def next(self) -> str:
        if not self._reversed:
            raise TexError("A brace, a bracket or an argument is missing.")
        return self._reversed.pop()

    def push(self, tokens: list[str]) -> None:
        """Put tokens at the front, to be read next."""
        self._reversed += tokens[::-1]

    def peek(self) -> str:
        """The next token that is not a space, or an empty string at the end."""
        return next((token for token in reversed(self._reversed) if token != " "), "")

    def skip(self, token: str) -> bool:
        """Read `token` if it comes next."""
        if found := self.peek() == token:
            self.until([token])
        return found

    def argument(self) -> list[str]:
        """One token, or what is between a pair of braces."""
        while (token := self.next()) == " ":
            pass
        return self.until(["}"]) if token == "{" else [token]

    def name(self) -> str:
        """An argument that is a name, such as an environment's or a label's."""
        return "".join(self.argument()).strip()

    def optional(self) -> list[str] | None:
        """What is between square brackets, if they come next."""
        return self.until(["]"]) if self.skip("[") else None

    def until(self, end: list[str]) -> list[str]:
        """Read past `end`, where it stands outside braces, and return what came before it."""
        tokens: list[str] = []
        depth = 0
        while True:
            tokens.append(token := self.next())
            if depth == 0 and token == end[-1] and tokens[-len(end) :] == end:
                return tokens[: -len(end)]
            depth += (token == "{") - (token == "}")

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Read a short run of characters, such as a length, if it comes next."""
        if found := pattern.match("".join(self._reversed[:-30:-1])):
            remaining = len(found[0])
            while remaining > 0:
                remaining -= len(self.next())
        return found
