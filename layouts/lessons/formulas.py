"""LaTeX to MathML, which browsers typeset by themselves."""

import re

from math_core import LatexError, LatexToMathML

LONGEST_FORMULA = 4000  # characters

DEFINITION = re.compile(r"\\(?:(?:re)?newcommand|def|let|DeclareMathOperator)\b")

_BRACED = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
_TAG = re.compile(rf"\\tag\*?\s*{_BRACED}")
_TEXT = re.compile(r"\\(?:text|mbox|hbox)\s*\{([^{}]*)\}")
# Chromium gives \Big) its size only if no script hangs on it directly.
_SCRIPTED_BRACKET = re.compile(r"(<msu\w+>)(<mo [^>]*minsize[^>]*>[^<]*</mo>)")
# What LaTeX and MathJax know and the converter does not, in terms that it does.
_EQUIVALENTS = {
    r"\\(begin|end)\{(?:split|eqnarray\*?)\}": r"\\\1{aligned}",
    r"\\(begin|end)\{align(?:ed)?at\*?\}(?:\{\d+\})?": r"\\\1{aligned}",
    r"\\(begin|end)\{smallmatrix\}": r"\\\1{matrix}",
    rf"\\substack\s*{_BRACED}": r"\\begin{subarray}{c}\1\\end{subarray}",
    rf"\\DeclareMathOperator(\*?)\s*{_BRACED}\s*{_BRACED}": r"\\def\2{\\operatorname\1{\3}}",
    r"\\(?:smash|tiny|small|normalsize|[lL]arge|[hH]uge)\b|\\label\{[^{}]*\}": "",
    r"\\pmb\b": r"\\boldsymbol",
    r"\\cr\b": r"\\\\",
}


class Typesetter:
    """It remembers the commands that its formulas define."""

    def __init__(self) -> None:
        self._converter = LatexToMathML(
            global_group=True, fancy_error=False, allow_unreliable_rendering=True, id_prefix="eq-"
        )

    def mathml(self, source: str, display: bool) -> str:
        """Raises ValueError with the reason."""
        if len(source) > LONGEST_FORMULA:
            raise ValueError("It is too long.")
        if display and "\\\\" in source and "\\begin" not in source and "\\substack" not in source:
            source = rf"\begin{{gathered}}{source}\end{{gathered}}"
        plainer = _plainer(source)
        renewing = plainer.replace(r"\newcommand", r"\renewcommand")
        reason = ""
        for attempt in dict.fromkeys([source, plainer, renewing]):
            try:
                mathml = self._converter.convert_with_global_state(attempt, displaystyle=display)
                return _SCRIPTED_BRACKET.sub(r"\1<mrow>\2<mi></mi></mrow>", mathml)
            except LatexError as error:
                reason = re.sub(r"^\d+: ", "", str(error)) if attempt == plainer else reason
        raise ValueError(reason)


def _plainer(source: str) -> str:
    source = _TAG.sub(r"\\qquad\\text{(\1)}", source)
    source = _TEXT.sub(lambda text: _text_with_maths(text[1]), source)
    for pattern, equivalent in _EQUIVALENTS.items():
        source = re.sub(pattern, equivalent, source)
    return source


def _text_with_maths(words: str) -> str:
    pieces = re.split(r"(?<!\\)\$", words)
    pieces[::2] = [r"\text{" + re.sub(r"(?<!\\)([_&%#])", r"\\\1", p) + "}" for p in pieces[::2]]
    return "{" + "".join(pieces) + "}"
