"""LaTeX to MathML, which browsers draw without a script or a font of ours.

The math-core package does the conversion. Before it, a formula passes through `macros`,
`numbering` and `rewriting`, in that order.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from layouts.lessons.tex.macros import Macros
from layouts.lessons.tex.numbering import Numbering
from layouts.lessons.tex.rewriting import Rewriter
from layouts.lessons.tex.tokens import TexError, tokenize

LONGEST_FORMULA = 20_000  # characters

_BOOKDOWN_LABEL = re.compile(r"\(\\#(eq:[\w/-]+)\)")


@dataclass(frozen=True)
class Formula:
    """A formula with its macros expanded and its rows numbered, or the reason why that failed."""

    display: bool
    tokens: list[str] = field(default_factory=list)
    error: str = ""


class Typesetter:
    """Typesets one lesson. Prepare every formula first, since one may refer to a later one."""

    def __init__(self) -> None:
        self._macros = Macros()
        self._numbering = Numbering()

    @property
    def labels(self) -> dict[str, str]:
        """The number or tag of each labelled equation, as TeX text."""
        return self._numbering.labels

    def prepare(self, source: str, display: bool, label: str = "") -> Formula:
        """Call this in the lesson's order. A `label` from the Markdown numbers the formula."""
        try:
            if len(source) > LONGEST_FORMULA:
                raise TexError("It is too long.")
            source = _BOOKDOWN_LABEL.sub(r"\\label{\1}", source)
            tokens = self._macros.expand(tokenize(source))
            return Formula(display, self._numbering.number(tokens, display, label))
        except TexError as error:
            return Formula(display, error=str(error))


def to_mathml(formula: Formula, labels: Mapping[str, str]) -> tuple[str, list[str]]:
    """The MathML, and the labels that it refers to but `labels` lacks. Raises TexError.

    A formula that only defines macros gives an empty string.
    """
    if formula.error:
        raise TexError(formula.error)
    if not "".join(formula.tokens).strip():
        return "", []
    rewriter = Rewriter(labels)
    return rewriter.mathml(formula.tokens, formula.display), rewriter.unknown_labels
