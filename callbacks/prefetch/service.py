"""The web process's side: it hands out stored pictures, previews, and turns to idle workers."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import msgspec

from callbacks.prefetch.cache import load_pictures, save_picture
from callbacks.prefetch.codec import pack_picture
from callbacks.prefetch.pictures import at_stop, is_complete, picture_key, stop_of, track_key
from callbacks.prefetch.scheduler import NoIdleWorkerError, PrefetchScheduler
from callbacks.storage.base import Store, StoreError
from callbacks.update import preview as previews
from callbacks.update.reply import answer
from callbacks.update.result_source import ResultSource
from layouts.inputs.view_options import View
from layouts.messages import PrefetchRequest, PrefetchResponse, Reply, Request

PARCEL_STOPS = 16
# Long enough to gather several pictures: a class that asked for each would fill the web process.
_WAIT_SECONDS, _LOOK_SECONDS = 0.25, 0.085


class Workers(previews.Workers, Protocol):
    def capacity(self) -> int: ...

    def dispatch(self, message: Any) -> None: ...


class PreviewService:
    def __init__(self, store: Store, workers: Workers, lessons_dir: Path | None = None) -> None:
        self._store, self._workers, self._lessons_dir = store, workers, lessons_dir
        self.previews = previews.Previews(workers)

    def update(self, request: Request) -> Reply | bytes:
        """A preview that is the same for everyone comes packed, and is kept for the next to ask."""
        if request.mode == "preview" and not request.load:
            return self._preview(request)
        with self.previews.paused():
            return answer(request, ResultSource(self._store), self._lessons_dir)

    def _preview(self, request: Request) -> Reply | bytes:
        key = ""
        if (stop := stop_of(request)) is not None:
            key = picture_key(track_key(request), stop)
            request = at_stop(request, request.moved, stop)
            with suppress(StoreError):  # `answer` will meet it too, and report it
                if stored := load_pictures(self._store, [key]).get(key):
                    return stored
        with self.previews.turn() as may_solve:
            is_crowded = not may_solve and self.previews.ready.is_set()
            if is_crowded and request.moved not in View.parameters():  # frames need no solving
                return Reply(declined="busy")  # even a forecast would take a third of a picture
            source = ResultSource(
                self._store, "runs" if may_solve else "nothing", previews.MOST_SECONDS
            )
            reply = answer(request, source)
            if not (key and is_complete(reply)):
                return reply
            blob = pack_picture(reply)
        with suppress(StoreError):
            save_picture(self._store, key, blob)
        return blob

    def parcel(self, wish: PrefetchRequest) -> bytes:
        """The nearest of the wished pictures, after a line of JSON that lists them.

        It waits a little for those that a worker is making.
        """
        track, busy = track_key(wish.request), False
        keys = {picture_key(track, stop): stop for stop in wish.stops[:PARCEL_STOPS]}
        found = load_pictures(self._store, list(keys))
        if len(found) < len(keys):
            busy = not self._have_made(track, wish)
            deadline = time.monotonic() + _WAIT_SECONDS
            while not busy and len(found) < len(keys) and time.monotonic() < deadline:
                time.sleep(_LOOK_SECONDS)
                found |= load_pictures(self._store, [key for key in keys if key not in found])
        listing = PrefetchResponse(
            [keys[key] for key in found], list(map(len, found.values())), busy
        )
        return b"".join([msgspec.json.encode(listing), b"\n", *found.values()])

    def _have_made(self, track: str, wish: PrefetchRequest) -> bool:
        """False if no worker can be spared."""
        try:
            turn = PrefetchScheduler(self._store).request(track, wish, self._workers.capacity())
        except NoIdleWorkerError:
            return False
        if turn:
            self._workers.dispatch(turn)
        return True
