"""The store on disk: three SQLite databases, in a folder that only this user can open."""

import errno
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

import diskcache
import orjson

from callbacks.storage.base import PICTURE_SHARE, Record, StoreError, refuse_oversized
from callbacks.storage.sqlite import TIMEOUT_SECONDS, Database, FifoCache, is_damage

_CHECK_SECONDS = 0.1  # between checks that the folder is still there
_RESULT_PAGE_BYTES = 32768  # SQLite reads each page separately, and a result is about 1 MB
_FAILURES = (OSError, sqlite3.Error, diskcache.Timeout)
_RECORDS = "CREATE TABLE IF NOT EXISTS records (kind, name, body, PRIMARY KEY (kind, name))"

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def _guarded(
    method: Callable[Concatenate["DiskStore", _Arguments], _Result],
) -> Callable[Concatenate["DiskStore", _Arguments], _Result]:
    """Make a deleted or damaged database again, and turn a failure into a StoreError."""

    def guarded(
        store: "DiskStore", /, *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> _Result:
        try:
            if time.monotonic() - store._checked_at > _CHECK_SECONDS:
                store._reopen_if_deleted()
            try:
                return method(store, *args, **kwargs)
            except _FAILURES:
                if not store._reopen_if_deleted():
                    raise
            return method(store, *args, **kwargs)
        except _FAILURES as error:
            raise _as_store_error(error) from error

    return guarded


class DiskStore:
    """The store in a folder. If a cache cleaner deletes that, each process opens it afresh."""

    def __init__(self, folder: Path, size_limit: int) -> None:
        self._folder, self._size_limit, self._reopening = folder, size_limit, threading.Lock()
        if (folder / "results" / diskcache.core.DBNAME).exists():  # as earlier releases kept them
            shutil.rmtree(folder / "results", ignore_errors=True)
        try:
            self._open()
            self.dash_cache = _again_if_damaged(_DashCache, folder / "secrets")
        except _FAILURES as error:
            raise _as_store_error(error) from error

    def _open(self) -> None:
        folder, limit = self._folder, self._size_limit
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.chmod(0o700)
        self._results = _again_if_damaged(FifoCache, folder / "results", limit, _RESULT_PAGE_BYTES)
        self._pictures = _again_if_damaged(FifoCache, folder / "pictures", PICTURE_SHARE * limit)
        self._records = _again_if_damaged(Database, folder / "records", _RECORDS)
        self._checked_at = time.monotonic()

    def _reopen_if_deleted(self) -> bool:
        databases = (self._results, self._pictures, self._records)
        if deleted := any(database.was_deleted() for database in databases):
            with self._reopening:
                self._open()
        self._checked_at = time.monotonic()
        return deleted

    def now(self) -> float:
        """The monotonic clock is shared by a machine's processes, and stops while it sleeps."""
        return time.monotonic()

    @_guarded
    def check(self) -> None:
        self._reopen_if_deleted()
        self._results.save("health", b"")
        self.write("checks", "health", {"at": self.now()})

    @_guarded
    def has(self, key: str) -> bool:
        return self._results.has(key)

    @_guarded
    def load(self, key: str) -> bytes | None:
        return self._results.load(key)

    @_guarded
    def save(self, key: str, blob: bytes) -> None:
        refuse_oversized(blob, self._size_limit)
        self._results.save(key, blob)

    @_guarded
    def load_pictures(self, keys: Sequence[str]) -> dict[str, bytes]:
        return self._pictures.load_many(keys)

    @_guarded
    def save_picture(self, key: str, blob: bytes) -> None:
        self._pictures.save(key, blob)

    @_guarded
    def read(self, table: str, name: str) -> Record | None:
        query = ("SELECT body FROM records WHERE kind = ? AND name = ?", table, name)
        body = self._records.select(*query)
        if not body and self._reopen_if_deleted():  # others may be using the new folder already
            body = self._records.select(*query)
        return orjson.loads(body) if body else None

    @_guarded
    def read_all(self, table: str) -> dict[str, Record]:
        whole = "SELECT json_group_object(name, json(body)) FROM records WHERE kind = ?"
        return orjson.loads(self._records.select(whole, table))

    @_guarded
    def write(self, table: str, name: str, record: Record) -> None:
        self._records.change("REPLACE INTO records VALUES (?, ?, ?)", table, name, _json(record))

    @_guarded
    def add(self, table: str, name: str, record: Record) -> bool:
        insert = "INSERT OR IGNORE INTO records VALUES (?, ?, ?)"
        return self._records.change(insert, table, name, _json(record)) == 1

    @_guarded
    def erase(self, table: str, name: str) -> None:
        self._records.change("DELETE FROM records WHERE kind = ? AND name = ?", table, name)


def _as_store_error(error: Exception) -> StoreError:
    cause = "the disk is full or failing. Free some space there."
    if isinstance(error, OSError):
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
            cause = f"{error.strerror}. Mend it, or set HJB_CACHE_DIR to another folder."
    elif isinstance(error, diskcache.Timeout):
        cause = "another process keeps it locked."
    elif not getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        cause = f"{error}. Mend it, or set HJB_CACHE_DIR to another folder."
    return StoreError(f"The server cannot use its result folder: {cause}")


def _json(record: Record) -> str:
    return orjson.dumps(record).decode()


class _DashCache(diskcache.Cache):
    """Where Dash's DiskcacheManager keeps its signing key. It is deleted if it is damaged."""

    def __init__(self, folder: Path) -> None:
        try:
            super().__init__(str(folder), TIMEOUT_SECONDS)
        except sqlite3.Error as error:
            self.close()  # Windows cannot delete an open file
            if is_damage(error):
                shutil.rmtree(folder)
            raise


def _again_if_damaged(
    database: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> _Result:
    """Open a database. A damaged one deletes itself, so the second try starts an empty one."""
    try:
        return database(*args, **kwargs)
    except sqlite3.Error as error:
        if not is_damage(error):
            raise
    return database(*args, **kwargs)
