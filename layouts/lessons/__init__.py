"""Lessons, read from the Markdown files here and in the lecturer's folder. See docs/teaching.md."""

import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from layouts.view import VIEW_OF_PANEL, View, stored_view
from layouts.views.declaration import Options
from solver import Scenario, ScenarioError
from solver.formats.files import decoded
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import quoted, suggestion
from solver.presets import presets

_SET_UP = re.compile(r"^``` *toml *\n(.*?)^``` *$", re.DOTALL | re.MULTILINE | re.IGNORECASE)


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    scenario: Scenario | None = None
    view: Options = field(default_factory=View)
    sliders: tuple[str, ...] = ()  # the controls that it speaks of
    question: str = ""
    answer: str = ""


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...] = ()
    problem: str = ""  # why its file could not be read


def read_lessons(folder: Path | None = None) -> dict[str, Lesson]:
    """By link name, which is the file's without a leading number. `folder` adds or replaces."""
    return {name: _read(path) for name, path in _files(folder).items()}


def find_lesson(name: str, folder: Path | None = None) -> Lesson:
    files = _files(folder)
    if name in files:
        return _read(files[name])
    problem = f"There is no lesson {quoted(name)}.{suggestion(name, files)}"
    return Lesson("Unknown lesson", problem, problem=problem)


def _files(folder: Path | None) -> dict[str, Path]:
    folders = [Path(__file__).parent, *([folder] if folder else [])]
    paths = (path for each in folders for path in sorted(each.glob("[!.]*.md")))
    return {re.sub(r"^\d+-", "", path.stem): path for path in paths}


def _read(path: Path) -> Lesson:
    try:
        text = re.sub(r"(?m)^(#+)\xa0", r"\1 ", decoded(path.read_bytes()))
        opening, *sections = re.split(r"^## +", text, flags=re.MULTILINE)
        title, _, summary = opening.strip().partition("\n")
        if not title.startswith("# ") or not sections:
            raise ValueError("it needs a '# Title' line and at least one '## Step'.")
        return Lesson(title[2:].strip(), " ".join(summary.split()), tuple(map(_step, sections)))
    except (OSError, ValueError) as error:
        problem = f"{path.name} cannot be used: {error}"
        return Lesson(path.stem, problem, problem=problem)


def _step(section: str) -> Step:
    title, _, body = section.partition("\n")
    text, *rest = re.split(r"(?im)^### +(question|answer) *$", _SET_UP.sub("", body))
    parts = {name.lower(): part.strip() for name, part in zip(rest[::2], rest[1::2], strict=True)}
    try:
        block = _SET_UP.search(body)
        scenario, view, sliders = _set_up(block[1]) if block else (None, View(), ())
    except ValueError as error:
        raise ValueError(f"in the step {quoted(title.strip())}, {error}") from None
    return Step(title.strip(), text.strip(), scenario, view, sliders, **parts)


def _set_up(block: str) -> tuple[Scenario, Options, tuple[str, ...]]:
    """A preset, then any scenario and view parameters by the names that links use."""
    given = tomllib.loads(block.replace("\xa0", " "))
    preset = str(given.pop("preset", "default"))
    if preset not in presets():
        raise ScenarioError(
            "preset", f"must be one of {', '.join(presets())}, not {quoted(preset)}."
        )
    sliders = _names(given.pop("sliders", ""), "sliders", PARAMETERS)
    focus = _names(given.pop("focus", ""), "focus", VIEW_OF_PANEL)
    known = PARAMETERS | View.parameters()
    values = {}
    for name, value in given.items():
        if name not in known:
            raise ScenarioError(name, f"unknown key.{suggestion(name, known)}")
        values[name] = known[name].read(name, value)
    options = {name: values.pop(name) for name in View.parameters() if name in values}
    scenario = presets()[preset].scenario.replace(**values)
    view = stored_view(options, {"focus": ",".join(focus)}, scenario)
    return scenario, view, sliders or tuple(values)


def _names(given: object, key: str, known: Collection[str]) -> tuple[str, ...]:
    """From a list, or from a text with commas between."""
    parts = given if isinstance(given, list) else str(given).split(",")
    names = tuple(name for part in parts if (name := str(part).strip()))
    for name in names:
        if name not in known:
            raise ScenarioError(key, f"there is no {quoted(name)}.{suggestion(name, known)}")
    return names
