"""A copy's pictures: the server's own replies, without the fixes and tabs that need a server."""

from collections.abc import Mapping
from functools import cache

from msgspec import structs

from callbacks.live_copy.outline import CopyError, SetUp
from callbacks.prefetch.codec import pack_picture
from callbacks.prefetch.pictures import picture_of
from callbacks.update.result_source import ResultSource
from layouts.inputs.form import read_form
from layouts.inputs.view_options import View
from layouts.messages import Reply, Request, Settings, Texts
from solver.model.catalogue import PARAMETERS

PictureRequest = tuple[SetUp, Texts]  # a set-up, and the stop of each of its sliders


def settings_at(set_up: SetUp, position: Mapping[str, str]) -> tuple[Settings, Texts]:
    """The settings after moving each slider in turn, and notes on other values that moved."""
    form, view = set_up.settings.form, set_up.settings.view
    notes: Texts = {}
    for name, stop in position.items():
        if name in View.parameters():
            view = view | {name: stop}
        elif stop != set_up.settings.form[name]:
            read = read_form(form | {name: stop}, name)
            notes.pop(name, None)  # its own slider overrides the value that it was moved to
            form, notes = read.texts, notes | read.notes
    return structs.replace(set_up.settings, form=form, view=view), notes


def picture_at(set_up: SetUp, position: Mapping[str, str], source: ResultSource) -> Reply:
    settings, notes = settings_at(set_up, position)
    reply = picture_of(Request(settings, charts=True), source=source)
    if reply.fault or not reply.controls:
        raise CopyError(f"{set_up.prefix}{reply.fault.text if reply.fault else ''}")
    controls = reply.controls
    controls.shown = [name for name in set_up.sliders if name in controls.shown]
    moved = [n for n in controls.shown if position.get(n) not in (None, set_up.settings.form[n])]
    if controls.shown:
        fallback = (moved or controls.shown)[-1]
        controls.errors = _under_shown_controls(controls.errors, controls.shown, fallback)
        controls.notes = _under_shown_controls(notes, controls.shown, fallback)
    controls.curves = {n: plot for n, plot in controls.curves.items() if n in set_up.curves}
    reply.query = ""  # so that the page does not change the file's address
    if reply.indicator:
        reply.indicator.fix = None
    if content := reply.content:
        focus = settings.page.get("embed") or settings.page.get("focus")
        content.fix, content.tabs = None, []
        content.panels = {
            name: structs.replace(panel, click=())
            for name, panel in content.panels.items()
            if not focus or name in focus.split(",")
        }
    return reply


def packed_picture(request: PictureRequest, source: ResultSource | None = None) -> bytes:
    return pack_picture(picture_at(*request, source or _source_of_this_process()))


@cache
def _source_of_this_process() -> ResultSource:
    """This process's one ResultSource, kept because all the frames of a set-up share a run."""
    return ResultSource()


def _under_shown_controls(messages: Texts, shown: list[str], fallback: str) -> Texts:
    """Show each message about a control that the copy lacks under the control `fallback`."""
    placed = {name: text for name, text in messages.items() if name in shown}
    for name, text in messages.items():
        if name not in shown:
            label = (PARAMETERS | View.parameters())[name].label
            placed[fallback] = f"{placed.get(fallback, '')} {label}: {text}".strip()
    return placed
