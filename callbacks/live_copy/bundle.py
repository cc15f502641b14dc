"""A small bundler, which joins the page's JavaScript modules into one classic script.

Browsers refuse modules from file://, and course sites allow only inline scripts. A real bundler
would make `export` need Node. This one knows the few forms of import and export that our scripts
use, and raises BundleError at any other.
"""

import json
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

_IMPORT = re.compile(r'^import (?:\{([\w$,\s]*)\} from )?"(\.\.?/[^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:const|class|function|async function) ([\w$]+))", re.MULTILINE)
_COMMENT_LINES = re.compile(r"^\s*(?://.*|/\*(?s:.*?)\*/)", re.MULTILINE)
# What only a real module can do. Biome's formatting puts each top-level statement at column 0.
_UNKNOWN_FORM = re.compile(
    r"""(?: ^\s*|;\s* ) (?:import|export) (?:\s+[\w$"'*{] | ["'*{])
      | (?<![\w$.]) import (?:\(|\.meta)
      | ^(?:(?:const|let)\ [^=\n]*=\ )? await\b""",
    re.MULTILINE | re.VERBOSE,
)
_KNOWN_FORMS = (
    'import { a, b as c } from "./file.js", import "./file.js", '
    "and export before one const, function or class"
)


class BundleError(Exception):
    """A script uses modules in a way that the bundler does not know."""


class _Module(NamedTuple):
    body: str  # with no import or export left in it
    imports: list[tuple[str, dict[str, str]]]  # a module, and its exports by their names here
    exports: list[str]


def bundle(folder: Path, entry: str) -> str:
    """A script that runs the module `entry`, after all that it imports from `folder`."""
    modules: dict[str, _Module] = {}
    unread = [entry]
    while unread:
        if (name := unread.pop()) not in modules:
            modules[name] = _read(folder.resolve(), name)
            unread += (imported for imported, _ in modules[name].imports)
    graph = {name: [imported for imported, _ in each.imports] for name, each in modules.items()}
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        raise BundleError(f"These modules import each other: {', '.join(error.args[1])}.") from None
    functions = "".join(_as_function(name, modules) for name in order)
    return f'(() => {{\n"use strict";\nconst $modules = {{}};\n{functions}}})();\n'


def _read(folder: Path, name: str) -> _Module:
    path = folder / name
    source = path.read_text(encoding="utf-8")
    imports = []
    for names, address in _IMPORT.findall(source):
        target = (path.parent / address).resolve()
        if not (target.is_file() and target.is_relative_to(folder)):
            raise BundleError(f"{name} imports {address}, which is not among the scripts.")
        renamings = (each.split() for each in names.split(",") if each.strip())
        by_local_name = {words[-1]: words[0] for words in renamings}
        imports.append((target.relative_to(folder).as_posix(), by_local_name))
    body = _EXPORT.sub(r"\1", _IMPORT.sub("", source))
    for line in _COMMENT_LINES.sub("", body).splitlines():
        if _UNKNOWN_FORM.search(line):
            raise BundleError(f"{name} cannot be bundled at {line!r}. Use only {_KNOWN_FORMS}.")
    return _Module(body, imports, [exported for _, exported in _EXPORT.findall(source)])


def _as_function(name: str, modules: dict[str, _Module]) -> str:
    """Each module runs in a function of its own, which returns its exports."""
    body, imports, exports = modules[name]
    lines = [f"$modules[{json.dumps(name)}] = (() => {{"]
    for imported, by_local_name in imports:
        for local, exported in by_local_name.items():
            if exported not in modules[imported].exports:
                raise BundleError(f"{name} imports {exported}, which {imported} does not export.")
            lines.append(f"const {local} = $modules[{json.dumps(imported)}].{exported};")
    return "\n".join([*lines, body, f"return {{ {', '.join(exports)} }};", "})();\n"])
