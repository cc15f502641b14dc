"""Lessons, from the Markdown files in content/ and the lecturer's folder. See docs/teaching.md."""

import hashlib
import logging
import re
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from layouts.lessons.lesson import Lesson
from layouts.lessons.reading import read_lesson
from solver.model.parameter import quoted, suggestion

LARGEST_LESSON = 20 * 10**6  # bytes, with room for images that an editor has pasted in

_FILE = re.compile(r"((?!\.|~\$).+?)\.(?:md|markdown|mdown|mkd|qmd|rmd)(?:\.txt)?", re.IGNORECASE)
_log = logging.getLogger(__name__)


@dataclass
class _Cached:
    digest: bytes = b""
    lesson: Lesson | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)


_cache: dict[Path, _Cached] = {}


def read_lessons(folder: Path | None = None) -> dict[str, Lesson]:
    """Lessons by link name, in menu order. One in `folder` replaces a built-in namesake."""
    return {name: read_file(path) for name, path in _files(folder).items()}


def find_lesson(name: str, folder: Path | None = None) -> Lesson:
    """The lesson with this link name, such as "impact", or this file name, such as "7-impact"."""
    files = _files(folder)
    if path := ({_stem(path): path for path in files.values()} | files).get(name):
        return read_file(path)
    problem = f"There is no lesson {quoted(name)}.{suggestion(name, files)}"
    return Lesson("Unknown lesson", problem, problem=problem)


def _files(folder: Path | None) -> dict[str, Path]:
    return lesson_files(Path(__file__).with_name("content")) | (
        lesson_files(folder) if folder else {}
    )


def lesson_files(folder: Path) -> dict[str, Path]:
    """A folder's lessons by link name, which is the file's name without its number.

    If several files would share a link name, the last `.md` gets it and the rest keep numbers.
    """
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
    """The file's name without its ending, or an empty string if the file is not a lesson."""
    name = _printable(path.name)
    if name.endswith(".md") and not name.startswith((".", "~$")):
        return name.removesuffix(".md")
    return found[1] if (found := _FILE.fullmatch(name)) else ""


def _printable(name: str) -> str:
    """The name with a question mark for each byte that is not valid Unicode."""
    return name.encode(errors="replace").decode()


def _in_number_order(name: str) -> str:
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(12), name)


def read_file(path: Path) -> Lesson:
    """The lesson in a file. It is parsed once for each edit, however many ask at once."""
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_LESSON + 1)
    except OSError as error:
        return _unusable(path, f"{error.strerror}.")
    digest = hashlib.sha256(content).digest()  # two quick edits can share a modification time
    cached = _cache.setdefault(path, _Cached())
    with cached.lock:
        if cached.lesson is None or cached.digest != digest:
            cached.lesson, cached.digest = _parse(content, path), digest
        return cached.lesson


def _parse(content: bytes, path: Path) -> Lesson:
    """Any failure becomes this lesson's `problem`, so that the other lessons still open."""
    if len(content) > LARGEST_LESSON:
        return _unusable(path, f"it is over {LARGEST_LESSON // 10**6} MB.")
    try:
        return read_lesson(content, path.parent)
    except ValueError as error:
        return _unusable(path, str(error))
    except RecursionError:
        return _unusable(path, "its lists, boxes or footnotes are nested too deeply.")
    except Exception as error:
        _log.exception("The lesson %r could not be read", path.name)
        return _unusable(path, f"reading it failed ({type(error).__name__}); the log has more.")


def _unusable(path: Path, reason: str) -> Lesson:
    problem = _printable(f"{path.name} cannot be used: {reason}")
    return Lesson(_stem(path), problem, problem=problem)
