"""What a link asks a live copy to hold. Nothing is solved here."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct, structs

from callbacks.update.load import load
from layouts.inputs.curve_plots import CURVE_LISTS
from layouts.inputs.form import read_form
from layouts.lessons import find_lesson
from layouts.lessons.lesson import Lesson
from layouts.messages import LoadLesson, LoadLink, Settings
from solver import Scenario
from solver.formats.data import describing_name
from solver.model.catalogue import PARAMETERS

MOST_SLIDERS = 4


class CopyError(ValueError):
    """Why there will be no copy, and what to change."""


class SetUp(Struct):
    """The starting values and the sliders of a link, or of a lesson's step."""

    settings: Settings
    sliders: list[str]
    prefix: str = ""  # begins a message about it, such as "Step 2: "
    curves: tuple[str, ...] = ()  # the small plots that it shows, of risk aversion or of cost

    @property
    def scenario(self) -> Scenario:
        form = read_form(self.settings.form)
        if form.scenario is None:
            raise CopyError(self.prefix + " ".join(form.errors.values()))
        return form.scenario


@dataclass(frozen=True)
class Outline:
    """All that a copy will hold, but for its pictures."""

    set_ups: list[SetUp]
    page: dict[str, str]  # the page options that it opens with
    lesson: Lesson | None = None
    set_up_of_step: tuple[int, ...] = ()  # for each step, an index into `set_ups`


def outline_of(link: str, lessons_dir: Path | None = None) -> Outline:
    """The outline of a link's live copy. `link` is a whole address, or its query."""
    query = link.partition("#")[0].strip()
    query = query.partition("?")[2] if "?" in query or "://" in query else query
    settings, notice = load(LoadLink(query), Settings({}, {}), lessons_dir)
    if notice:
        raise CopyError(notice.replace(" It loaded without:", " Correct or remove:"))
    page = settings.page
    named = page["sliders"].split(",") if "sliders" in page else []
    if "lesson" in page and "embed" not in page:
        return _of_lesson(settings, named, lessons_dir)
    sliders = _with_sliders(named)
    if len(sliders) > MOST_SLIDERS:
        problem = f"A copy has at most {MOST_SLIDERS} sliders, and this link names {len(sliders)}."
        raise CopyError(f"{problem} Name fewer.")
    start = _with_page_options(settings, "embed", "focus")
    set_up = SetUp(start, sliders, curves=_curves(named))
    return Outline([set_up], _subset(page, "present"))


def _of_lesson(linked: Settings, sliders: list[str], lessons_dir: Path | None) -> Outline:
    name = linked.page["lesson"]
    lesson = find_lesson(name, lessons_dir)
    if lesson.problem:
        raise CopyError(lesson.problem)
    set_ups: list[SetUp] = []
    set_up_of_step = []
    for number, step in enumerate(lesson.steps, 1):
        if step.scenario or not set_ups:  # otherwise the step keeps the previous set-up
            settings, _ = load(LoadLesson(name, number), _with_page_options(linked), lessons_dir)
            named = step.sliders or sliders
            kept = _with_sliders(named)[:MOST_SLIDERS]
            set_ups.append(SetUp(settings, kept, f"Step {number}: ", _curves(named)))
        set_up_of_step.append(len(set_ups) - 1)
    page = _subset(linked.page, "lesson", "step", "present")
    return Outline(set_ups, page, lesson, tuple(set_up_of_step))


def _with_sliders(names: Iterable[str]) -> list[str]:
    """The parameters that have a slider or buttons. One that can only be typed is left out."""
    return [n for n in dict.fromkeys(names) if PARAMETERS[n].stops or PARAMETERS[n].choices]


def _curves(names: Collection[str]) -> tuple[str, ...]:
    return tuple(curve for curve, lists in CURVE_LISTS.items() if set(lists) & set(names))


def _with_page_options(settings: Settings, *options: str) -> Settings:
    return structs.replace(settings, page=_subset(settings.page, *options))


def _subset(page: dict[str, str], *options: str) -> dict[str, str]:
    return {name: text for name, text in page.items() if name in options}


def file_name(outline: Outline) -> str:
    if not outline.lesson:
        return f"{describing_name(outline.set_ups[0].scenario)}-live.html"
    # Marks, such as Devanagari's vowels, belong to their words, though \w does not match them.
    marks = "".join(c for c in outline.page["lesson"] if unicodedata.category(c).startswith("M"))
    return re.sub(rf"[^\w{marks}-]+", "-", outline.page["lesson"]) + ".html"
