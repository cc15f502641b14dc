"""Replacing the page's state with a link, a preset, a file or a lesson's step."""

import base64
from pathlib import Path
from typing import Any

from layouts.address import read_query
from layouts.form import texts_of
from layouts.lessons import find_lesson
from layouts.view import View
from solver import Scenario, ScenarioError
from solver.formats.files import read_scenario
from solver.formats.typed import write_value
from solver.model.parameter import quoted
from solver.presets import presets

_MOST_REASONS = 8


def load(order: Any, lessons_dir: Path | None) -> tuple[dict[str, Any], str]:
    """The parts of the state that change, and a notice. A failure changes nothing."""
    match order:
        case {"link": str(query)}:
            return _from_link(query, lessons_dir)
        case {"preset": str(name)} if name in presets():
            return _state(presets()[name].scenario), ""
        case {"file": str(content), "name": str(name)}:
            try:
                scenario = read_scenario(base64.b64decode(content))
            except ValueError as error:  # a ScenarioError, or an upload cut short
                return {}, f"{quoted(name)} was not opened. {error}"
            return _state(scenario), f"Opened {quoted(name)}."
        case {"lesson": str(name), "step": int(number)}:
            return _from_lesson(name, number, lessons_dir), ""
    raise ScenarioError("", "There is no such preset, file or lesson.")


def _from_link(query: str, lessons_dir: Path | None) -> tuple[dict[str, Any], str]:
    address = read_query(query)
    state = _state(address.scenario or presets()["default"].scenario, address.view)
    if address.scenario is None and "lesson" in address.page:
        state |= _from_lesson(address.page["lesson"], int(address.page.get("step", 1)), lessons_dir)
    state |= {"pin": address.pinned and texts_of(address.pinned), "page": address.page}
    if not address.dropped:
        return state, ""
    reasons = [f"• {reason}" for reason in address.dropped[:_MOST_REASONS]]
    if more := address.dropped[_MOST_REASONS:]:
        reasons.append(f"• and {len(more)} more.")
    return state, "\n".join(["Part of this link could not be used. It loaded without:", *reasons])


def _from_lesson(name: str, number: int, lessons_dir: Path | None) -> dict[str, Any]:
    """The latest set-up at or before this step."""
    steps = reversed(find_lesson(name, lessons_dir).steps[:number])
    return next((_state(step.scenario, step.view) for step in steps if step.scenario), {})


def _state(scenario: Scenario, view: View | None = None) -> dict[str, Any]:
    if view is None:  # keep the view, but not the places that belonged to another window
        places = ("t", "x", "r", "shares", "revenue")
        return {"form": texts_of(scenario), "view": dict.fromkeys(places, "")}
    texts = {name: write_value(value) for name, value in view.values().items()}
    return {"form": texts_of(scenario), "view": texts}
