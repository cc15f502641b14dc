"""Boxes: callouts, admonitions, theorems and <details>, as each Markdown dialect writes them."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto

from mdit_py_plugins.attrs.parse import ParseError, parse

from layouts.lessons.labels import is_answer

# Kinds of box, by how they are shown. A titled one has its kind as its default title.
_TITLED = (
    "note tip hint important warning caution attention danger error info seealso abstract summary "
    "example success failure quote todo theorem lemma corollary proposition conjecture definition "
    "proof remark algorithm assumption axiom property observation criterion exercise question"
)
_UNTITLED = "admonition callout topic sidebar margin aside card epigraph alert"
_FOLDED = "details dropdown toggle spoiler collapse folded hide hide-cell hide-input fold fold-hide"
_FOLDED += " tab tab-item"
_REMOVED = "comment notes hidden content-hidden remove-cell remove-input index raw contents toctree"
_LAYOUT = (
    "columns column column-margin column-page column-body center centered incremental fragment "
    "nonincremental tab-set tabs content-visible cell"
)
TITLED, UNTITLED, FOLDED, REMOVED, LAYOUT = (
    frozenset(names.split()) for names in (_TITLED, _UNTITLED, _FOLDED, _REMOVED, _LAYOUT)
)
# Quarto names a theorem's kind in its identifier, as in #thm-lax.
_KIND_OF_PREFIX = {"thm": "theorem", "lem": "lemma", "cor": "corollary", "prp": "proposition"}
_KIND_OF_PREFIX |= {"def": "definition", "exm": "example", "rem": "remark", "exr": "exercise"}
_KIND_OF_PREFIX |= {"sol": "solution"}
_DIRECTIVE = re.compile(r"\s*\{(?:prf:)?([\w:-]+)(?:[ ,]([^{}]*))?\}(.*)", re.DOTALL)
_CHUNK_OPTION = re.compile(r"""(?<![\w.-])([\w.-]++) *= *("[^"]*"|'[^']*'|[^\s,]+)""")  # echo=FALSE


class Showing(Enum):
    OPEN = auto()
    FOLDED = auto()
    PLAIN = auto()  # only its content, with no frame
    REMOVED = auto()


@dataclass
class Box:
    kinds: list[str]  # its directive's name or its classes
    title: str = ""  # Markdown
    options: dict[str, str] = field(default_factory=dict)

    @property
    def is_known(self) -> bool:
        known = TITLED | UNTITLED | FOLDED | REMOVED | LAYOUT
        return not self.kinds or any(kind in known or is_answer(kind) for kind in self.kinds)

    @property
    def showing(self) -> Showing:
        options = {key: value.lower() for key, value in self.options.items()}
        tags = " ".join(options.get(key, "") for key in ("class", "class.source", "tags"))
        kinds = {*self.kinds, *re.findall(r"[\w-]+", tags)}
        is_for_html = re.search("html|revealjs", options.get("when-format", "html"))
        is_silent_code = {options.get("echo"), options.get("include")} & {"false", "f"}
        if is_silent_code or (kinds & REMOVED and is_for_html):
            return Showing.REMOVED
        is_for_some = "content-visible" in kinds and not is_for_html
        if is_for_some or options.keys() & {"when-profile", "when-meta"} or not self.is_known:
            return Showing.FOLDED  # its author may not mean every reader to see it
        switches = ("collapse", "code-fold", "dropdown", "hidden")
        if kinds & FOLDED or any(options.get(key, "false") != "false" for key in switches):
            return Showing.FOLDED
        if any(map(is_answer, [*kinds, self.title.strip("*_ ")])):
            return Showing.FOLDED
        return Showing.OPEN if self.title or kinds & (TITLED | UNTITLED) else Showing.PLAIN

    @property
    def hides(self) -> bool:
        return self.showing in (Showing.FOLDED, Showing.REMOVED)

    @property
    def shown_title(self) -> str:
        names = (kind.capitalize() for kind in self.kinds if kind in TITLED or is_answer(kind))
        return self.title or next(names, "Show" if self.showing == Showing.FOLDED else "")


def read_box(info: str) -> Box:
    """Reads what follows the colons: `{note} Title`, `{.tip collapse=true}` or `tip Title`."""
    info = info.strip(" :")
    if found := _DIRECTIVE.fullmatch(info):
        kind = re.sub(r"-(?:start|end)$", "", found[1].lower())
        title = "" if kind == "solution" else found[3].strip()  # there, it names the exercise
        pairs = _CHUNK_OPTION.findall(found[2] or "")
        return Box([kind], title, {key: value.strip("\"'") for key, value in pairs})
    name, title = re.findall(r"(?s)([\w-]*)\s*(.*)", info)[0]
    try:
        options = parse(title)[1] if title.startswith("{") else {"title": title.strip('[]"| ')}
    except ParseError:  # a box of no known kind, unless one of its classes removes it
        removing = REMOVED.intersection([name, *re.findall(r"\.([\w-]+)", title)])
        return Box([*removing] or [info.strip("{}")])
    kinds = [name, *options.get("class", "").split()]
    kinds.append(_KIND_OF_PREFIX.get(options.get("id", "").partition("-")[0], ""))
    title = options.get("title") or options.get("name", "")
    return Box([kind.lower().removeprefix("callout-") for kind in kinds if kind], title, options)


def take_options(text: str) -> tuple[dict[str, str], str]:
    """The options at the start of a directive or a code cell, and the text after them.

    They are lines such as `:label: a` or `#| echo: false`, or stand between two lines of dashes.
    """
    found = re.match(r"---\n(?:.*\n)*?---(?:\n|\Z)|(?:\s*+(?::|#\| *)[\w-]+:.*\n?)*", text)
    head = found[0] if found else ""
    pairs = re.findall(r"(?m)^[ \t]*(?::|#\| *)?([\w-]+):(.*(?:\n *- .*)*)", head)
    return {key: value.strip(" \"'") for key, value in pairs}, text[len(head) :]


def is_prose_directive(info: str) -> bool:
    """Whether a fence with this info string holds Markdown, and not code."""
    return bool(_DIRECTIVE.fullmatch(info)) and read_box(info).is_known
