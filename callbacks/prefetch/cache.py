"""The picture cache: packed pictures in the store, shared by every page.

Prefetch jobs fill it, and so do previews. A damaged picture counts as missing, and is made again.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

from callbacks.prefetch.pictures import at_stop, picture_key, stop_of, track_key
from callbacks.storage.base import Store, StoreError
from callbacks.storage.encoding import DamagedResultError, verified, with_checksum
from layouts.messages import Reply, Request

SKIPPED = b""  # cached in place of a picture that is too costly to prefetch


def cached_preview(
    store: Store, request: Request, make: Callable[[Request], Reply | bytes]
) -> Reply | bytes:
    """The cached picture, or else what `make` replies. If that is a picture, it is cached."""
    if (stop := stop_of(request)) is None:
        return make(request)
    key = picture_key(track_key(request), stop)
    with suppress(StoreError):  # `make` meets the same error, and reports it
        if cached := load_pictures(store, [key]).get(key):
            return cached
    reply = make(at_stop(request, request.moved, stop))
    if isinstance(reply, bytes):
        with suppress(StoreError):
            save_picture(store, key, reply)
    return reply


def load_pictures(store: Store, keys: Sequence[str]) -> dict[str, bytes]:
    found = {}
    for key, blob in store.load_pictures(keys).items():
        with suppress(DamagedResultError):
            found[key] = verified(blob)
    return found


def save_picture(store: Store, key: str, packed: bytes) -> None:
    store.save_picture(key, with_checksum(packed))
