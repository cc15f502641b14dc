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
from markdown_it.token import Token
from mdit_py_plugins.admon import admon_plugin
from mdit_py_plugins.attrs import attrs_plugin
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.front_matter import front_matter_plugin
from mdit_py_plugins.myst_blocks.index import line_comment, target
from mdit_py_plugins.myst_role import myst_role_plugin

from layouts.lessons.markdown.boxes import Box, read_box, take_options
from layouts.lessons.markdown.delimiters import formula_at
from layouts.lessons.markdown.source import restored
from layouts.lessons.markdown.tags import TagFinder, marker

_INTERRUPTS: Any = {"alt": ["paragraph", "reference", "blockquote", "list"]}
_COLONS = re.compile(r"(?::{3,}+|///(?= |$))(.*)")
_LABEL_AFTER = re.compile(r"[.,;]?(?:\s*\{#([\w:.-]+)[^{}]*\}| *\(([\w:.-]+)\)(?= *(?:\n|$)))")


def _make_parser() -> MarkdownIt:
    parser = MarkdownIt("gfm-like", {"html": False, "inline_definitions": True})
    if parser.linkify:
        parser.linkify.set({"fuzzy_link": False, "fuzzy_email": False})  # app.py is no address
    parser.use(front_matter_plugin).use(admon_plugin).use(myst_role_plugin)
    parser.use(footnote_plugin, inline=False, move_to_end=False)
    parser.use(attrs_plugin, after=("image", "link_close"), allowed=())  # read, and then ignored
    blocks, inlines = parser.block.ruler, parser.inline.ruler
    blocks.before("table", "time_limit", _time_limit, _INTERRUPTS)
    blocks.before("table", "box_marker", _box_marker, _INTERRUPTS)
    blocks.before("table", "tag", _tag, _INTERRUPTS)
    blocks.before("table", "classes", _classes, _INTERRUPTS)
    blocks.before("hr", "target", _target, _INTERRUPTS)
    blocks.before("hr", "percent_comment", _percent_comment, _INTERRUPTS)
    inlines.before("text", "time_limit", _time_limit)
    inlines.before("escape", "formula", _formula)
    return parser


def _time_limit(state: StateBlock | StateInline, *_: Any) -> bool:
    """A rule that matches nothing. It is tried at each position, and checks the time."""
    state.env["report"].check_time()
    return False


def _line(state: StateBlock, number: int) -> str:
    return state.src[state.bMarks[number] + state.tShift[number] : state.eMarks[number]].rstrip()


def _box_marker(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """A line such as `::: {.callout-tip}` or `:::`, with the options in the lines below it."""
    found = _COLONS.fullmatch(_line(state, first))
    if not found or silent:
        return bool(found)
    box = read_box(restored(found[1])) if found[1].strip(" :") else None
    state.line = first + 1
    if box:
        text = "\n".join(_line(state, number) for number in range(first + 1, min(end, first + 21)))
        options, rest = take_options(text)
        box.options |= options
        state.line += len(text.removesuffix(rest).splitlines())
    markers = [marker(":::", box)]
    # {solution-start} and {solution-end} are each an empty box, around the real content.
    if gate := re.search(r"\{\w+-(start|end)\}", found[1]):
        markers = [marker("-end", box if gate[1] == "start" else None), marker(":::", Box([]))]
    state.tokens += [each.copy(map=[first, state.line]) for each in markers]
    return True


def _tag(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """A line that starts with a tag such as <details> starts a paragraph, however indented."""
    found, token = next(TagFinder().find(_line(state, first)[:600]), (None, None))
    if not (found and token) or found.start() > 0:
        return False
    if silent:  # <summary> stays in the paragraph of its <details>
        return token.type != "summary"
    return paragraph(state, first, end, silent)


def _classes(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """Kramdown's `{: .solution}`, which gives classes to the block above it, or else below it."""
    found = re.fullmatch(r"\{: *([.#][^{}]*)\}", _line(state, first))
    if found and not silent:
        token = state.push("classes", "", 0)
        token.content, token.map, state.line = found[1].strip(), [first, first + 1], first + 1
        is_after_gap = first == 0 or state.isEmpty(first - 1)
        token.meta["is_for_next"] = is_after_gap and not state.isEmpty(first + 1)
    return bool(found)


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
    if state.src[state.pos] not in "$\\@":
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


def formula_token(tex: str, display: bool, label: str = "") -> Token:
    return Token("formula", "math", 0, content=tex, meta={"display": display, "label": label})


PARSER = _make_parser()
