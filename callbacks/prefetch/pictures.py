"""The picture at one stop of a slider: the request for it, and its key in the cache.

A slider has a fixed list of stops. Its track is the pictures at all of them, while every other
setting stays as it is.
"""

import hashlib

import msgspec
from msgspec import structs

from callbacks.update.reply import VERSION, build_reply
from callbacks.update.result_source import ResultSource
from layouts.inputs.view_options import View
from layouts.messages import Reply, Request


def picture_of(request: Request, source: ResultSource | None = None) -> Reply:
    """The reply to a request. By default all its results are computed here, with no store."""
    return build_reply(request, source or ResultSource())


def at_stop(request: Request, slider: str, stop: str) -> Request:
    """The preview request with `slider` at `stop`.

    Settings that do not affect the picture are left out, so that more pages share it.
    """
    settings = request.settings
    focus = settings.page.get("embed") or settings.page.get("focus")
    settings = structs.replace(settings, page={"focus": focus} if focus else {})
    if slider in View.parameters():
        settings.view = settings.view | {slider: stop}
    else:
        settings.form = settings.form | {slider: stop}
    return Request(settings, "preview", moved=slider, flat=request.flat, charts=request.charts)


def stop_of(request: Request) -> str | None:
    """The value of the slider that was moved, or None if the settings have none."""
    settings = request.settings
    values = settings.view if request.moved in View.parameters() else settings.form
    return values.get(request.moved)


def track_key(request: Request) -> str:
    """A digest of the code's version, the slider that was moved, and every other setting."""
    others = msgspec.json.encode(at_stop(request, request.moved, ""), order="sorted")
    return _digest(VERSION.encode() + others)


def picture_key(track: str, stop: str) -> str:
    return _digest(f"{track} {stop}".encode())


def is_complete(reply: Reply) -> bool:
    """Whether the reply has every result that its view needs, so that it may be cached."""
    return not (reply.job or reply.fault or reply.declined)


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:32]
