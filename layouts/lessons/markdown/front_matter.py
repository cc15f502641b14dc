"""The YAML at the top of a lesson, of which the title, a summary and macros are used."""

import re
from typing import NamedTuple

import yaml

_LONGEST = 20_000  # characters that are read


class FrontMatter(NamedTuple):
    title: str
    summary: str
    macros: list[str]  # each a definition in TeX


def read_front_matter(source: str) -> FrontMatter:
    source = source[:_LONGEST]
    try:
        fields = yaml.load(source, yaml.BaseLoader)  # which makes only texts, lists and dicts
    except (yaml.YAMLError, RecursionError):  # most often for a colon in the title
        fields = dict(re.findall(r"""(?m)^(title): *["']?(.*[^"'\s])""", source))
    summary = _text(fields, "description") or _text(fields, "subtitle")
    macros = re.findall(r"\\(?:(?:re)?newcommand|DeclareMathOperator|def)\b.*\}", source)
    return FrontMatter(_text(fields, "title"), summary, macros)


def _text(fields: object, key: str) -> str:
    value = fields.get(key) if isinstance(fields, dict) else None
    # A YAML escape can make half of a surrogate pair, which no page could hold.
    return value.encode(errors="replace").decode() if isinstance(value, str) else ""
