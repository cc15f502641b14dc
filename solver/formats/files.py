"""Scenario files: TOML or JSON, as editors really save them."""

import codecs
import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

import tomli_w

from solver.errors import ScenarioError
from solver.formats.nesting import DEEPEST, line_nested_too_deeply
from solver.formats.trades import STORED, read_trade
from solver.model.catalogue import PARAMETERS, PATHS
from solver.model.document import as_table
from solver.model.parameter import Parameter, Value, quoted
from solver.model.scenario import Scenario

LARGEST_FILE = 64_000  # bytes; a scenario takes about 400

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD_PROCESSOR = str.maketrans(
    {"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\xa0": " ", "\u202f": " ", "−": "-"}
    | dict.fromkeys("\ufeff\u200b\x1a", "")
)
_VERSION = Parameter(label="Version", help="", default=1, least=1, most=1000, integer=True)
_BY_PATH = {PATHS[name]: parameter for name, parameter in PARAMETERS.items()} | {
    "version": _VERSION
}


def write_scenario(scenario: Scenario, trade: Mapping[str, Value] | None = None) -> str:
    """TOML that spells out every parameter, and what the trade sets."""
    return tomli_w.dumps(scenario.to_dict() | ({"trade": trade} if trade else {}))


def read_file(content: bytes) -> tuple[Scenario, dict[str, Value]]:
    """The scenario and the trade in a file's bytes, whatever its name. Raises ScenarioError."""
    if len(content) > LARGEST_FILE:
        raise ScenarioError(
            "", f"The file is over {LARGEST_FILE // 1000} kB, so it is no scenario."
        )
    text = decoded(content)
    if fenced := re.fullmatch(r"```\w*(\n.*)```", text.strip(), re.DOTALL):  # copied from Markdown
        text = fenced[1]
    document = _tidied(read_table(text), "")
    if not document:
        raise ScenarioError("", "The file is empty: it sets nothing.")
    return read_document(document)


def read_document(document: Any) -> tuple[Scenario, dict[str, Value]]:
    if not isinstance(document, Mapping) or "trade" not in document:
        return Scenario.from_dict(document), {}
    scenario = Scenario.from_dict({k: table for k, table in document.items() if k != "trade"})
    return scenario, read_trade(as_table("trade", document["trade"], list(STORED)), "trade.")


def plain_key(key: str) -> str:
    """A name as the format spells it: " X-Max " is "x_max"."""
    return re.sub(r"[\s-]+", "_", key.strip().lower())


def decoded(content: bytes, code_page: str = "cp1252") -> str:
    """The text of a file in any Unicode encoding, or else in the code page, with plain newlines.

    A scenario's keys and values are ASCII, so there a wrong code page garbles only comments.
    """
    text = _unicode(content)
    if text is None:
        text = content.decode(code_page, errors="replace")
    return re.sub(r"(?<!\r)\r++\n", "\n", text).replace("\r", "\n").removeprefix("\ufeff")


def is_unicode(content: bytes) -> bool:
    return _unicode(content) is not None


def _unicode(content: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and 50 * content.count(0) > len(content):  # more than a stray one
        encoding = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ScenarioError("", "The file is not text. Save it as UTF-8.") from None
        return None


def read_table(text: str, subject: str = "The file") -> Any:
    """Parse TOML or JSON, which may have been through a word processor, or raise ScenarioError."""
    text = text.translate(_WORD_PROCESSOR)
    if deep := line_nested_too_deeply(text):
        problem = f"{subject} is nested too deeply on line {deep}: the limit is {DEEPEST} levels."
        raise ScenarioError("", problem)
    is_json = re.match(r"\s*(\{|//|/\*|\[\s*[{\]])", text)
    try:
        return json.loads(text, object_pairs_hook=_table) if is_json else tomllib.loads(text)
    except ScenarioError:
        raise
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        lines = text.split("\n")
        line = lines[min(int(place[1]), len(lines)) - 1].strip() if place else ""
        shown = f" The line reads {quoted(line)}." if line else ""
        if re.search(r"\d,\d", line):
            shown += " Write decimals with a point, or put the number in quotes."
        elif is_json and re.search(r",\s*[}\]]|//|/\*", text):
            shown += " JSON allows neither comments nor a comma after the last item."
        problem = f"{subject} is not valid {'JSON' if is_json else 'TOML'}: {error}.{shown}"
        raise ScenarioError("", problem) from None


def _table(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if plain_key(key) in table:
            raise ScenarioError("", f"The file gives {quoted(plain_key(key))} twice.")
        table[plain_key(key)] = value
    return table


def _tidied(node: Any, path: str) -> Any:
    if path in _BY_PATH:
        return _BY_PATH[path].read(path, node)
    if not isinstance(node, dict):
        return node
    return {
        key: _tidied(value, f"{path}.{key}" if path else key)
        for key, value in _table(node.items()).items()
    }
