"""LaTeX to MathML, which browsers draw without a script or a font of ours.

The math-core package does the conversion. Before it, a formula passes through `macros`,
`numbering` and `rewriting`, in that order.
"""

import re

from layouts.lessons.tex.macros import Macros
from layouts.lessons.tex.numbering import Numbering
from layouts.lessons.tex.rewriting import Rewriter
from layouts.lessons.tex.tokens import TexError, tokenize

LONGEST_FORMULA = 20_000  # characters

_BOOKDOWN_LABEL = re.compile(r"\(\\#(eq:[\w/-]+)\)")


class Typesetter:
    """Typesets one lesson. Both of its methods raise TexError.

    Prepare every formula first, in the lesson's order, since one may refer to a later one.
    """

    def __init__(self) -> None:
        self._macros = Macros()
        self._numbering = Numbering()

    def prepare(self, source: str, display: bool, label: str) -> list[str]:
        """Expand its macros and number its rows. A `label` from the Markdown numbers it too."""
        if len(source) > LONGEST_FORMULA:
            raise TexError("It is too long.")
        source = _BOOKDOWN_LABEL.sub(r"\\label{\1}", source)
        return self._numbering.number(self._macros.expand(tokenize(source)), display, label)

    def mathml(self, tex: list[str], display: bool) -> tuple[str, list[str]]:
        """The MathML, empty if it only defines macros, and the unknown labels that it refers to."""
        if not "".join(tex).strip():
            return "", []
        rewriter = Rewriter(self._numbering.labels)
        return rewriter.mathml(tex, display), rewriter.unknown_labels
