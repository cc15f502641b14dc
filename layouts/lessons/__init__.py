"""Lessons, read from the Markdown files in content/ and in the lecturer's folder. See docs/teaching.md."""

import logging
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from layouts.lessons.lesson import Lesson
from layouts.lessons.reading import read_lesson
from solver.model.parameter import quoted, suggestion

LARGEST_LESSON = 20 * 10**6  # bytes, with room for images that an editor has pasted in

_FILE = re.compile(r"((?!\.|~\$).+?)\.(?:md|markdown|mdown|mkd)(?:\.txt)?", re.IGNORECASE)
_log = logging.getLogger(__name__)


def read_lessons(folder: Path | None = None) -> dict[str, Lesson]:
    """By link name, in the menu's order. `folder` adds to the built-in ones, or replaces them."""
    return {name: _read(path) for name, path in _files(folder).items()}


def find_lesson(name: str, folder: Path | None = None) -> Lesson:
    """By its link name, or by its file's with the number, which no other file can take over."""
    files = _files(folder)
    if path := ({_stem(path): path for path in files.values()} | files).get(name):
        return _read(path)
    problem = f"There is no lesson {quoted(name)}.{suggestion(name, files)}"
    return Lesson("Unknown lesson", problem, problem=problem)


def _files(folder: Path | None) -> dict[str, Path]:
    return _named(Path(__file__).with_name("content")) | (_named(folder) if folder else {})


def _named(folder: Path) -> dict[str, Path]:
    """A file's name without its number. Of those that would share one, the last `.md` has it."""
    paths: list[Path] = []
    with suppress(OSError):
        paths = [path for path in folder.iterdir() if _stem(path) and path.is_file()]
    paths.sort(key=lambda path: (path.suffix == ".md", path), reverse=True)
    named: dict[str, Path] = {}
    for path in paths:
        named.setdefault(re.sub(r"^\d+-(?=.)", "", _stem(path)), path)
    for path in (path for path in paths if path not in named.values()):
        named[_stem(path) if _stem(path) not in named else _printable(path.name)] = path
    return dict(sorted(named.items(), key=lambda item: _in_number_order(item[1].name)))


def _stem(path: Path) -> str:
    """Empty if the file is no lesson."""
    name = _printable(path.name)
    if name.endswith(".md") and not name.startswith((".", "~$")):
        return name.removesuffix(".md")
    return found[1] if (found := _FILE.fullmatch(name)) else ""


def _printable(name: str) -> str:
    """A file's name need not be valid Unicode."""
    return name.encode(errors="replace").decode()


def _in_number_order(name: str) -> str:
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(12), name)


def _read(path: Path) -> Lesson:
    try:
        with path.open("rb") as file:
            return _read_content(file.read(LARGEST_LESSON + 1), path)
    except OSError as error:
        return _unusable(path, f"{error.strerror}.")


@lru_cache(maxsize=128)
def _read_content(content: bytes, path: Path) -> Lesson:
    """Whatever is in a file, it harms no other lesson."""
    if len(content) > LARGEST_LESSON:
        return _unusable(path, f"it is over {LARGEST_LESSON // 10**6} MB.")
    try:
        return read_lesson(content, path.parent)
    except ValueError as error:
        return _unusable(path, str(error))
    except Exception as error:
        _log.exception("The lesson %r could not be read", path.name)
        return _unusable(path, f"reading it failed ({type(error).__name__}); the log has more.")


def _unusable(path: Path, reason: str) -> Lesson:
    problem = _printable(f"{path.name} cannot be used: {reason}")
    return Lesson(_stem(path), problem, problem=problem)
