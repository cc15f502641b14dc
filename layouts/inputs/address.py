"""The query part of the page's address: scenario, pinned scenario, view, lesson and embedding."""

import re
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlencode

from layouts.inputs.view_options import VIEW_OF_PANEL, View, stored_view
from layouts.views.base.spec import Options
from solver import Scenario, ScenarioError
from solver.formats.files import plain_key
from solver.formats.links import from_pairs, to_pairs
from solver.formats.trades import OMITTED
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import Value, quoted
from solver.model.scenario import FORMAT_VERSION

_PIN = "pin."


@dataclass(frozen=True)
class Address:
    scenario: Scenario | None  # None if the link names none, as a bare address does
    pinned: Scenario | None = None
    view: Options = field(default_factory=View)
    page: dict[str, str] = field(
        default_factory=dict
    )  # lesson, step, focus, embed, sliders, present
    dropped: tuple[str, ...] = ()


def write_query(scenario: Scenario, pinned: Scenario | None = None) -> str:
    """The scenarios' part of a link. The page adds the view, which changes without the server."""
    pairs = {"v": str(FORMAT_VERSION)} | to_pairs(scenario)
    if pinned:
        pairs |= {"pin": "1"} | {_PIN + name: text for name, text in to_pairs(pinned).items()}
    if scenario.grid.r_min + scenario.grid.r_max:
        pairs["revenue"] = "0"  # or Strategy would start mid-window; the view's own replaces this
    return urlencode(pairs)


def read_query(query: str) -> Address:
    """Load what can be loaded, and list the rest."""
    pairs: dict[str, str] = {}
    dropped = []
    for key, text in parse_qsl(query.lstrip("?").replace("&amp;", "&"), keep_blank_values=True):
        if pairs.setdefault(plain_key(key), text) != text:
            dropped.append(f"a second value of {quoted(key)}.")
    version = pairs.pop("v", None)
    if version not in (None, str(FORMAT_VERSION)):
        dropped.append(f"version {quoted(version)}; it was read as version {FORMAT_VERSION}.")

    page = _take_page_options(pairs, dropped)
    view = _take_view(pairs, dropped)
    pins = {key.removeprefix(_PIN): pairs.pop(key) for key in list(pairs) if key.startswith(_PIN)}
    pinned, pin_dropped = from_pairs(pins) if pairs.pop("pin", None) or pins else (None, [])
    scenario, scenario_dropped = from_pairs(pairs)
    dropped += scenario_dropped + [f"pinned {problem}" for problem in pin_dropped]
    names_scenario = version or any(name in PARAMETERS for name in pairs)
    return Address(
        scenario if names_scenario else None,
        pinned,
        stored_view(view, page, scenario),
        page,
        tuple(dropped),
    )


def _take_view(pairs: dict[str, str], dropped: list[str]) -> dict[str, Value]:
    view = {}
    if pairs.get("revenue", "").strip().lower() in OMITTED:
        pairs.pop("revenue", None)
    for name, parameter in View.parameters().items():
        if name in pairs:
            try:
                view[name] = parameter.read(name, pairs.pop(name))
            except ScenarioError as error:
                dropped.append(str(error))
    return view


def _take_page_options(pairs: dict[str, str], dropped: list[str]) -> dict[str, str]:
    panel, panels = "|".join(VIEW_OF_PANEL), ", ".join(VIEW_OF_PANEL)
    sliders = "|".join(PARAMETERS)
    forms = {
        "lesson": (r"[^/\\]{1,100}", "a lesson's name"),
        "step": (r"[1-9][0-9]?", "a whole number from 1 to 99"),
        "focus": (f"({panel})(,({panel}))*", f"one or more of {panels}"),
        "embed": (panel, f"one of {panels}"),
        "present": ("[01]", "1 or 0"),
        "sliders": (f"({sliders})(,({sliders}))*", "parameter names with commas between"),
    }
    options = {}
    for name, (pattern, allowed) in forms.items():
        text = pairs.pop(name, "").strip()
        if re.fullmatch(pattern, text):
            options[name] = text
        elif text:
            dropped.append(f"{name}: must be {allowed}, not {quoted(text)}.")
    if options.get("present") == "0":
        del options["present"]
    return options
