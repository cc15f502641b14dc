"""A copy's pictures: the server's own replies, without the offers that a copy cannot keep."""

from collections.abc import Mapping

from msgspec import structs

from callbacks.live_copy.outline import CopyError, SetUp
from callbacks.prefetch.pictures import picture_of
from callbacks.update.result_source import ResultSource
from layouts.inputs.form import read_form
from layouts.inputs.view_options import View
from layouts.messages import Reply, Request, Settings, Texts
from solver.model.catalogue import PARAMETERS


def settings_at(set_up: SetUp, moves: Mapping[str, str]) -> tuple[Settings, Texts]:
    """After moving these sliders one by one, and the notes on values that gave way to them."""
    form, view = set_up.settings.form, set_up.settings.view
    notes: Texts = {}
    for name, stop in moves.items():
        if name in View.parameters():
            view = view | {name: stop}
        elif stop != set_up.settings.form[name]:
            read = read_form(form | {name: stop}, name)
            notes.pop(name, None)  # its own slider overrides the value that it was moved to
            form, notes = read.texts, notes | read.notes
    return structs.replace(set_up.settings, form=form, view=view), notes


def picture_at(set_up: SetUp, moves: Mapping[str, str], supply: ResultSource) -> Reply:
    settings, notes = settings_at(set_up, moves)
    reply = picture_of(Request(settings, charts=True), source=supply)
    if reply.fault or not reply.controls:
        raise CopyError(f"{set_up.place}{reply.fault.text if reply.fault else ''}")
    controls = reply.controls
    controls.shown = [name for name in set_up.sliders if name in controls.shown]
    moved = [n for n in controls.shown if moves.get(n) not in (None, set_up.settings.form[n])]
    for name in (moved or controls.shown)[-1:]:
        controls.errors = _by_controls(controls.errors, controls.shown, name)
        controls.notes = _by_controls(notes, controls.shown, name)
    if not set_up.shows_aversion:
        controls.aversion = None
    reply.query = ""  # so the page leaves its address alone
    if reply.indicator:
        reply.indicator.fix = None
    if content := reply.content:
        only = settings.page.get("embed") or settings.page.get("focus")
        content.fix, content.tabs = None, []
        content.panels = {
            name: structs.replace(drawn, click=())
            for name, drawn in content.panels.items()
            if not only or name in only.split(",")
        }
    return reply


def _by_controls(messages: Texts, shown: list[str], stand_in: str) -> Texts:
    """A message about a control that the copy lacks stands by one that it has."""
    placed = {name: text for name, text in messages.items() if name in shown}
    for name, text in messages.items():
        if name not in shown:
            label = (PARAMETERS | View.parameters())[name].label
            placed[stand_in] = f"{placed.get(stand_in, '')} {label}: {text}".strip()
    return placed
