"""Finds the formulas in Markdown, and tells them from prices and escaped brackets.

The dollar rule of mdit-py-plugins cannot do this: it reads either both "$5 and $10" and
"41$\\times$41" as maths, or neither.
"""

import re
from typing import NamedTuple

from layouts.lessons.tex import LONGEST_FORMULA

_SOME = f"{{1,{LONGEST_FORMULA}}}"
_ENVIRONMENTS = (
    r"(?:equation|(?:fl|x|xx)?align(?:ed)?(?:at)?|gather(?:ed)?|multline|eqnarray|split"
    r"|displaymath|subequations|[pbBvV]?matrix|d?cases|array)\*?"
)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\})*+\}"
_NAME = rf"[ ]*(?:{_GROUP}|\\[A-Za-z]+)"
_FORMULA = re.compile(
    rf"""\$\$ (?P<dollars>.{_SOME}?) \$\$
    | \$` (?P<backticks>[^`]{_SOME}+) `\$
    | \$ (?P<dollar>(?:\\text\{{[^{{}}$]*+(?:\$[^{{}}$]++\$[^{{}}$]*+)++\}}|[^$\\`]|\\.){_SOME}+) \$
    | \\\( (?P<round>.{_SOME}?) \\\)
    | \\\[ (?P<square>.{_SOME}?) \\\]
    | (?P<environment>\\begin\{{(?P<name>{_ENVIRONMENTS})\}} .{_SOME}? \\end\{{(?P=name)\}})
    | (?P<reference>\\(?:eq)?ref\{{[^{{}}]{{1,100}}\}})
    | (?P<definition>\\(?:(?:new|renew|provide)command\*?|DeclareMathOperator\*?|def)
        {_NAME} (?:\[[^][]*\]|\#\d)*+ [ ]*{_GROUP})
    """,
    re.VERBOSE | re.DOTALL,
)
_DISPLAYED = ("dollars", "square", "environment")
_SURELY_TEX = re.compile(r"\\[A-Za-z]|[\^_=]|^\s*[A-Za-z]\s*$")
_COMMAND = re.compile(r"\\[A-Za-z]+|\{[^{}]*\}|[_^]\w+")
# Three letters that do not name a function, a short English word, or a script without spaces.
_WORD = re.compile(
    r"[^\W\d_]{3,}+(?!\()|\b(?:or|to|of|in|is|at|on|if|by|as|so|an|it|we|vs)\b|[\u0400-\u1dff\u2e80-\ud7ff]"
)
_OPERATOR = re.compile(r"[-+*/<>=|^_−≤≥×]|\\[A-Za-z]|\w\(")
_UNFINISHED = re.compile(r"^[,.;:)/](?!\d)|[-–—+*/=<>,;:(~≈×]$|\\(?:times|to|approx|cdot)$")


class Delimited(NamedTuple):
    tex: str
    display: bool
    end: int  # the position after its closing delimiter


def formula_at(text: str, start: int, end: int, has_round_maths: bool = False) -> Delimited | None:
    r"""The formula that begins at `start`, if one does.

    `has_round_maths` says that the file uses \( \) for maths, so that \(1\) is maths too.
    """
    found = _FORMULA.match(text, start, end)
    if not found:
        return None
    kind = found.lastgroup or ""
    tex = found[kind]
    if kind == "dollar":
        is_maths = _is_dollar_maths(
            tex, text[max(start - 2, 0) : start], text[found.end() : found.end() + 1]
        )
    elif kind == "round":
        is_plain = bool(re.fullmatch(r"\d+|[ivx]+", tex)) or _has_words(tex)
        is_maths = has_round_maths or bool(_SURELY_TEX.search(tex)) or not is_plain
    elif kind == "square":
        is_citation = bool(re.fullmatch(r"[\d\s,–-]+", tex)) or _has_words(tex)
        is_maths = bool(_SURELY_TEX.search(tex) or (_OPERATOR.search(tex) and not is_citation))
    else:
        is_maths = True
    return Delimited(tex, kind in _DISPLAYED, found.end()) if is_maths else None


def _has_words(tex: str) -> bool:
    return bool(_WORD.search(_COMMAND.sub(" ", tex)))


def _is_dollar_maths(tex: str, before: str, after: str) -> bool:
    """`before` is the two characters before the formula, and `after` is the one after it."""
    if tex[0] == ")" and before.endswith("("):  # price ($) and cost ($)
        return False
    return _is_usual_maths(tex, before, after) or _is_loose_maths(tex.strip(), tex, before, after)


def _is_usual_maths(tex: str, before: str, after: str) -> bool:
    """Maths with its spaces balanced and no digit after it, which is how most is typed."""
    if after.isdigit() or tex[0].isspace() != tex[-1].isspace():  # $5 and $10; $5 for $x$
        return False
    if tex[0].isspace():  # 5 $ and 10 $
        return bool(_SURELY_TEX.search(tex)) and not before.rstrip()[-1:].isdigit()
    has_word = re.search(r"\s[^\W\d]{2,}\s", tex)
    if before[-1:].isdigit() or (tex[0].isdigit() and has_word):
        return bool(_SURELY_TEX.search(tex)) or tex.isalpha()  # 5$, 10$; $7 or 5$
    opens_another = after.isalpha() or after == "\\"  # $5 ($x$)
    return not (tex[0].isdigit() and " " in tex and opens_another)


def _is_loose_maths(core: str, tex: str, before: str, after: str) -> bool:
    """Spaces and digits touch it as they would touch prices, so its content must decide."""
    if re.fullmatch(r"\\[A-Za-z]+|[<>=≈×±]", core):  # 41$\times$41
        return True
    if re.fullmatch(r"[-+]", tex):  # $-$1, but not 5$-$6
        return not before[-1:].isdigit()
    if not core or _UNFINISHED.search(core):  # $5 + $10
        return False
    follows_number = before.rstrip()[-1:].isdigit()
    if not follows_number and not re.match(r"[-+.]?\d", core):  # the first dollar is no price
        return not _has_words(core) or bool(re.match(r"\\[A-Za-z]|\w[_^]", core))
    if _has_words(core) or (follows_number and re.fullmatch(r"\W*.?\s*[\d.,]+", core)):
        return False  # $5 for $x$; 5 $ + 10 $
    if core[0].isdigit() and after.isalnum() and (after.isdigit() or tex[-1].isspace()):
        return bool(re.search(r"\\[A-Za-z]|\^", core))  # $5 y $10
    return bool(_OPERATOR.search(core)) or " " not in core
