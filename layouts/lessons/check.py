"""The command `hjb-explorer check`, which lists what a lesson's author should fix."""

import argparse
from pathlib import Path

from layouts.lessons import lesson_files, read_file
from layouts.lessons.rendering import survey_images
from solver.cli.console import make_console_readable


def check(arguments: list[str], lessons_dir: Path | None) -> int:
    """Returns the exit status, which is 1 if anything was found."""
    make_console_readable()
    parser = argparse.ArgumentParser(
        prog="hjb-explorer check",
        description="List what lessons will not show as written. Exits with 1 if there is any.",
    )
    parser.add_argument(
        "folder", type=Path, nargs="?", help="or one file; default: HJB_LESSONS_DIR"
    )
    place = parser.parse_args(arguments).folder or lessons_dir
    if place is None:
        parser.error("name a folder, or set HJB_LESSONS_DIR")
    paths = [place] if place.is_file() else list(lesson_files(place).values())
    if not paths:
        parser.error(f"there is no Markdown file in {place}")
    count = 0
    for path in paths:
        lesson = read_file(path)
        _, image_warnings = survey_images(lesson)
        found = [f"{path.name}: {warning}" for warning in (*lesson.warnings, *image_warnings)]
        for line in [lesson.problem] if lesson.problem else found:
            print(line)
            count += 1
    print(f"Lessons checked: {len(paths)}. Things to fix: {count}.")
    return 1 if count else 0
