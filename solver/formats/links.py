"""The format of links: scenarios as name=value pairs, and the page's options beside them."""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import parse_qsl

from solver.errors import ScenarioError
from solver.formats.files import plain_key
from solver.formats.notation import write_value
from solver.formats.trades import STORED
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import Value, quoted, suggestion
from solver.model.scenario import FORMAT_VERSION, Scenario

PIN_PREFIX = "pin."
PAGE_OPTIONS = ("lesson", "step", "focus", "embed", "sliders", "present")
# A view's own options begin with this, so a link can be read without knowing the views.
VIEW_PREFIX = "view_"
# These were released without the prefix. The list is closed.
_UNPREFIXED_VIEW_OPTIONS = {
    *("view", "plots", "t", "x", "x2", "r", "axes", "solution", "w", "error", "log"),
    *("direction", "refine", "trust", "rewind", "figure", "show", "asset", *STORED),
}


@dataclass(frozen=True)
class Link:
    """What could be read of a link, and a sentence for each part that could not."""

    scenario: Scenario | None  # None if the link names none, as a bare address does
    pinned: Scenario | None
    options: dict[str, str]  # of the page and its views, not yet checked
    dropped: list[str]
    dropped_from_pinned: list[str]


def is_view_option(name: str) -> bool:
    return name in _UNPREFIXED_VIEW_OPTIONS or name.startswith(VIEW_PREFIX)


def read_link(query: str) -> Link:
    """Read the part of a link after its question mark."""
    pairs: dict[str, str] = {}
    dropped = []
    for key, text in parse_qsl(query.lstrip("?").replace("&amp;", "&"), keep_blank_values=True):
        if pairs.setdefault(plain_key(key), text) != text:
            dropped.append(f"{quoted(key)}: it has two values, and the first was kept.")
    version = pairs.pop("v", None)
    if version not in (None, str(FORMAT_VERSION)):
        dropped.append(f"version {quoted(version)}: this release reads version {FORMAT_VERSION}.")

    options = {n: pairs.pop(n) for n in list(pairs) if n in PAGE_OPTIONS or is_view_option(n)}
    pins = {
        n.removeprefix(PIN_PREFIX): pairs.pop(n) for n in list(pairs) if n.startswith(PIN_PREFIX)
    }
    pinned, dropped_from_pinned = from_pairs(pins) if pairs.pop("pin", None) or pins else (None, [])
    scenario, dropped_from_scenario = from_pairs(pairs)
    names_scenario = version or any(name in PARAMETERS for name in pairs)
    return Link(
        scenario if names_scenario else None,
        pinned,
        options,
        dropped + dropped_from_scenario,
        dropped_from_pinned,
    )


def to_pairs(scenario: Scenario) -> dict[str, str]:
    """Only what differs from the format's defaults, which never change."""
    return {
        name: write_value(value)
        for name, value in scenario.values().items()
        if value != PARAMETERS[name].default
    }


def from_pairs(pairs: Mapping[str, str]) -> tuple[Scenario, list[str]]:
    """The scenario made of every pair that can be used, and why each other one was dropped."""
    values: dict[str, Value] = {}
    dropped = []
    for name, text in pairs.items():
        if name not in PARAMETERS:
            dropped.append(f"{quoted(name)}: unknown name.{suggestion(name, PARAMETERS)}")
            continue
        try:
            values[name] = PARAMETERS[name].read(name, text)
        except ScenarioError as error:
            dropped.append(str(error))
    while conflict := _conflict(values):
        culprit = conflict.field.rpartition(".")[2]
        if culprit not in values:
            # A given value clashes with a default: find the one whose absence ends that.
            others = (n for n in values if str(_conflict(_without(values, n))) != str(conflict))
            culprit = next(others, next(iter(values)))
        dropped.append(f"{culprit} = {write_value(values.pop(culprit))}, because of {conflict}")
    return Scenario.from_values(values), dropped


def _without(values: Mapping[str, Value], name: str) -> dict[str, Value]:
    return {key: value for key, value in values.items() if key != name}


def _conflict(values: Mapping[str, Value]) -> ScenarioError | None:
    try:
        Scenario.from_values(values)
    except ScenarioError as error:
        return error
    return None
