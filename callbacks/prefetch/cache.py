"""The picture cache: packed pictures in the store, shared by every page.

Prefetch jobs fill it, and so do previews. A damaged picture counts as missing, and is made again.
"""

from collections.abc import Sequence
from contextlib import suppress

from callbacks.prefetch.codec import pack_picture
from callbacks.prefetch.pictures import at_stop, is_complete, picture_key, stop_of, track_key
from callbacks.storage.base import Store, StoreError
from callbacks.storage.encoding import DamagedResultError, verified, with_checksum
from callbacks.update.preview import PreviewService
from layouts.messages import Reply, Request

SKIPPED = b""  # cached in place of a picture that is too costly to prefetch


def cached_preview(store: Store, request: Request, previews: PreviewService) -> Reply | bytes:
    """The cached picture, or else a preview. A complete one is packed and cached."""
    if (stop := stop_of(request)) is None:
        with previews.preview(request) as reply:
            return reply
    key = picture_key(track_key(request), stop)
    with suppress(StoreError):  # the preview meets the same error, and reports it
        if cached := load_pictures(store, [key]).get(key):
            return cached
    with previews.preview(at_stop(request, request.moved, stop)) as reply:
        if not is_complete(reply):
            return reply
        packed = pack_picture(reply)  # in the block, or it would compete with the next preview
    with suppress(StoreError):
        save_picture(store, key, packed)
    return packed


def load_pictures(store: Store, keys: Sequence[str]) -> dict[str, bytes]:
    found = {}
    for key, blob in store.load_pictures(keys).items():
        with suppress(DamagedResultError):
            found[key] = verified(blob)
    return found


def save_picture(store: Store, key: str, packed: bytes) -> None:
    store.save_picture(key, with_checksum(packed))
