"""Replacing the page's settings with a link, a preset, a file or a lesson's step."""

import base64
from pathlib import Path

from msgspec import structs

from layouts.inputs.address import Address, read_query
from layouts.inputs.form import texts_of
from layouts.inputs.view_options import View, named_texts
from layouts.lessons import find_lesson
from layouts.messages import (
    LessonPlace,
    Load,
    LoadAccuracyFix,
    LoadFile,
    LoadLesson,
    LoadLink,
    Settings,
    Texts,
)
from layouts.views.paper.gallery import FIGURES
from solver import Scenario, ScenarioError
from solver.formats.files import read_file
from solver.formats.notation import write_value
from solver.model.parameter import quoted
from solver.presets import OPENING, presets

_MOST_REASONS = 8
# The page options that a preset leaves alone.
_KEPT_OPTIONS = ("lesson", "step", "embed", "present")


def load(what: Load, settings: Settings, lessons_dir: Path | None) -> tuple[Settings, str]:
    """The new settings, and a notice for the user. If loading fails, the settings are unchanged."""
    if isinstance(what, LoadAccuracyFix):
        return settings, ""
    if isinstance(what, LoadLink):
        return _from_link(what.query, lessons_dir)
    if isinstance(what, LoadLesson):
        return _from_lesson(what.name, what.step, settings, lessons_dir), ""
    if isinstance(what, LoadFile):
        try:
            scenario, trade = read_file(base64.b64decode(what.content))
        except ValueError as error:  # a ScenarioError, or an upload cut short
            return settings, f"{quoted(what.name)} was not opened. {error}"
        options = {name: write_value(value) for name, value in trade.items()}
        return _with_scenario(settings, scenario, options), f"Opened {quoted(what.name)}."
    if what.name not in presets():
        raise ScenarioError("", f"There is no preset {quoted(what.name)}.")
    preset = presets()[what.name]
    return _with_scenario(settings, preset.scenario, preset.view), ""


def lesson_place(page: Texts, lessons_dir: Path | None) -> LessonPlace | None:
    if "lesson" not in page:
        return None
    steps = find_lesson(page["lesson"], lessons_dir).steps
    reached = steps[: _step_number(page)]
    return LessonPlace(len(steps), list(reached[-1].sliders) if reached else [])


def _step_number(page: Texts) -> int:
    text = page.get("step", "")
    return int(text) if text.isdecimal() and len(text) < 3 else 1


def _from_link(query: str, lessons_dir: Path | None) -> tuple[Settings, str]:
    address = read_query(query)
    settings = Settings(
        form=texts_of(address.scenario or _implied_scenario(address)),
        view=named_texts(address.view),
        pin=texts_of(address.pinned) if address.pinned else None,
        page=address.page,
    )
    if address.scenario is None and "lesson" in address.page:
        number = _step_number(address.page)
        settings = _from_lesson(address.page["lesson"], number, settings, lessons_dir)
    if not address.dropped:
        return settings, ""
    reasons = [f"• {reason}" for reason in address.dropped[:_MOST_REASONS]]
    if more := address.dropped[_MOST_REASONS:]:
        reasons.append(f"• and {len(more)} more.")
    notice = "\n".join(["Part of this link could not be used. It loaded without:", *reasons])
    return settings, notice


def _implied_scenario(address: Address) -> Scenario:
    """The scenario for a link that names no parameter.

    A bare address opens with the OPENING preset. One that names any option uses `default`.
    """
    options = address.view.values()
    if options["view"] == "paper":
        return FIGURES[int(str(options["figure"])) - 1].scenario
    asks_for_picture = address.view.named or address.pinned or address.page.keys() - {"present"}
    return presets()["default" if asks_for_picture else OPENING].scenario


def _from_lesson(name: str, number: int, settings: Settings, lessons_dir: Path | None) -> Settings:
    """The settings of this step or, if it has none, of the last step before it that has."""
    for step in reversed(find_lesson(name, lessons_dir).steps[: max(number, 1)]):
        if step.scenario:
            page = settings.page | ({"focus": step.view.focus} if step.view.focus else {})
            view = named_texts(step.view)
            return structs.replace(settings, form=texts_of(step.scenario), view=view, page=page)
    return settings


def _with_scenario(settings: Settings, scenario: Scenario, options: Texts) -> Settings:
    """The settings with a new scenario. The view and kind of plot stay; axes and slices reset."""
    known = View.parameters()
    view = {name: text for name, text in settings.view.items() if name in ("view", "plots")}
    view |= {name: text for name, text in options.items() if name in known}
    page = {name: text for name, text in settings.page.items() if name in _KEPT_OPTIONS}
    if view.get("view") == settings.view.get("view") and "focus" in settings.page:
        page["focus"] = settings.page["focus"]
    page |= {name: text for name, text in options.items() if name not in known}
    return structs.replace(settings, form=texts_of(scenario), view=view, page=page)
