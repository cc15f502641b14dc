"""A scenario from a preset's name, a file or a link."""

import os
import re
from pathlib import Path
from urllib.parse import parse_qsl

from solver.errors import ScenarioError
from solver.formats.files import LARGEST_FILE, plain_key, read_scenario
from solver.formats.links import from_pairs
from solver.model.parameter import quoted, suggestion
from solver.model.scenario import FORMAT_VERSION, Scenario
from solver.presets import presets
from solver.trading.trade import ARGUMENTS

# What a link may hold beside a scenario and a pinned one. Any other name is a slip.
PAGE_OPTIONS = {
    *("view", "plots", "t", "x", "x2", "r"),
    *("axes", "w", "error", "log", "direction", "refine", "trust", "rewind", "figure"),
    *("show", "asset", "shares2", "price2", "permanent_impact2", *ARGUMENTS),
    *("pin", "lesson", "step", "focus", "embed", "sliders", "present"),
}
_LINK = re.compile(r"https?://|(localhost|[\w.-]+:\d+)(/|$)|[^?]*\?|\w+=|$", re.IGNORECASE)


def load(source: str | os.PathLike[str]) -> Scenario:
    """The scenario of a preset, a TOML or JSON file, or a link to the page or its query alone."""
    return load_with_options(source)[0]


def load_with_options(source: str | os.PathLike[str]) -> tuple[Scenario, dict[str, str]]:
    """Also the page's options, which a link or a preset may give."""
    if not isinstance(source, str | os.PathLike):
        problem = f"must be a preset's name, a path or a link, not {quoted(source)}."
        raise ScenarioError("source", problem)
    if isinstance(source, str) and not os.path.isfile(source):
        text = source.strip().strip("<>")
        if text in presets():
            return presets()[text].scenario, dict(presets()[text].view)
        if text and _LINK.match(text):
            return _from_link(text)
    return _from_file(os.fspath(source)), {}


def _from_file(name: str) -> Scenario:
    try:
        with Path(os.path.expanduser(name or "\0")).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (FileNotFoundError, ValueError):
        hint = suggestion(name, presets()) or f" The presets are {', '.join(presets())}."
        raise ScenarioError("", f"There is no file or preset {name!r}.{hint}") from None
    except OSError as error:
        raise ScenarioError("", f"Cannot read {name}: {error.strerror}.") from None
    return read_scenario(content)


def _from_link(link: str) -> tuple[Scenario, dict[str, str]]:
    address, mark, query = link.partition("#")[0].partition("?")
    if not mark and re.match(r"\w+=", address):
        query = address
    pairs: dict[str, str] = {}
    for key, text in parse_qsl(query.replace("&amp;", "&"), keep_blank_values=True):
        if pairs.setdefault(plain_key(key), text) != text:
            raise ScenarioError("", f"The link gives two values of {quoted(key)}.")
    version = pairs.pop("v", None)
    if version not in (None, str(FORMAT_VERSION)):
        problem = f"this release reads version {FORMAT_VERSION}, not {quoted(version)}."
        raise ScenarioError("v", problem)
    options = {name: text for name, text in pairs.items() if name in PAGE_OPTIONS}
    given = {k: text for k, text in pairs.items() if k not in options and not k.startswith("pin.")}
    if version or given:
        scenario, dropped = from_pairs(given)
        if dropped:
            raise ScenarioError("", f"The link cannot be used. {' '.join(dropped)}")
        return scenario, options
    if options.get("lesson"):
        problem = "The link names a lesson but no scenario. Open it, and copy the page's address."
        raise ScenarioError("", problem)
    return presets()["default"].scenario, options
