"""Calls math-core, and adjusts its MathML for browsers."""

import re

from math_core import LatexError, LatexToMathML

from layouts.lessons.tex.tokens import TexError

# math-core recurses for each group and for most commands, and overflowing the stack aborts the
# process. A stack of 1 MB, as on Windows, holds over 400 levels.
DEEPEST = 60  # groups inside one another
MOST_COMMANDS = 300  # in the groups that are open at any one point

_STRUCTURE = re.compile(r"\\[A-Za-z]+|\\.|[{}&]")
_DEFINITION = re.compile(r"\\(?:[gex]?def|let|(?:new|renew|provide)command)")
# Chromium gives \Big) its size only if no script hangs on it directly.
_SCRIPTED_BRACKET = re.compile(r"(<msu\w+>)(<mo [^>]*minsize[^>]*>[^<]*</mo>)")
_CONVERTER = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)


def convert(tex: str, display: bool = False) -> str:
    """Raises TexError."""
    _check_limits(tex)
    try:
        mathml = _CONVERTER.convert_with_local_state(tex, displaystyle=display)
    except LatexError as error:
        raise TexError(re.sub(r"^\d+: ", "", str(error))) from None
    return _SCRIPTED_BRACKET.sub(r"\1<mrow>\2<mi></mi></mrow>", mathml)


def _check_limits(tex: str) -> None:
    counts, openers = [0], [""]  # for each open group: its commands so far, and what opened it
    for token in _STRUCTURE.findall(tex):
        if token in ("{", r"\left", r"\begin"):
            counts.append(0)
            openers.append(token)
        elif token in ("}", r"\right", r"\end") and len(counts) > 1:
            del counts[-1], openers[-1]
        elif token in ("&", "\\\\") and openers[-1] == r"\begin":
            counts[-1] = 0
        elif _DEFINITION.fullmatch(token):
            raise TexError("A macro cannot be defined here.")
        else:
            counts[-1] += 1
        if len(counts) > DEEPEST or sum(counts) > MOST_COMMANDS:
            raise TexError("It is too long or nested too deeply.")


def can_convert(tex: str) -> bool:
    try:
        return bool(convert(tex))
    except TexError:
        return False


def is_known(command: str) -> bool:
    """Whether math-core has this command."""
    try:
        return bool(re.fullmatch(r"\\[A-Za-z]+", command) and convert(command))
    except TexError as error:
        return "Unknown command" not in str(error)
