"""Compiled kernels on disk, never stale and never fatal.

Numba's own cache notices edits to a kernel's own file only, and a damaged entry breaks every
call. Here an entry carries one digest of its own bytes and of every source file that the kernel's
module imports, however indirectly. If that does not match, the kernel is compiled again.
"""

import hashlib
import logging
import multiprocessing
import os
import pickle
import re
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^ *(?:from|import) (solver[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_DIGEST_BYTES = 32


def keep_on_disk(kernel: Any, function: Any, source: str) -> None:
    """In NUMBA_CACHE_DIR, beside the source, or in the user's cache folder: the first writable.

    `kernel` compiles `function`, and does so again if the file `source` or its imports change.
    """
    # With no such folder, or a Numba that caches differently, each process compiles for itself.
    with suppress(ImportError, AttributeError, RuntimeError, TypeError, OSError):
        from numba.core.caching import FunctionCache

        numba_cache = FunctionCache(function)
        stem = Path(numba_cache.cache_path, f"{function.__module__}.{function.__name__}")
        numba_cache._cache_file = _Entries(stem, _digest(Path(source)))
        kernel._cache = numba_cache
        return
    _warn_of_no_cache()


@cache
def _warn_of_no_cache() -> None:
    """Once, and not again in each worker."""
    if multiprocessing.current_process().name == "MainProcess":
        logging.getLogger(__name__).warning(
            "The compiled solver cannot be saved, so every start compiles it again, for up to "
            "half a minute. Set NUMBA_CACHE_DIR to a folder that this user can write to."
        )


def source_files(module: Path) -> set[Path]:
    """A module's file, and those of the solver that it imports."""
    found, waiting = set(), [module]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imports(path)
    return found


@cache
def _imports(path: Path) -> list[Path]:
    files = []
    for module, names in _IMPORT.findall(_source(path)):
        place = _ROOT.joinpath(*module.decode().split("."))
        if not place.is_dir():
            files.append(place.with_suffix(".py"))
            continue
        for name in re.findall(r"\w+", names.decode()) or ["__init__"]:
            options = place / f"{name}.py", place / name / "__init__.py", place / "__init__.py"
            files.append(next(filter(Path.is_file, options)))
    return files


@cache
def _source(path: Path) -> bytes:
    return path.read_bytes()


@cache
def _digest(module: Path) -> bytes:
    return hashlib.sha256(b"".join(map(_source, sorted(source_files(module))))).digest()


class _Entries:
    """One file for each signature and processor, with no index for processes to race over."""

    def __init__(self, stem: Path, sources: bytes) -> None:
        self._stem, self._sources = stem, sources

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        seal, data = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        return pickle.loads(data) if seal == self._seal(data) else None

    def save(self, key: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        data, path = dumps(compiled), self._path(key)
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            draft.write_bytes(self._seal(data) + data)
            os.replace(draft, path)
        except OSError:  # a full disk costs the next start its time, and no more
            with suppress(OSError):
                draft.unlink()
            _warn_of_no_cache()

    def flush(self) -> None:
        """Numba calls this to forget stale entries, which are never loaded here."""

    def _seal(self, data: bytes) -> bytes:
        return hashlib.sha256(self._sources + data).digest()

    def _path(self, key: Any) -> Path:
        signature, processor = key[:2]
        variant = repr((signature, processor, numba.__version__, sys.version))
        return Path(f"{self._stem}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}.kernel")
