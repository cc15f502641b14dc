"""The Markdown parser for lessons: CommonMark with tables, footnotes, maths and box markers.

Boxes are not parsed as containers. Their first and last lines become the tokens `box_start` and
`box_end`, which `tree` pairs. The container plug-in would end a box at the end of one inside it,
unless the outer one had more colons, and so uncover the rest of an answer.
"""

import re
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, paragraph
from markdown_it.rules_inline import StateInline
from mdit_py_plugins.admon import admon_plugin
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.myst_blocks.index import line_comment, target
from mdit_py_plugins.myst_role import myst_role_plugin

from layouts.lessons.markdown.boxes import Box, attributes, read_box, take_options
from layouts.lessons.markdown.delimiters import formula_at
from layouts.lessons.markdown.source import restored

_INTERRUPTS: Any = {"alt": ["paragraph", "reference", "blockquote", "list"]}
_COLONS = re.compile(r"(?::{3,}+|///(?= |$))(.*)")
_ENVIRONMENT = re.compile(r"\\(begin|end)\{([A-Za-z]+)\*?\}(?:\[(.*)\])?")
_LABEL_AFTER = re.compile(r"[.,;]?(?:\s*\{#([\w:.-]+)[^{}]*\}| *\(([\w:.-]+)\)(?= *(?:\n|$)))")
_CROSS_REFERENCE = re.compile(
    r"@((?:eq|sec|fig|tbl|thm|lem|cor|prp|def|exm|exr)[-:][\w-]*\w)|\\@ref\(([\w:.-]+)\)"
)
_ATTRIBUTES = re.compile(r"\{[^{}\n]{1,500}\}")


def _make_parser() -> MarkdownIt:
    parser = MarkdownIt("gfm-like", {"html": False, "inline_definitions": True})
    if parser.linkify:
        parser.linkify.set({"fuzzy_link": False, "fuzzy_email": False})  # app.py is no address
    parser.use(footnote_plugin, move_to_end=False).use(admon_plugin).use(myst_role_plugin)
    blocks, inlines = parser.block.ruler, parser.inline.ruler
    blocks.before("table", "time_limit", _time_limit, _INTERRUPTS)
    blocks.before("table", "box_marker", _box_marker, _INTERRUPTS)
    blocks.before("table", "details", _details, _INTERRUPTS)
    blocks.before("hr", "target", _target, _INTERRUPTS)
    blocks.before("hr", "percent_comment", _percent_comment, _INTERRUPTS)
    inlines.before("text", "time_limit", _time_limit)
    inlines.before("escape", "formula", _formula)
    inlines.before("escape", "cross_reference", _cross_reference)
    inlines.before("escape", "attributes", _attributes)
    return parser


def _time_limit(state: StateBlock | StateInline, *_: Any) -> bool:
    """A rule that matches nothing. It is tried at each position, and checks the time."""
    state.env["report"].check_time()
    return False


def _line(state: StateBlock, number: int) -> str:
    return state.src[state.bMarks[number] + state.tShift[number] : state.eMarks[number]].rstrip()


def _box_marker(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    r"""A line such as `::: {.callout-tip}`, `:::`, `\begin{solution}` or `\end{solution}`."""
    line = _line(state, first)
    box: Box | None
    if found := _COLONS.fullmatch(line):
        family, box = ":::", read_box(restored(found[1])) if found[1].strip(" :") else None
    elif (found := _ENVIRONMENT.fullmatch(line)) and Box([found[2].lower()]).is_known:
        family = rf"\end{{{found[2]}}}"
        box = Box([found[2].lower()], found[3] or "") if found[1] == "begin" else None
    else:
        return False
    if silent:
        return True
    last = first + 1
    if box and last < end:
        following = (_line(state, number) for number in range(last, min(end, last + 20)))
        text = "\n".join(following)
        options, rest = take_options(text)
        box.options |= options
        last += len(text.removesuffix(rest).splitlines())
    token = state.push("box_start" if box else "box_end", "", 0)
    token.markup, token.info, token.meta, token.map = family, line, {"box": box}, [first, last]
    state.line = last
    return True


def _details(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """A line that starts with a tag of <details> starts a paragraph, however it is indented."""
    if not re.match(r"(?i)</?(?:details|summary)\b", _line(state, first)):
        return False
    if silent:  # <summary> stays in the paragraph of its <details>
        return "details" in _line(state, first)[:9].lower()
    return paragraph(state, first, end, silent)


def _target(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """MyST's `(name)=` above a heading. The plug-in alone would take `(a + b)=` for one too."""
    is_name = re.fullmatch(r"\([\w:./-]+\)=", _line(state, first))
    return bool(is_name) and target(state, first, end, silent)


def _percent_comment(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """A line that starts with %, unless that is a percent sign which a line break put there."""
    line = _line(state, first)
    if not line.startswith("%") or line.startswith("% of "):
        return False
    follows_number = first > 0 and _line(state, first - 1).rstrip("$")[-1:].isdigit()
    return not (silent and follows_number) and line_comment(state, first, end, silent)


def _formula(state: StateInline, silent: bool) -> bool:
    if state.src[state.pos] not in "$\\":
        return False
    formula = formula_at(state.src, state.pos, state.posMax, state.env["has_round_maths"])
    if not formula:
        return False
    tex, end, label = restored(formula.tex), formula.end, ""
    if formula.display:
        if found := _LABEL_AFTER.match(state.src, end, state.posMax):
            label, end = found[1] or found[2], found.end()
        if (mark := state.src[formula.end : formula.end + 1]) in list(".,;") and "\n" in tex:
            tex, end = f"{tex}\n{mark}", max(end, formula.end + 1)  # or it would start a line
    if not silent:
        token = state.push("formula", "math", 0)
        token.content, token.meta = tex, {"display": formula.display, "label": label}
        token.markup = restored(state.src[state.pos : end])
    state.pos = end
    return True


def _cross_reference(state: StateInline, silent: bool) -> bool:
    r"""Quarto's `@eq-name` and bookdown's `\@ref(eq:name)`."""
    found = _CROSS_REFERENCE.match(state.src, state.pos, state.posMax)
    if not found or state.src[state.pos - 1 : state.pos].isalnum():
        return False
    if not silent:
        token = state.push("myst_role", "", 0)
        token.content, token.meta = found[1] or found[2], {"name": "ref"}
    state.pos = found.end()
    return True


def _attributes(state: StateInline, silent: bool) -> bool:
    """Pandoc's `{#name width=50%}` after an image or a link. Of these only the name is used."""
    found = _ATTRIBUTES.match(state.src, state.pos, state.posMax)
    if not found or state.pending or not state.tokens:
        return False
    if state.tokens[-1].type not in ("image", "link_close") or not (given := attributes(found[0])):
        return False
    if not silent:
        state.tokens[-1].meta["label"] = given.get("id", "")
    state.pos = found.end()
    return True


PARSER = _make_parser()
