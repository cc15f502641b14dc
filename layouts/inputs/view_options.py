"""The options of all views together, as one dataclass."""

from collections.abc import Mapping
from dataclasses import fields, make_dataclass
from typing import Any

from layouts.views import VIEWS, strategy
from layouts.views.base.names import check_names
from layouts.views.base.spec import Options, choice
from solver import Scenario
from solver.formats.notation import write_value

check_names(VIEWS.values())

# Python wants every subclass before its base, whatever the order of the tabs.
_BASES = sorted(dict.fromkeys(v.options for v in VIEWS.values()), key=lambda c: -len(c.__mro__))

View: type[Options] = make_dataclass(
    "View",
    [("view", str, choice("View", {name: view.title for name, view in VIEWS.items()}))],
    bases=tuple(_BASES),
    frozen=True,
)

# The words on the buttons of each choice.
WORDS: dict[str, Mapping[str, str]] = {
    option.name: option.metadata["words"] for option in fields(View) if "words" in option.metadata
}
VIEW_OF_PANEL = {panel.id: name for name, view in VIEWS.items() for panel in view.panels}


def named_view(values: Mapping[str, Any], page: Mapping[str, str] | None = None) -> Options:
    """The options with these values, which are marked as set by the user.

    If the page embeds or enlarges panels, the view that the first belongs to is opened.
    """
    focus = (page.get("embed") or page.get("focus", "")) if page else ""
    view = VIEW_OF_PANEL.get(focus.partition(",")[0])
    if view is None:
        return View(**values, named=frozenset(values))
    values = {**values, "view": view}
    return View(**values, named=frozenset(values), focus=focus)


def stored_view(values: Mapping[str, Any], page: Mapping[str, str], scenario: Scenario) -> Options:
    """The options of a link or a lesson step.

    If it opens Strategy and names no revenue, the trade starts in the middle of the window. That
    revenue then counts as set by the user, so that it stays when the window moves.
    """
    view, middle = named_view(values, page), (scenario.grid.r_min + scenario.grid.r_max) / 2
    if view.view == strategy.VIEW.name and "revenue" not in values and middle:
        return named_view({**values, "revenue": middle}, page)
    return view


def named_texts(view: Options) -> dict[str, str]:
    values = view.values()
    return {n: write_value(v) for n, v in values.items() if n in view.named and v is not None}
