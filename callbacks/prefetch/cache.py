"""Packed pictures in the store. One that is damaged counts as missing, and so is made again."""

from collections.abc import Sequence
from contextlib import suppress

from callbacks.storage.base import Store
from callbacks.storage.encoding import DamagedResultError, verified, with_checksum

SKIPPED = b""  # stands for a picture that is too costly to make ahead


def load_pictures(store: Store, keys: Sequence[str]) -> dict[str, bytes]:
    found = {}
    for key, blob in store.load_pictures(keys).items():
        with suppress(DamagedResultError):
            found[key] = verified(blob)
    return found


def save_picture(store: Store, key: str, packed: bytes) -> None:
    store.save_picture(key, with_checksum(packed))
