"""Turning a result into bytes with a checksum, and back."""

import dataclasses
import io
import pickle
import sys
import zlib
from typing import Any

_NUMPY_BUILDERS = {"dtype", "ndarray", "_frombuffer", "_reconstruct", "scalar"}


class DamagedResultError(Exception):
    """A stored result is not what was written."""


def with_checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(4) + body


def verified(blob: bytes) -> bytes:
    """The body without its checksum. Raises DamagedResultError if the two do not match."""
    _verify(blob)
    return blob[4:]


def _verify(blob: bytes) -> None:
    if zlib.crc32(memoryview(blob)[4:]).to_bytes(4) != blob[:4]:
        raise DamagedResultError


def pack(result: object) -> bytes:
    return with_checksum(pickle.dumps(result, protocol=5))


def unpack(blob: bytes) -> Any:
    _verify(blob)
    body = io.BytesIO(blob)
    body.seek(4)  # a slice would copy the whole result
    try:
        return _ValuesOnly(body).load()
    except (pickle.UnpicklingError, EOFError) as error:
        raise DamagedResultError from error


class _ValuesOnly(pickle.Unpickler):
    """Builds only arrays and our dataclasses, so that no one can run code by writing to Redis."""

    def find_class(self, module: str, name: str) -> Any:
        package, found = module.partition(".")[0], getattr(sys.modules.get(module), name, None)
        if package == "numpy" and name in _NUMPY_BUILDERS:
            return super().find_class(module, name)
        if package in ("solver", "callbacks") and (
            dataclasses.is_dataclass(found) or (module, name) == ("solver.model.table", "Table")
        ):
            return found
        raise pickle.UnpicklingError(f"{module}.{name} is not part of a result")
