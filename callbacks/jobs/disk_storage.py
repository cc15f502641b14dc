"""Storage in a folder that only this user can open: results on diskcache, records in SQLite.

Nothing in the web server holds a database lock across Python code. Its threads can wait long for
their turn, and the workers would time out behind them.
"""

import shutil
import sqlite3
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import diskcache
import orjson

from callbacks.jobs.storage import Record, failing_with, refuse_oversized

_TIMEOUT_SECONDS = 5
_guarded = failing_with(
    "The server cannot use its result folder: the disk is full or failing. Free some space there.",
    OSError,
    sqlite3.Error,
    diskcache.Timeout,
)


class DiskStorage:
    @_guarded
    def __init__(self, folder: Path, size_limit: int) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.chmod(0o700)
        self._results = _opened(_cache, folder / "results")
        self._size_limit = size_limit
        self.secrets = _opened(_cache, folder / "secrets")
        self._records, self._turn = _opened(_database, folder / "records"), threading.Lock()

    def now(self) -> float:
        """The same in every process of one machine, and it stands still while a laptop sleeps."""
        return time.monotonic()

    def check(self) -> None:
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
        # One at a time: diskcache's own eviction takes ten, and so may take the newest too.
        while self._results.volume() > self._size_limit:
            if (oldest := next(iter(self._results), key)) == key:
                break
            self._results.delete(oldest)

    def read(self, table: str, name: str) -> Record | None:
        rows = self._query("SELECT body FROM records WHERE kind = ? AND name = ?", table, name)
        return orjson.loads(rows[0][0]) if rows else None

    def read_all(self, table: str) -> dict[str, Record]:
        # As one row, since fetching each would give up this thread's turn.
        whole = "SELECT json_group_object(name, json(body)) FROM records WHERE kind = ?"
        return orjson.loads(self._query(whole, table)[0][0])

    def write(self, table: str, name: str, record: Record) -> None:
        self._query("REPLACE INTO records VALUES (?, ?, ?)", table, name, _text(record))

    @_guarded
    def add(self, table: str, name: str, record: Record) -> bool:
        insert = "INSERT OR IGNORE INTO records VALUES (?, ?, ?)"
        with self._turn:
            return self._records.execute(insert, (table, name, _text(record))).rowcount == 1

    def erase(self, table: str, name: str) -> None:
        self._query("DELETE FROM records WHERE kind = ? AND name = ?", table, name)

    @_guarded
    def _query(self, statement: str, *values: str) -> list[Any]:
        with self._turn:
            return self._records.execute(statement, values).fetchall()


def _text(record: Record) -> str:
    return orjson.dumps(record).decode()


def _cache(folder: Path) -> diskcache.Cache:
    # Each thread has a connection of its own, so their page caches are kept small.
    small = {"sqlite_cache_size": 16, "sqlite_mmap_size": 0}
    return diskcache.Cache(str(folder), _TIMEOUT_SECONDS, eviction_policy="none", **small)


def _database(folder: Path) -> sqlite3.Connection:
    folder.mkdir(exist_ok=True)
    database = sqlite3.connect(
        folder / "records.db",
        timeout=_TIMEOUT_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )
    database.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;"
        "CREATE TABLE IF NOT EXISTS records (kind, name, body, PRIMARY KEY (kind, name));"
    )
    return database


def _opened(opener: Callable[[Path], Any], folder: Path) -> Any:
    try:
        return opener(folder)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        shutil.rmtree(folder)  # damaged beyond reading, and everything in it can be made again
        return opener(folder)
