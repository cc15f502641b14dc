"""The picture at one stop of a slider: its request, its name in the store, and making it."""

import hashlib
from pathlib import Path

import msgspec
from msgspec import structs

from callbacks.update.reply import VERSION, answer
from callbacks.update.result_source import ResultSource
from layouts.inputs.view_options import View
from layouts.messages import Reply, Request


def picture_of(
    request: Request, lessons_dir: Path | None = None, source: ResultSource | None = None
) -> Reply:
    """The whole reply, with all its work done here. It needs no store and no server.

    Calls that are given the same `source` share their latest results.
    """
    return answer(request, source or ResultSource(solves="all"), lessons_dir)


def at_stop(request: Request, slider: str, stop: str) -> Request:
    """The preview with a parameter or a view's option at `stop`, and only what that depends on."""
    settings = request.settings
    focus = settings.page.get("embed") or settings.page.get("focus")
    settings = structs.replace(settings, page={"focus": focus} if focus else {})
    if slider in View.parameters():
        settings.view = settings.view | {slider: stop}
    else:
        settings.form = settings.form | {slider: stop}
    return Request(settings, "preview", moved=slider, flat=request.flat, charts=request.charts)


def stop_of(request: Request) -> str | None:
    """Where the slider that was moved stands."""
    settings = request.settings
    return (settings.view if request.moved in View.parameters() else settings.form).get(
        request.moved
    )


def track_key(request: Request) -> str:
    """Names the code, the slider that was moved, and every setting but that slider's."""
    others = msgspec.json.encode(at_stop(request, request.moved, ""), order="sorted")
    return _digest(VERSION.encode() + others)


def picture_key(track: str, stop: str) -> str:
    return _digest(f"{track} {stop}".encode())


def is_complete(reply: Reply) -> bool:
    """Would anyone get this same reply, whatever the store held and however busy the server?"""
    return not (reply.job or reply.fault or reply.declined)


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:32]
