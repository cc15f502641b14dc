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
    | (?<!\w)@(?P<quarto>eq-[\w-]*\w) | \\@ref\((?P<bookdown>eq:[\w/-]+)\)
    | (?P<definition>\\(?:(?:new|renew|provide)command\*?|DeclareMathOperator\*?|def)
        {_NAME} (?:\[[^][]*\]|\#\d)*+ [ ]*{_GROUP})
    """,
    re.VERBOSE | re.DOTALL,
)
_DISPLAYED = ("dollars", "square", "environment")
_SURELY_TEX = re.compile(r"\\[A-Za-z]|[\^_=]|^\s*[A-Za-z]\s*$")
_NOT_PROSE = re.compile(
    r"\\[A-Za-z]+|\{[^{}]*\}|[_^]\w+|\w\[\w+\]|\b(?:sin|cos|tan|exp|log|max|min|sup|inf|lim)\b"
)
# Three letters that do not name a function, a short English word, or a letter of another script.
_WORD = re.compile(
    r"[^\W\d_]{3,}+(?!\()|\b(?:or|to|of|in|is|at|on|if|by|as|so|an|it|we|vs)\b"
    r"|[\u0400-\u1dff\u2e80-\ud7ff]"
)
_OPERATOR = re.compile(r"[-+*/<>=|^_−≤≥×]|\\[A-Za-z]|\w\(")
# How the text between two prices may start and end, as in "$5 + $10" or "in $, or ($x$)".
_PUNCTUATION_FIRST = re.compile(r"^[,.;:)/](?!\d)")
_OPERATOR_LAST = re.compile(r"[-–—+*/=<>,;:(~≈×]$")
_NAME_ALONE = re.compile(r"(?!(?:and|per|for|not|or|to|of|in|vs)$)[A-Za-z]+")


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
    if kind in ("quarto", "bookdown"):
        return Delimited(rf"\eqref{{{tex}}}", False, found.end())
    if kind == "dollar":
        before, after = text[max(start - 2, 0) : start], text[found.end() : found.end() + 2]
        is_maths = _is_dollar_maths(tex, before, after)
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
    return bool(_WORD.search(_NOT_PROSE.sub(" ", tex)))


def _is_dollar_maths(tex: str, before: str, after: str) -> bool:
    """`before` and `after` are the two characters on each side of the dollars."""
    if tex[0] == ")" and before.endswith("("):  # price ($) and cost ($)
        return False
    return _is_usual_maths(tex, before, after[:1]) or _is_loose_maths(tex, before, after)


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


def _is_loose_maths(tex: str, before: str, after: str) -> bool:
    """Spaces or digits touch its dollars as they would touch prices, so its content decides."""
    core = tex.strip()
    follows_number = before.rstrip()[-1:].isdigit()
    precedes_number = after.lstrip()[:1].isdigit()
    is_padded = tex[0].isspace() and tex[-1].isspace() and not (follows_number or precedes_number)
    if re.fullmatch(r"\\[A-Za-z]+|[<>=≈×±]|[_^]\S+", core):  # 41$\times$41, 10$^3$5
        return True
    if core in ("-", "+", "*"):  # $-$1, but not 5$-$6
        return not follows_number
    if not core or _PUNCTUATION_FIRST.search(core) or core.endswith("("):
        return False
    if not follows_number and not re.match(r"[-+.]?\d", core):  # the first dollar is no price
        is_name = is_padded and bool(_NAME_ALONE.fullmatch(core))  # $ CFL $
        return is_name or not _has_words(core) or bool(re.match(r"\\[A-Za-z]|\w[_^]", core))
    if _OPERATOR_LAST.search(core) or _has_words(core):  # $5 + $10; $5 for $x$
        return False
    if follows_number and re.fullmatch(r"\W*.?\s*[\d.,]+", core):  # 5 $ + 10 $
        return False
    if core[0].isdigit() and (after[:1].isdigit() or (after[:1].isalpha() and tex[-1].isspace())):
        return bool(re.search(r"\\[A-Za-z]|\^", core))  # $5 y $10
    return is_padded or bool(_OPERATOR.search(core)) or " " not in core
