"""A step's `toml` block: a preset, then scenario and view parameters by the names in links."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

from layouts.inputs.view_options import VIEW_OF_PANEL, View, stored_view
from layouts.views.base.spec import Options
from solver import Scenario, ScenarioError
from solver.formats.files import LARGEST_FILE, plain_key, read_table
from solver.model.catalogue import PARAMETERS, PATHS
from solver.model.parameter import quoted, suggestion
from solver.presets import presets

_NAME_OF_PATH = {path: name for name, path in PATHS.items()}


class SetUp(NamedTuple):
    scenario: Scenario
    view: Options
    sliders: tuple[str, ...]


def read_set_up(block: str, first_line: int) -> SetUp:
    """Raises ValueError, with a line counted as `first_line` is."""
    if len(block) > LARGEST_FILE:
        raise ValueError(f"the block on line {first_line} is over {LARGEST_FILE // 1000} kB.")
    try:
        given = read_table(block, "the block")
    except ValueError:  # read it again at its place in the file, so that the error has that line
        given = read_table("\n" * (first_line - 1) + block, "the block")
    try:
        return _set_up(_flat(given))
    except ScenarioError as error:
        keys = [plain_key(line.partition("=")[0]) for line in block.split("\n")]
        name = _NAME_OF_PATH.get(error.field, error.field)
        line = first_line + (keys.index(name) if name in keys else 0)
        raise ValueError(f"line {line}: {error}") from None


def _flat(table: dict[str, Any], path: str = "") -> dict[str, Any]:
    """The tables of a scenario file may be pasted in too."""
    flat = {}
    for key, value in table.items():
        whole = path + plain_key(key)
        named = _flat(value, f"{whole}.") if isinstance(value, dict) else {whole: value}
        for name, each in named.items():
            if (name := _NAME_OF_PATH.get(name, name)) in flat:
                raise ScenarioError(name, "is given twice.")
            flat[name] = each
    return flat


def _set_up(given: dict[str, Any]) -> SetUp:
    if given.get("version") == 1:
        del given["version"]
    preset = str(given.pop("preset", "default")).strip().lower()
    if preset not in presets():
        allowed = ", ".join(presets())
        raise ScenarioError("preset", f"must be one of {allowed}, not {quoted(preset)}.")
    sliders = _names(given.pop("sliders", ""), "sliders", PARAMETERS)
    focus = _names(given.pop("focus", ""), "focus", VIEW_OF_PANEL)
    focus = _names(given.pop("embed", ""), "embed", VIEW_OF_PANEL) or focus
    known = PARAMETERS | View.parameters()
    values = {}
    for name, value in given.items():
        if name not in known:
            raise ScenarioError(name, f"unknown key.{suggestion(name, known)}")
        values[name] = known[name].read(name, value)
    options = {name: values.pop(name) for name in View.parameters() if name in values}
    scenario = presets()[preset].scenario.replace(**values)
    view = stored_view(options, {"focus": ",".join(focus)}, scenario)
    return SetUp(scenario, view, sliders or tuple(values))


def _names(given: object, key: str, known: Collection[str]) -> tuple[str, ...]:
    """From a list, or from a text with commas between."""
    parts = given if isinstance(given, list) else re.split("[,;]", str(given))
    names = tuple(name for part in parts if (name := str(part).strip().lower()))
    for name in names:
        if name not in known:
            raise ScenarioError(key, f"there is no {quoted(name)}.{suggestion(name, known)}")
    return names
