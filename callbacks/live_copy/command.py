"""`hjb-explorer export`: a link or a lesson as one file, or all lessons as a site."""

import argparse
import sys
from concurrent.futures import Executor
from pathlib import Path
from urllib.parse import urlencode

from tqdm import tqdm

from callbacks.live_copy.html import html_of, picture_size_limit, styles
from callbacks.live_copy.outline import CopyError, Outline, file_name, outline_of
from callbacks.live_copy.pictures import packed_picture
from callbacks.live_copy.planning import Resources, fit_pictures, picture_requests, plan_pictures
from layouts.export.live_copy import document, site_index
from layouts.lessons import read_lessons
from layouts.lessons.lesson import Lesson
from solver.cli.console import make_console_readable
from solver.cli.workers import all_cores, interruptible_map
from solver.formats.data import replaced_whole

MOST_SECONDS = 1800.0  # of processor time, for one file


def export(arguments: list[str], lessons_dir: Path | None) -> int:
    make_console_readable()
    parser = argparse.ArgumentParser(
        prog="hjb-explorer export",
        description="Write a live copy: one HTML file whose sliders work with no server.",
    )
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("link", nargs="?", help='such as "?lesson=cfl" or "?v=1&sliders=volatility"')
    what.add_argument("--lessons", action="store_true", help="every lesson, with an index page")
    parser.add_argument(
        "--out", type=Path, required=True, help="the file, or with --lessons the folder"
    )
    options = parser.parse_args(arguments)
    try:
        with all_cores() as pool:
            if options.lessons:
                return _write_site(options.out, lessons_dir, pool)
            _write_copy(outline_of(options.link, lessons_dir), options.out, pool)
    except CopyError as error:
        return _report(str(error))
    except OSError as error:
        return _report(f"{options.out} was not written: {error.strerror or error}.")
    except KeyboardInterrupt:
        return _report("Interrupted.", 130)
    return 0


def _write_copy(outline: Outline, path: Path, pool: Executor, in_site: bool = False) -> None:
    if path.is_dir():
        raise CopyError(f"{path} is a folder. Name a file, such as {path / file_name(outline)}.")
    _check_writable(path)
    size_limit = picture_size_limit(outline)
    plans = plan_pictures(outline.set_ups, Resources(size_limit, MOST_SECONDS))
    requests = picture_requests(plans)
    pictures = interruptible_map(pool, packed_picture, requests)
    bar = tqdm(pictures, path.name, len(requests), leave=False, unit=" pictures", disable=None)
    set_ups = fit_pictures(plans, list(bar), size_limit)
    with replaced_whole(path) as file:
        size = file.write(html_of(outline, set_ups, in_site))
    print(f"{path}: {size / 1e6:.1f} MB")
    for asked, copied in zip(outline.set_ups, set_ups, strict=True):
        parts = [
            f"{name} has {len(copied.stops[name])} stops"
            if name in copied.stops
            else f"{name} is left out, as it does not apply"
            for name in asked.sliders
        ]
        print(f"  {asked.prefix}{', '.join(parts) or 'no parameter has a slider'}")
    for warning in outline.lesson.warnings if outline.lesson else ():
        _report(f"{path.name}: {warning}")


def _check_writable(path: Path) -> None:
    """Raise OSError, before any work is done, if the file's folder cannot be written to."""
    probe = path.with_name(f".{path.name}.part")
    probe.touch()
    probe.unlink(missing_ok=True)


def _write_site(folder: Path, lessons_dir: Path | None, pool: Executor) -> int:
    """A lesson that cannot be copied is reported, and the others are still written."""
    folder.mkdir(parents=True, exist_ok=True)
    status = 0
    pages: dict[str, Lesson] = {}
    for name, lesson in read_lessons(lessons_dir).items():
        try:
            outline = outline_of(urlencode({"lesson": name}), lessons_dir)
            page = file_name(outline)
            while page.lower() in {"index.html", *map(str.lower, pages)}:
                page = f"lesson-{page}"
            _write_copy(outline, folder / page, pool, in_site=True)
            pages[page] = lesson
        except CopyError as error:
            status = _report(f"The lesson {name!r} is left out. {error}")
    with replaced_whole(folder / "index.html") as file:
        file.write(document("Lessons", styles(), site_index(pages)).encode())
    print(f"{folder / 'index.html'}: {len(pages)} lessons")
    return status


def _report(message: str, status: int = 1) -> int:
    print(f"hjb-explorer: {message}", file=sys.stderr)
    return status
