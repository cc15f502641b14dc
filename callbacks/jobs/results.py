"""Results to checksummed bytes and back."""

import dataclasses
import io
import pickle
import sys
import zlib
from typing import Any

_NUMPY_BUILDERS = {"dtype", "ndarray", "_frombuffer", "_reconstruct", "scalar"}


class DamagedResultError(Exception):
    """A stored result is not what was written."""


def pack(result: object) -> bytes:
    body = pickle.dumps(result, protocol=5)
    return zlib.crc32(body).to_bytes(4) + body


def unpack(blob: bytes) -> Any:
    body = blob[4:]
    if not body or zlib.crc32(body).to_bytes(4) != blob[:4]:
        raise DamagedResultError
    try:
        return _ValuesOnly(io.BytesIO(body)).load()
    except pickle.UnpicklingError as error:
        raise DamagedResultError from error


class _ValuesOnly(pickle.Unpickler):
    """Only workers write results, but a shared Redis is still no reason to run any code."""

    def find_class(self, module: str, name: str) -> Any:
        package, found = module.partition(".")[0], getattr(sys.modules.get(module), name, None)
        if package == "numpy" and name in _NUMPY_BUILDERS:
            return super().find_class(module, name)
        if package in ("solver", "callbacks") and (
            dataclasses.is_dataclass(found) or (module, name) == ("solver.model.table", "Table")
        ):
            return found
        raise pickle.UnpicklingError(f"{module}.{name} is not part of a result")
