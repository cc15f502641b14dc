"""Packed pictures in the store. One that is damaged counts as missing, and so is made again."""

from collections.abc import Sequence
from contextlib import suppress

from callbacks.storage.base import Storage
from callbacks.storage.encoding import DamagedResultError, sealed, unsealed

SKIPPED = b""  # stands for a picture that is too costly to make ahead


def load_pictures(storage: Storage, keys: Sequence[str]) -> dict[str, bytes]:
    found = {}
    for key, blob in storage.load_pictures(keys).items():
        with suppress(DamagedResultError):
            found[key] = unsealed(blob)
    return found


def save_picture(storage: Storage, key: str, packed: bytes) -> None:
    storage.save_picture(key, sealed(packed))
