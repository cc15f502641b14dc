"""A live copy's HTML file: the page's markup, styles and scripts, Plotly, and the pictures."""

import base64
import gzip
import re
from functools import cache
from importlib.metadata import distribution

import msgspec

from callbacks.assets import SCRIPTS, plotly_source
from callbacks.live_copy.bundle import bundle
from callbacks.live_copy.outline import CopyError, Outline
from layouts.export.live_copy import copy_page, document, loading_message
from layouts.lessons.lesson import Lesson
from layouts.lessons.rendering import survey_images
from layouts.messages import CopiedSetUp, Copy
from layouts.page import config
from layouts.page.lesson_pane import lesson_step
from solver import Scenario
from solver.formats.data import describing_name

LARGEST_LESSON_COPY = 25 * 10**6  # bytes; mail services take no more
LARGEST_VIEW_COPY = 10 * 10**6
BASE_64_GROWTH = 1.34  # characters for each byte, with the quotes around them
_BYTES_PER_SET_UP = 20_000  # at most, for its stops and settings
# Characters. WebKit parses one element in a time that grows with the square of its length.
_LONGEST_ELEMENT = 100_000
_LICENCE_COMMENT = re.compile(r"\A/\*\*.*?\*/|^/\*!.*?\*/$", re.DOTALL | re.MULTILINE)


def picture_size_limit(outline: Outline) -> float:
    """The bytes left for packed pictures. Raises CopyError if a lesson's images leave none."""
    largest = LARGEST_LESSON_COPY if outline.lesson else LARGEST_VIEW_COPY
    # The images are first measured on disk, since loading too many could exhaust the memory.
    taken = survey_images(outline.lesson)[0] * BASE_64_GROWTH if outline.lesson else 0
    if taken <= largest:
        taken = len(html_of(outline, [])) + _BYTES_PER_SET_UP * len(outline.set_ups)
    if taken > largest:
        raise CopyError(
            f"This lesson takes {taken / 1e6:.0f} MB before its plots, and a copy may take "
            f"{largest // 10**6} MB. Shrink its images, or split it."
        )
    return (largest - taken) / BASE_64_GROWTH


def html_of(outline: Outline, set_ups: list[CopiedSetUp], in_site: bool = False) -> bytes:
    """The whole file. A page of a site also links to the site's index."""
    copy = Copy(
        config=msgspec.structs.replace(config("", "", "", []), is_copy=True),
        page=outline.page,
        set_ups=set_ups,
        steps=_lesson_steps(outline.lesson) if outline.lesson else [],
        set_up_of_step=list(outline.set_up_of_step),
    )
    title = outline.lesson.title if outline.lesson else _title_of(outline.set_ups[0].scenario)
    scenarios = {
        f"{each.prefix}{describing_name(each.scenario)}": each.scenario for each in outline.set_ups
    }
    sliders = {name for set_up in set_ups for name in set_up.stops}
    body = [
        loading_message(),
        _script_element((SCRIPTS / "live_copy" / "loading.js").read_text(encoding="utf-8")),
        copy_page(title, scenarios, sliders, _licences(), in_site),
        # With no "<" in the JSON, nothing in it can end its element.
        _data_elements("copy", msgspec.json.encode(copy).decode().replace("<", "\\u003c")),
        _plotly_and_page_scripts(),
    ]
    return document(title, styles(), "".join(body)).encode()


def _lesson_steps(lesson: Lesson) -> list[str]:
    """Each step's HTML, with its images inside."""
    return [lesson_step(lesson, n + 1, offline=True) for n in range(len(lesson.steps))]


def _title_of(scenario: Scenario) -> str:
    assets = "two assets" if scenario.assets == 2 else "one asset"
    return f"Selling {assets}, with {scenario.model.utility.kind} utility"


def _data_elements(name: str, text: str) -> str:
    """`text` in pieces, which assets/js/live_copy/main.js joins again."""
    return "".join(
        f'<script type="text/plain" data-part="{name}">{text[n : n + _LONGEST_ELEMENT]}</script>'
        for n in range(0, len(text), _LONGEST_ELEMENT)
    )


def _script_element(source: str) -> str:
    """Escapes the three sequences that the HTML standard forbids inside a script."""
    escaped = re.sub(r"<(?=!--|/?script)", r"\\x3C", source, flags=re.IGNORECASE)
    return f"<script>{escaped}</script>"


@cache
def _plotly_and_page_scripts() -> str:
    plotly = base64.b64encode(gzip.compress(plotly_source(), mtime=0)).decode()
    return _data_elements("plotly", plotly) + _script_element(bundle(SCRIPTS, "live_copy/main.js"))


@cache
def styles() -> str:
    paths = [*sorted(SCRIPTS.parent.glob("css/*.css")), SCRIPTS / "live_copy" / "live_copy.css"]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


@cache
def _licences() -> str:
    """Plotly's notice, the text of its licence, and the notices of the libraries inside it."""
    notices = _LICENCE_COMMENT.findall(plotly_source().decode())
    files = distribution("plotly").files or []
    licence = next((file.read_text("utf-8") for file in files if file.name == "LICENSE.txt"), "")
    return "\n\n".join([*notices[:1], licence, *notices[1:]])
