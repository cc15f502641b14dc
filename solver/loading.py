"""A scenario and its trade from a preset's name, a file or a link."""

import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from solver.errors import ScenarioError
from solver.formats.files import LARGEST_FILE, read_document, read_file
from solver.formats.links import read_link
from solver.formats.trades import ARGUMENTS, plan_arguments, read_trade, trade_in_link
from solver.model.parameter import Value, quoted, suggestion
from solver.model.scenario import Scenario, as_scenario
from solver.presets import Preset, presets

Source = Scenario | Mapping[str, Any] | str | os.PathLike[str]

_LINK = re.compile(r"https?://|(localhost|[\w.-]+:\d+)(/|$)|[^?]*\?|\w+=|$", re.IGNORECASE)


def load(source: str | os.PathLike[str]) -> Scenario:
    """Read a scenario. It warns if a file or a link holds a trade too, which only `plan` takes.

    Args:
        source: a preset's name, a TOML or JSON file, or a link to the page or its query alone.

    Raises:
        ScenarioError: if it cannot be read whole.
    """
    if not isinstance(source, str | os.PathLike):
        problem = f"must be a preset's name, a path or a link, not {quoted(source)}."
        raise ScenarioError("source", problem)
    scenario, trade = load_with_trade(source)
    own, usual = plan_arguments(scenario, trade), plan_arguments(scenario, {})
    left = ", ".join(name for name in ARGUMENTS if name != "price" and own[name] != usual[name])
    if left and not _preset(source):
        advice = "To plan that trade, pass the link or the file itself to plan or frontier."
        warnings.warn(f"A Scenario does not keep the trade's {left}. {advice}", stacklevel=2)
    return scenario


def load_with_trade(source: Source) -> tuple[Scenario, dict[str, Value]]:
    """The scenario, and the trade that is stored with it."""
    if isinstance(source, Mapping) and "trade" in source:
        return read_document(source)
    if not isinstance(source, str | os.PathLike):
        return as_scenario(source), {}
    if preset := _preset(source):
        return preset.scenario, read_trade(preset.view)
    if isinstance(source, str) and not os.path.isfile(source):
        text = source.strip().strip("<>")
        if text and _LINK.match(text):
            scenario, options = _from_link(text)
            return scenario, trade_in_link(scenario, options)
    return _from_file(os.fspath(source))


def _preset(source: str | os.PathLike[str]) -> Preset | None:
    is_name = isinstance(source, str) and not os.path.isfile(source)
    return presets().get(str(source).strip().strip("<>")) if is_name else None


def _from_file(name: str) -> tuple[Scenario, dict[str, Value]]:
    try:
        with Path(os.path.expanduser(name or "\0")).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (FileNotFoundError, ValueError):
        hint = suggestion(name, presets()) or f" The presets are {', '.join(presets())}."
        raise ScenarioError("", f"There is no file or preset {name!r}.{hint}") from None
    except OSError as error:
        raise ScenarioError("", f"Cannot read {name}: {error.strerror}.") from None
    return read_file(content)


def _from_link(link: str) -> tuple[Scenario, dict[str, str]]:
    address, mark, query = link.partition("#")[0].partition("?")
    if not mark and re.match(r"\w+=", address):
        query = address
    found = read_link(query)
    if found.dropped:
        raise ScenarioError("", f"The link cannot be used. {' '.join(found.dropped)}")
    if found.scenario is None and found.options.get("lesson"):
        problem = "The link names a lesson but no scenario. Open it, and copy the page's address."
        raise ScenarioError("", problem)
    return found.scenario or presets()["default"].scenario, found.options
