"""Boxes: callouts, admonitions, theorems and <details>, as each Markdown dialect writes them."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto

from layouts.lessons.labels import Role, read_label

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
    "nonincremental panel-tabset tab-set tabs grid grid-item container div content-visible cell "
    "only highlights table figure image"
)
TITLED, UNTITLED, FOLDED, REMOVED, LAYOUT = (
    frozenset(names.split()) for names in (_TITLED, _UNTITLED, _FOLDED, _REMOVED, _LAYOUT)
)
# Quarto names a theorem's kind in its identifier, as in #thm-lax.
_KIND_OF_PREFIX = {"thm": "theorem", "lem": "lemma", "cor": "corollary", "prp": "proposition"}
_KIND_OF_PREFIX |= {"def": "definition", "exm": "example", "rem": "remark", "exr": "exercise"}
_KIND_OF_PREFIX |= {"sol": "solution", "fig": "figure", "tbl": "table"}
_ATTRIBUTES = re.compile(
    r"""\{:?(?: *+(?:[#.][\w:.-]++|[\w-]++=(?:"[^"]*"|'[^']*'|[^\s}]++)|-))++ *\}"""
)
_DIRECTIVE = re.compile(r"\s*\{(?:prf:)?([\w:-]+)(?:[ ,]([^{}]*))?\}(.*)", re.DOTALL)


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
        return not self.kinds or any(kind in known or _is_answer(kind) for kind in self.kinds)

    @property
    def label(self) -> str:
        """The name by which a reference finds it."""
        return self.options.get("id") or self.options.get("label") or self.options.get("name", "")

    @property
    def showing(self) -> Showing:
        tags = " ".join(self.options.get(key, "") for key in ("class", "class.source", "tags"))
        kinds = {*self.kinds, *re.findall(r"[\w-]+", tags)}
        is_for_html = re.search("html|revealjs", self.options.get("when-format", "html"))
        if kinds & REMOVED and is_for_html:
            return Showing.REMOVED
        is_for_some = "content-visible" in kinds and not is_for_html
        if is_for_some or self.options.keys() & {"when-profile", "when-meta"} or not self.is_known:
            return Showing.FOLDED  # its author may not mean every reader to see it
        is_collapsed = self.options.get("collapse", "false").lower() != "false"
        if is_collapsed or kinds & FOLDED or self.options.keys() & {"dropdown", "hidden"}:
            return Showing.FOLDED
        if any(map(_is_answer, [*kinds, self.title.strip("*_ ")])):
            return Showing.FOLDED
        return Showing.OPEN if self.title or kinds & (TITLED | UNTITLED) else Showing.PLAIN

    @property
    def default_title(self) -> str:
        names = (kind.capitalize() for kind in self.kinds if kind in TITLED or _is_answer(kind))
        return next(names, "" if self.is_known else self.kinds[0])


def read_box(info: str) -> Box:
    """Reads what follows the colons: `{note} Title`, `{.tip collapse=true}` or `tip Title`."""
    info = info.strip(" :")
    if (found := _DIRECTIVE.fullmatch(info)) and "=" not in found[1]:
        kind = re.sub(r"-start$", "", found[1].lower())
        title = "" if kind == "solution" else found[3].strip()  # there, it names the exercise
        return Box([kind], title, chunk_options(found[2] or ""))
    name, title = re.findall(r"(?s)([\w-]*)\s*(.*)", info)[0]
    if title.startswith("{") and "}" not in title:  # its options go on in the next line
        return Box([title.split()[0].strip("{.") or "{"], options={"collapse": "true"})
    options = _any_attributes(title) if title.startswith("{") else {}
    title = options.get("title", options.get("name", "" if options else title.strip('[]"| ')))
    kinds = [name, *options.get("class", "").split()]
    kinds.append(_KIND_OF_PREFIX.get(options.get("id", "").partition("-")[0], ""))
    return Box([kind.lower().removeprefix("callout-") for kind in kinds if kind], title, options)


def attributes(text: str) -> dict[str, str]:
    """Pandoc's `{#id .class key="value"}`, or nothing if the text is not that."""
    return _any_attributes(text) if _ATTRIBUTES.fullmatch(text) else {}


def _any_attributes(text: str) -> dict[str, str]:
    """Not the attrs plug-in's parser, which refuses `width=50%` and gives up at a slip."""
    unquoted = re.sub(r'"[^"]*"', "", text)
    names = {"id": r"[{ ]#([\w:.-]+)", "class": r"[{:, ]\.([\w-]+)"}
    found = {key: " ".join(re.findall(pattern, unquoted)) for key, pattern in names.items()}
    return chunk_options(text) | {key: value for key, value in found.items() if value}


def chunk_options(text: str) -> dict[str, str]:
    """R Markdown's `echo=FALSE, name="Lax"`."""
    pairs = re.findall(r"""(?<![\w.-])([\w.-]++) *= *("[^"]*"|'[^']*'|[^\s,}]+)""", text)
    return {key: value.strip("\"'") for key, value in pairs}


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
    found = _DIRECTIVE.fullmatch(info)
    return bool(found) and read_box(info).is_known


def _is_answer(words: str) -> bool:
    label = read_label(words, is_heading=True) if len(words) > 1 else None
    return label is not None and label.role in (Role.ANSWER, Role.SOLUTION)
