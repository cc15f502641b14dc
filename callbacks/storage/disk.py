"""The store on disk, in a folder that only this user can open.

Results are large, and only workers write them, so they are files in a diskcache. Pictures and
records are small, and the web server reads many at once, so they are in plain SQLite tables.

In a busy web server a thread can wait long for the GIL, and it must wait again after each query or
row. So each read is one query that returns one row. And no database lock is held across Python
code, as diskcache's writes do, because the workers would time out waiting for it.
"""

import errno
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import diskcache
import orjson

from callbacks.storage.base import (
    PICTURE_OVERHEAD,
    PICTURE_SHARE,
    Record,
    StoreError,
    refuse_oversized,
)

_TIMEOUT_SECONDS = 5
_CHECK_SECONDS = 0.1  # between checks that the folder is still there
_FAILURES = (OSError, sqlite3.Error, diskcache.Timeout)

_RECORDS = "records (kind, name, body, PRIMARY KEY (kind, name))"
# `start` is the total size of all the pictures written before this one. So evicting is one DELETE:
# of the pictures that start too far before the end.
_PICTURES = "pictures (start INTEGER PRIMARY KEY, size, key UNIQUE, body)"
_PICTURES_END = "(SELECT start + size FROM pictures ORDER BY start DESC LIMIT 1)"

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def _guarded(
    method: Callable[Concatenate["DiskStore", _Arguments], _Result],
) -> Callable[Concatenate["DiskStore", _Arguments], _Result]:
    """Make the folder again if it was deleted, and turn a failure into a StoreError."""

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
        self._folder, self._size_limit = folder, size_limit
        self._records_lock, self._pictures_lock = threading.Lock(), threading.Lock()
        try:
            self._open()
            self.secrets = _open_or_rebuild(_Diskcache, folder / "secrets")
        except _FAILURES as error:
            raise _as_store_error(error) from error

    def _open(self) -> None:
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._folder.chmod(0o700)
        self._results = _open_or_rebuild(_Diskcache, self._folder / "results")
        self._records, self._pictures = (
            _open_or_rebuild(partial(_connect, table=table), self._folder / name)
            for name, table in [("records", _RECORDS), ("pictures", _PICTURES)]
        )
        self._opened_inodes, self._checked_at = self._inodes(), time.monotonic()

    def _inodes(self) -> list[int] | None:
        """Identifies the database files. A file that was deleted and made again has a new inode."""
        names = (f"results/{diskcache.core.DBNAME}", "records/records.db", "pictures/pictures.db")
        try:
            return [(self._folder / name).stat().st_ino for name in names]
        except OSError:
            return None

    def _reopen_if_deleted(self) -> bool:
        inodes = self._inodes()
        if deleted := inodes is None or inodes != self._opened_inodes:
            with self._records_lock:
                self._open()
        self._checked_at = time.monotonic()
        return deleted

    def now(self) -> float:
        """The monotonic clock is shared by a machine's processes, and stops while it sleeps."""
        return time.monotonic()

    @_guarded
    def check(self) -> None:
        self._reopen_if_deleted()
        self._results.set("health", b"")
        self.write("checks", "health", {"at": self.now()})

    @_guarded
    def has(self, key: str) -> bool:
        return key in self._results

    @_guarded
    def load(self, key: str) -> bytes | None:
        return self._results.get(key)

    @_guarded
    def save(self, key: str, blob: bytes) -> None:
        refuse_oversized(blob, self._size_limit)
        self._results.set(key, blob)
        # One at a time: diskcache's own eviction drops ten, which may include the new result.
        while self._results.volume() > self._size_limit:
            if (oldest := next(iter(self._results), key)) == key:
                break
            self._results.delete(oldest)

    @_guarded
    def load_pictures(self, keys: Sequence[str]) -> dict[str, bytes]:
        query = (
            "SELECT json_group_object(key, hex(body)) FROM pictures"
            " WHERE key IN (SELECT value FROM json_each(?))"
        )
        with self._pictures_lock:
            ((found,),) = self._pictures.execute(query, [orjson.dumps(keys).decode()]).fetchall()
        return {key: bytes.fromhex(body) for key, body in orjson.loads(found).items()}

    @_guarded
    def save_picture(self, key: str, blob: bytes) -> None:
        insert = f"REPLACE INTO pictures VALUES (coalesce({_PICTURES_END}, 0), ?, ?, ?)"
        evict = f"DELETE FROM pictures WHERE start < {_PICTURES_END} - ?"
        with self._pictures_lock:
            self._pictures.execute(insert, (len(blob) + PICTURE_OVERHEAD, key, blob))
            self._pictures.execute(evict, [int(PICTURE_SHARE * self._size_limit)])

    @_guarded
    def read(self, table: str, name: str) -> Record | None:
        query = ("SELECT body FROM records WHERE kind = ? AND name = ?", table, name)
        rows = self._query(*query)
        if not rows and self._reopen_if_deleted():  # others may be using the new folder already
            rows = self._query(*query)
        return orjson.loads(rows[0][0]) if rows else None

    def read_all(self, table: str) -> dict[str, Record]:
        whole = "SELECT json_group_object(name, json(body)) FROM records WHERE kind = ?"
        return orjson.loads(self._query(whole, table)[0][0])

    def write(self, table: str, name: str, record: Record) -> None:
        self._query("REPLACE INTO records VALUES (?, ?, ?)", table, name, _json(record))

    @_guarded
    def add(self, table: str, name: str, record: Record) -> bool:
        insert = "INSERT OR IGNORE INTO records VALUES (?, ?, ?)"
        with self._records_lock:
            return self._records.execute(insert, (table, name, _json(record))).rowcount == 1

    def erase(self, table: str, name: str) -> None:
        self._query("DELETE FROM records WHERE kind = ? AND name = ?", table, name)

    @_guarded
    def _query(self, statement: str, *values: str) -> list[Any]:
        with self._records_lock:
            return self._records.execute(statement, values).fetchall()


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


class _Diskcache(diskcache.Cache):
    def __init__(self, folder: Path) -> None:
        # Each thread has a connection of its own, so their page caches are kept small.
        small = {"sqlite_cache_size": 16, "sqlite_mmap_size": 0}
        try:
            super().__init__(str(folder), _TIMEOUT_SECONDS, eviction_policy="none", **small)
        except sqlite3.Error:
            self.close()
            raise


def _connect(folder: Path, table: str) -> sqlite3.Connection:
    folder.mkdir(exist_ok=True)
    database = sqlite3.connect(
        folder / f"{folder.name}.db",
        timeout=_TIMEOUT_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )
    try:
        database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;")
        database.execute(f"CREATE TABLE IF NOT EXISTS {table}")
    except sqlite3.Error:
        database.close()
        raise
    return database


def _open_or_rebuild(opener: Callable[[Path], Any], folder: Path) -> Any:
    """If the database is damaged, delete it: everything in it can be made again.

    An `opener` that fails must close its connection, because Windows cannot delete an open file.
    """
    try:
        return opener(folder)
    except sqlite3.OperationalError:  # it is locked, or the disk is full: that is no damage
        raise
    except sqlite3.DatabaseError:
        shutil.rmtree(folder)
        return opener(folder)
