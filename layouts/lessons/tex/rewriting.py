"""Rewrites the TeX that math-core refuses or misreads, and that a macro cannot supply."""

import re
from collections.abc import Mapping
from functools import lru_cache

from layouts.lessons.tex.converter import DEEPEST, can_convert, convert
from layouts.lessons.tex.tokens import TexError, TokenStream, joined, split, tokenize

_TEXT_COMMANDS = {rf"\text{style}" for style in ("", "rm", "bf", "it", "sf", "tt")}
_SIZED = re.compile(r"\\(?:left|right|middle|[bB]igg?[lrm]?)")
_ANGLES = {"<": r"\langle", ">": r"\rangle", r"\lt": r"\langle", r"\gt": r"\rangle"}
_EMS = {"em": 1, "ex": 0.43, "mu": 1 / 18, "pt": 0.1, "px": 0.0625, "pc": 1.2, "bp": 0.1}
_EMS |= {"in": 7.2, "cm": 2.83, "mm": 0.283}
_AMOUNT = rf" *([-+]? *(?:\d+[.,]?\d*|[.,]\d+)) *({'|'.join(_EMS)}) *"
_LENGTH = re.compile(rf" *\{{{_AMOUNT}\}}|{_AMOUNT}")
_ROW_SPACE = re.compile(rf"\*?\[{_AMOUNT}\]| \[{_AMOUNT}\]|\*")
_POSITION = re.compile(r" ?\[[tbc]\]")
_INSERT = re.compile(r"<mtext>INSERT(\d+)X</mtext>")


