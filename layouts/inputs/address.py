"""The query part of the page's address: scenario, pinned scenario, view, lesson and embedding."""

import re
from dataclasses import dataclass, field
from urllib.parse import urlencode

from layouts.inputs.view_options import VIEW_OF_PANEL, View, stored_view
from layouts.views.base.spec import Options
from solver import Scenario, ScenarioError
from solver.formats.links import PAGE_OPTIONS, PIN_PREFIX, read_link, to_pairs
from solver.formats.trades import OMITTED
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import Value, quoted, suggestion
from solver.model.scenario import FORMAT_VERSION


@dataclass(frozen=True)
class Address:
    scenario: Scenario | None  # None if the link names none, as a bare address does
    pinned: Scenario | None = None
    view: Options = field(default_factory=View)
    page: dict[str, str] = field(default_factory=dict)  # those of PAGE_OPTIONS that it names
    dropped: tuple[str, ...] = ()


def write_query(scenario: Scenario, pinned: Scenario | None = None) -> str:
    """The part of a link that holds the scenarios. The page's scripts add the view's options."""
    pairs = {"v": str(FORMAT_VERSION)} | to_pairs(scenario)
    if pinned:
        pairs |= {"pin": "1"} | {PIN_PREFIX + name: text for name, text in to_pairs(pinned).items()}
    if scenario.grid.r_min + scenario.grid.r_max:
        # A link with no revenue starts Strategy in the middle of the window, and the page starts
        # it at 0. The scripts overwrite this if the user has typed a revenue.
        pairs["revenue"] = "0"
    return urlencode(pairs)


def read_query(query: str) -> Address:
    """Read the usable parts of a link, and say in `dropped` what was wrong with the others."""
    link = read_link(query)
    options = dict(link.options)
    dropped = [*link.dropped, *(f"pinned {problem}" for problem in link.dropped_from_pinned)]
    page = _take_page_options(options, dropped)
    view = _read_view_options(options, dropped)
    shown = stored_view(view, page, link.scenario or Scenario.from_values({}))
    return Address(link.scenario, link.pinned, shown, page, tuple(dropped))


def _read_view_options(options: dict[str, str], dropped: list[str]) -> dict[str, Value]:
    known, view = View.parameters(), {}
    for name, text in options.items():
        if name not in known:
            dropped.append(f"{quoted(name)}: unknown name.{suggestion(name, known)}")
        elif name != "revenue" or text.strip().lower() not in OMITTED:
            try:
                view[name] = known[name].read(name, text)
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
    for name in PAGE_OPTIONS:
        pattern, allowed = forms[name]
        text = pairs.pop(name, "").strip()
        if re.fullmatch(pattern, text):
            options[name] = text
        elif text:
            dropped.append(f"{name}: must be {allowed}, not {quoted(text)}.")
    if options.get("present") == "0":
        del options["present"]
    return options
