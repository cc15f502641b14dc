"""The YAML at the top of a lesson, of which the title, a summary and macros are used."""

import re
from typing import Any, NamedTuple

import yaml

_FRONT_MATTER = re.compile(r"\s*---[ \t]*\n((?:.*\n)*?)(?:---|\.\.\.)[ \t]*\n")
_LONGEST = 20_000  # characters that are read as YAML


class FrontMatter(NamedTuple):
    title: str = ""
    summary: str = ""
    macros: tuple[str, ...] = ()  # each a definition in TeX


def take_front_matter(text: str) -> tuple[FrontMatter, str]:
    """The front matter, and the text with blank lines in its place."""
    found = _FRONT_MATTER.match(text)
    if not found:
        return FrontMatter(), text
    source = found[1][:_LONGEST]
    fields = _fields(source)
    if not fields and re.search(r"(?m)^#", source):  # a heading between two rules
        return FrontMatter(), text
    title, *summaries = (_text(fields, key) for key in ("title", "description", "subtitle"))
    if not title:  # the YAML may be invalid, most often for a colon in the title
        title = "".join(re.findall(r"(?m)^title: *(.*)", source)[:1]).strip("\"' ")
    macros = re.findall(r"\\(?:(?:re)?newcommand|DeclareMathOperator|def)\b.*\}", source)
    maths = fields.get("math")
    for name in maths if isinstance(maths, dict) else ():  # MyST's form
        body = _text(maths, name)
        count = max(re.findall(r"#(\d)", body), default="0")
        macros.append(rf"\newcommand{{{name}}}[{count}]{{{body}}}")
    blank = "\n" * found[0].count("\n")
    summary = summaries[0] or summaries[1]
    return FrontMatter(title, summary, tuple(macros)), blank + text[found.end() :]


def _fields(source: str) -> dict[str, Any]:
    try:
        fields = yaml.load(source, yaml.BaseLoader)  # which makes only texts, lists and dicts
    except (yaml.YAMLError, RecursionError):
        return {}
    return (
        fields if isinstance(fields, dict) and re.match(r"(?:\s*#.*\n)*\s*[\w-]+:", source) else {}
    )


def _text(fields: Any, key: str) -> str:
    value = fields.get(key)
    # A YAML escape can make half of a surrogate pair, which no page could hold.
    return value.encode(errors="replace").decode() if isinstance(value, str) else ""
