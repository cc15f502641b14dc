"""A copy's HTML: alone in one file, or in a site whose pages share one library."""

import hashlib
from dataclasses import dataclass

import msgspec

from callbacks.live_copy import library
from callbacks.live_copy.outline import CopyError, Outline
from layouts.export.live_copy import copy_page, document
from layouts.messages import CopiedSetUp, Copy
from layouts.page import config
from layouts.page.lesson_pane import lesson_step
from solver import Scenario
from solver.formats.data import describing_name

LARGEST_COPY = 25 * 10**6  # bytes, which is what mail services take
LARGEST_PLOT = 10 * 10**6  # of one that is not a lesson
_BASE_64 = 1.34  # characters for a byte, with the quotes around them
_STOPS_AND_SETTINGS = 20_000  # bytes for each set-up, at most


@dataclass(frozen=True)
class Library:
    """The tags that bring it in, and its files, if it has any of its own."""

    head: str
    foot: str
    files: dict[str, str]


def inside() -> Library:
    return Library(f"<style>{library.style()}</style>", f"<script>{library.script()}</script>", {})


def beside() -> Library:
    """Named by its content, so that no browser keeps an older one."""
    digest = hashlib.sha256((library.style() + library.script()).encode()).hexdigest()[:10]
    style, script = f"library/page-{digest}.css", f"library/page-{digest}.js"
    notices = "".join(f"// {line}\n" for line in library.notices().splitlines())
    files = {style: library.style(), script: notices + library.script()}
    return Library(
        f'<link rel="stylesheet" href="{style}">', f'<script src="{script}"></script>', files
    )


def room_for_pictures(outline: Outline) -> float:
    """In bytes before base 64. Raises CopyError if the lesson's images leave none."""
    largest = LARGEST_COPY if outline.lesson else LARGEST_PLOT
    taken = len(html_of(outline, [], inside())) + _STOPS_AND_SETTINGS * len(outline.set_ups)
    if taken > largest:
        problem = f"This lesson takes {taken / 1e6:.0f} MB before its plots, and a copy may take"
        raise CopyError(f"{problem} {largest // 10**6} MB. Shrink its images, or split it.")
    return (largest - taken) / _BASE_64


def html_of(outline: Outline, set_ups: list[CopiedSetUp], shared: Library) -> bytes:
    lesson = outline.lesson
    numbers = range(1, len(outline.set_up_of_step) + 1)
    copy = Copy(
        config=msgspec.structs.replace(config("", "", "", []), is_copy=True),
        page=outline.page,
        set_ups=set_ups,
        steps=[lesson_step(lesson, number, offline=True) for number in numbers] if lesson else [],
        set_up_of_step=list(outline.set_up_of_step),
    )
    title = lesson.title if lesson else _in_words(outline.set_ups[0].scenario)
    named = {
        f"{each.place}{describing_name(each.scenario)}": each.scenario for each in outline.set_ups
    }
    sliders = {name for set_up in set_ups for name in set_up.stops}
    body = copy_page(title, named, sliders, library.notices(), in_site=bool(shared.files))
    # With no "<" in it, nothing can end the element early.
    data = msgspec.json.encode(copy).decode().replace("<", "\\u003c")
    foot = f'<script type="application/json" id="copy">{data}</script>{shared.foot}'
    return document(title, shared.head, body + foot).encode()


def _in_words(scenario: Scenario) -> str:
    assets = "two assets" if scenario.assets == 2 else "one asset"
    return f"Selling {assets}, with {scenario.model.utility.kind} utility"
