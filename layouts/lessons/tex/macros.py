"""Defines and expands TeX macros, within limits.

math-core never sees a definition. It does not limit the size of an expansion, so a macro that
doubles its argument would take all the memory and abort the process.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from layouts.lessons.tex.converter import is_known
from layouts.lessons.tex.tokens import TexError, TokenStream, tokenize

# Tokens that expansion may produce.
MOST_IN_FORMULA = 20_000
MOST_IN_LESSON = 1_000_000


class _BuiltIn(str):
    r"""A command that \let has saved. A later macro of the same name does not replace it."""


@dataclass(frozen=True)
class _Macro:
    body: list[str]
    delimiters: tuple[list[str], ...] = ()  # what ends each argument; empty for an ordinary one
    default: list[str] | None = None  # of the first argument, which is then optional
    prefix: list[str] | None = None  # what must stand between the name and the arguments


class Macros:
    """The macros of one lesson, which begin as those in preamble.tex."""

    def __init__(self, with_preamble: bool = True) -> None:
        self._macros: dict[str, _Macro] = dict(_preamble()) if with_preamble else {}
        self._lesson_allowance = MOST_IN_LESSON

    def expand(self, tokens: list[str]) -> list[str]:
        """Learn the definitions among the tokens, and return the rest with no macro left."""
        stream, expanded = TokenStream(tokens), []
        allowance = min(MOST_IN_FORMULA, self._lesson_allowance)
        while stream:
            token = stream.next()
            if token[0] != "\\":
                expanded.append(token)
                continue
            if self._define(token, stream):
                continue
            name = f"{token}{{{stream.name()}}}" if token in (r"\begin", r"\end") else token
            if name not in self._macros or isinstance(token, _BuiltIn):
                expanded.append(name)  # \begin{…} and \end{…} are one token from here on
                continue
            replacement = _replacement(self._macros[name], stream, allowance)
            allowance -= len(replacement) + 1
            self._lesson_allowance -= len(replacement) + 1
            if allowance < 0:
                raise TexError(f"The macro {name} expands without end, or to too much.")
            stream.push(replacement)
        return expanded

    def _define(self, command: str, stream: TokenStream) -> bool:
        """Read a definition, if `command` starts one."""
        match command[1:]:
            case "newcommand" | "renewcommand" | "providecommand" | "DeclareRobustCommand":
                stream.skip("*")
                name, macro = stream.name(), _latex_macro(stream)
                if command != r"\providecommand" or not (name in self._macros or is_known(name)):
                    self._macros[name] = macro
            case "newenvironment" | "renewenvironment":
                name = stream.name()
                self._macros[rf"\begin{{{name}}}"] = _latex_macro(stream)
                self._macros[rf"\end{{{name}}}"] = _Macro(stream.argument())
            case "def" | "gdef" | "edef" | "xdef":
                name = stream.name()
                self._macros[name] = _plain_macro(stream)
            case "let":
                name = stream.name()
                stream.skip("=")
                original = stream.name() or " "
                self._macros[name] = self._macros.get(original) or _Macro([_BuiltIn(original)])
            case "DeclareMathOperator":
                star = ["*"] * stream.skip("*")
                name = stream.name()
                self._macros[name] = _Macro([r"\operatorname", *star, "{", *stream.argument(), "}"])
            case _:
                return False
        return True


@cache
def _preamble() -> dict[str, _Macro]:
    macros = Macros(with_preamble=False)
    macros.expand(tokenize(Path(__file__).with_name("preamble.tex").read_text(encoding="utf-8")))
    return macros._macros


def _latex_macro(stream: TokenStream) -> _Macro:
    """Reads [number of arguments][default]{body}."""
    count = "".join(stream.optional() or "0").strip()
    if count not in list("0123456789"):
        raise TexError("A macro takes from 0 to 9 arguments.")
    default = stream.optional()
    return _Macro(stream.argument(), ([],) * int(count), default)


def _plain_macro(stream: TokenStream) -> _Macro:
    r"""Reads a pattern such as #1\of#2, and then {body}."""
    parts: list[list[str]] = [[]]
    pattern = TokenStream([token for token in stream.until(["{"]) if token != " "])
    while pattern:
        if (token := pattern.next()) == "#":
            pattern.next()
            parts.append([])
        else:
            parts[-1].append(token)
    return _Macro(stream.until(["}"]), tuple(parts[1:]), prefix=parts[0])


def _replacement(macro: _Macro, stream: TokenStream, allowance: int) -> list[str]:
    """The body with the arguments put in. It is cut short once it exceeds the allowance."""
    if not all(map(stream.skip, macro.prefix or [])):
        raise TexError("A macro is not used as it was defined.")
    arguments: dict[str, list[str]] = {"#": ["#"]}
    for number, delimiter in enumerate(macro.delimiters, 1):
        if number == 1 and macro.default is not None:
            given = stream.optional()
            arguments["1"] = macro.default if given is None else given
        else:
            arguments[str(number)] = stream.until(delimiter) if delimiter else stream.argument()
    body, replacement = TokenStream(macro.body), list[str]()
    while body and len(replacement) <= allowance:
        token = body.next()
        if token == "#" and body.peek() in arguments:
            replacement += arguments[body.name()]
        else:
            replacement.append(token)
    return replacement