class Rewriter:
    """Converts one formula. `labels` gives the text of each reference."""

    def __init__(self, labels: Mapping[str, str]) -> None:
        self.unknown_labels: list[str] = []
        self._labels = labels
        self._inserts: list[str] = []  # MathML that math-core cannot make, put in afterwards
        self._depth = 0
        self._display = False

    def mathml(self, tokens: list[str], display: bool) -> str:
        self._display = display
        if not any(token.startswith((r"\begin", r"\cases")) for token in tokens):
            tokens = [token for token in tokens if token != "\\\\"]  # as MathJax does, outside rows
        mathml = convert(self._maths(tokens), display)
        return _INSERT.sub(lambda found: "".join(self._inserts[int(found[1]) :][:1]), mathml)

    def _maths(self, tokens: list[str]) -> str:
        self._depth += 1
        if self._depth > DEEPEST:
            raise TexError("It is nested too deeply.")
        stream, pieces, closing = TokenStream(tokens), list[str](), ""
        while stream:
            token = stream.next()
            if token in (r"\limits", r"\nolimits"):
                self._limits(token, stream, pieces)
            elif token.endswith("withdelims"):
                left, right = stream.name(), stream.name()
                bar = self._command(token.removesuffix("withdelims"), stream)
                pieces = [rf"\left{left} {{", *pieces, bar]
                closing = rf"}}\right{right} {closing}"
            elif token[0] == "\\":
                pieces.append(self._command(token, stream))
            else:
                pieces.append(token if token.isascii() else _symbol(token))
        self._depth -= 1
        return joined(pieces) + closing

    def _command(self, command: str, stream: TokenStream) -> str:
        if command in _TEXT_COMMANDS:
            return self._text(command, stream.argument())
        if _SIZED.fullmatch(command):
            bracket = stream.name()
            if bracket == "." and command.lower().startswith(r"\big"):
                return ""
            return f"{command} {_ANGLES.get(bracket, bracket)} "
        match command[1:]:
            case "\\" | "newline":
                stream.match(_ROW_SPACE)
                return "\\\\"
            case "begin{aligned}" | "begin{gathered}":
                stream.match(_POSITION)
            case "begin{array}" | "begin{darray}":
                stream.match(_POSITION)
                return f"{command}{{{_columns(stream.name())}}}"
            case "hspace" | "hskip" | "kern" | "mspace" | "mskip" | "mkern":
                stream.skip("*")
                return rf"\hspace{{{_length(stream)}}}"
            case "raise" | "lower" | "moveleft" | "moveright":
                _length(stream)
                return ""
            case "above":
                return r"\over " if float(_length(stream)[:-2]) else r"\atop "
            case "rule":
                stream.optional()
                size = f'width="{_length(stream)}" height="{_length(stream)}"'
                return rf"\text{{{self._insert(f'<mspace class=rule {size}/>')}}}"
            case "tag":
                tag = convert(self._text(r"\text", stream.argument()))
                return rf"\tag*{{{self._insert(re.sub(r'(?<=[</])math(?=>)', 'mrow', tag))}}}"
            case "ref" | "eqref":
                return self._text(r"\text", self._reference(command, stream))
            case "operatorname":
                return self._operator("*" * stream.skip("*"), stream.argument())
            case "mathop":
                operator = self._maths(stream.argument())
                if self._display and stream.peek() in ("_", "^"):
                    stream.push([r"\limits"])
                return rf"\mathop{{{operator}}}"
            case "not":
                negated = self._maths(stream.argument())
                whole = rf"\not {negated} "
                return whole if can_convert(whole) else rf"/\hspace{{-0.5em}}{negated} "
            case "cases":
                return self._cases(stream.argument())
        return command

    def _insert(self, mathml: str) -> str:
        self._inserts.append(mathml)
        return f"INSERT{len(self._inserts) - 1}X"

    def _reference(self, command: str, stream: TokenStream) -> list[str]:
        label = stream.name()
        if label not in self._labels:
            self.unknown_labels.append(label)
        text = self._labels.get(label, "??")
        if len(text) > 100 or re.search(r"\\(?:eq)?ref", text):  # it could refer to itself
            raise TexError("The tag that it refers to is too long, or is a reference too.")
        return tokenize(f"({text})" if command == r"\eqref" else text)

    def _operator(self, star: str, name: list[str]) -> str:
        r"""\operatorname takes only plain letters. Anything else is set upright."""
        tex = self._maths(name)
        plain = rf"\operatorname{star}{{{tex}}}"
        return plain if can_convert(plain) else rf"\mathop{{\mathrm{{{tex}}}}}"

    def _cases(self, tokens: list[str]) -> str:
        """In plain TeX's version, the second column is text."""
        rows = [split(row, ("&",)) for row in split(tokens, ("\\\\",))]
        written = (
            "&".join([self._maths(value), *(self._text(r"\text", cell) for cell in conditions)])
            for value, *conditions in rows
        )
        return r"\begin{cases}" + "\\\\".join(written) + r"\end{cases}"

    def _limits(self, command: str, stream: TokenStream, pieces: list[str]) -> None:
        r"""math-core allows \limits after big operators only. Elsewhere, stack the scripts."""
        while pieces and pieces[-1] == " ":
            pieces.pop()
        operator = pieces.pop() if pieces else ""
        if can_convert(operator + command):
            pieces.append(operator + command)
            return
        while command == r"\limits" and can_convert(operator) and stream.peek() in ("_", "^"):
            stack = r"\underset" if stream.name() == "_" else r"\overset"
            operator = f"{stack}{{{self._maths(stream.argument())}}}{{{operator}}}"
        pieces.append(operator)

    def _text(self, style: str, tokens: list[str]) -> str:
        """math-core allows no maths in text, so the text is cut into pieces around it."""
        whole = f"{style}{{{joined(tokens)}}}"
        if not {r"\ref", r"\eqref"} & set(tokens) and can_convert(whole):
            return whole
        stream, pieces, words = TokenStream(tokens), list[str](), list[str]()
        while stream:
            token, maths = stream.next(), ""
            if token in ("$", r"\("):
                maths = self._maths(stream.until(["$" if token == "$" else r"\)"]))
            elif token in _TEXT_COMMANDS:
                maths = self._maths([token, "{", *stream.argument(), "}"])
            elif token in (r"\ref", r"\eqref"):
                stream.push(self._reference(token, stream))
            elif token in ("_", "&", "#"):
                words.append(f"\\{token}")
            elif token == "^":
                words.append("ˆ")
            elif token[0] == "\\" and not can_convert(rf"\text{{{token} a}}"):
                maths = self._command(token, stream)
            elif token not in ("{", "}"):
                words.append(token)
            if maths or not stream:
                pieces += [f"{style}{{{joined(words)}}}" * bool(words), maths]
                words = []
        return f"{{{joined(pieces)}}}"


@lru_cache(maxsize=1000)
def _symbol(character: str) -> str:
    """A character outside ASCII, as text if math-core has no such symbol."""
    return character if can_convert(character) else rf"\text{{{character}}}"


def _length(stream: TokenStream) -> str:
    """Read a length in any unit, and give it in em."""
    if not (found := stream.match(_LENGTH)):
        raise TexError("A length such as 2em is missing.")
    amount, unit = filter(None, found.groups())
    return f"{float(amount.replace(',', '.').replace(' ', '')) * _EMS[unit]:.3f}em"


def _columns(columns: str) -> str:
    """An array's columns, without the widths and spacings that MathML lacks."""
    columns = re.sub(r"\*\{?(\d\d?)\}?\{([lcr|: ]{1,9})\}", lambda x: x[2] * int(x[1]), columns)
    columns = re.sub(r"[pmb]\{[^{}]*\}", "l", columns)
    return re.sub(r"\{(?:[^{}]|\{[^{}]*\})*\}|[^lcr|:]", "", columns) or "c"
