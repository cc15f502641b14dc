"""The Markdown of lessons: CommonMark with tables, bare links and maths. HTML is only text."""

import re

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from layouts.lessons.formulas import LONGEST_FORMULA

_SOME = f"{{1,{LONGEST_FORMULA}}}"
_FORMULA = re.compile(
    rf"\$\$(?P<display>.{_SOME}?)\$\$ | \$(?P<dollar>(?:[^$\\`]|\\.){_SOME}+)\$"
    rf"| \\\((?P<round>.{_SOME}?)\\\) | \\\[(?P<square>.{_SOME}?)\\\]",
    re.VERBOSE | re.DOTALL,
)
_SURELY_TEX = re.compile(r"\\[A-Za-z]|[\^_=]|^\s*[A-Za-z]\s*$")
_NEW_PART = re.compile(r"#{1,6}\s|```|~~~")


def markdown() -> MarkdownIt:
    parser = MarkdownIt("gfm-like", {"html": False})
    if parser.linkify:
        parser.linkify.set({"fuzzy_link": False, "fuzzy_email": False})  # app.py is no address
    parser.inline.ruler.before("escape", "formula", _inline_formula)
    interrupted = ["paragraph", "reference", "blockquote", "list"]
    parser.block.ruler.before("table", "formula", _formula_on_lines, {"alt": interrupted})
    return parser


def plain_text(inline: Token) -> str:
    """Without emphasis or links. A formula stays between its dollars."""
    pieces = (
        f"${token.content}$"
        if token.type == "formula"
        else token.content or " " * token.type.endswith("break")
        for token in inline.children or []
    )
    return " ".join("".join(pieces).split())


def _inline_formula(state: StateInline, silent: bool) -> bool:
    found = _FORMULA.match(state.src, state.pos, state.posMax)
    if not found or not _is_maths(found):
        return False
    if not silent:
        token = state.push("formula", "math", 0)
        token.content = found[found.lastgroup or 0]
        token.meta = {"display": found.lastgroup in ("display", "square")}
    state.pos = found.end()
    return True


def _is_maths(found: re.Match[str]) -> bool:
    """And not two prices, or brackets that were escaped."""
    kind, source = found.lastgroup, found[found.lastgroup or 0]
    if kind != "dollar":
        return kind == "display" or bool(_SURELY_TEX.search(source))
    before, after = found.string[: found.start()][-2:], found.string[found.end() :][:1]
    if after.isdigit() or source[0].isspace() != source[-1].isspace():  # $5 and $10; $5 for $x$
        return False
    if source[0].isspace():  # 5 $ and 10 $
        return bool(_SURELY_TEX.search(source)) and not before.rstrip()[-1:].isdigit()
    has_word = re.search(r"\s[^\W\d]{2,}\s", source)
    if before[-1:].isdigit() or (source[0].isdigit() and has_word):
        return bool(_SURELY_TEX.search(source)) or source.isalpha()  # 5$, 10$; $7 or 5$
    opens_another = after.isalpha() or after == "\\"  # $5 ($x$)
    return not (source[0].isdigit() and " " in source and opens_another)


def _formula_on_lines(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """From $$ to $$ over several lines, which may begin with + or − and be no list."""

    def line(number: int) -> str:
        return state.src[state.bMarks[number] + state.tShift[number] : state.eMarks[number]]

    if state.is_code_block(first) or not line(first).startswith("$$") or "$$" in line(first)[2:]:
        return False
    for last in range(first + 1, min(end, first + 100)):
        if "$$" in line(last) or _NEW_PART.match(line(last)):
            break
    else:
        return False
    source = "\n".join(line(number) for number in range(first, last + 1)).rstrip()
    found = re.fullmatch(r"\$\$(.*?)\$\$([.,;]?)", source, re.DOTALL)
    if not found or "$$" in found[1]:
        return False
    if not silent:
        token = state.push("formula", "math", 0)
        token.content, token.meta = found[1] + found[2], {"display": True}
        token.map, token.block, state.line = [first, last + 1], True, last + 1
    return True
