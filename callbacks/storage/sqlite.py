"""SQLite databases that threads and processes share, and a bounded cache of bytes in one.

In a busy web server a thread can wait long for the GIL, and it must wait again after each statement
or row. So every operation is one statement that returns at most one row. That also means that no
transaction is open while Python code runs, which would make the other processes wait.
"""

import shutil
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import orjson

from callbacks.storage.base import ENTRY_OVERHEAD

TIMEOUT_SECONDS = 5  # of waiting for another process's write

# Everything here can be made again, so no write waits for the disk. Evictions shrink the files.
_PRAGMAS = """
    PRAGMA page_size = {page_bytes};
    PRAGMA auto_vacuum = FULL;
    PRAGMA journal_mode = WAL;
    PRAGMA wal_autocheckpoint = {log_pages};
    PRAGMA journal_size_limit = 5000000;
    PRAGMA synchronous = OFF;
    PRAGMA secure_delete = OFF;
"""

# `start` is the total size of all the entries written before this one. So the entries to evict are
# those that start more than the limit before the new one's end.
_CACHE = """
    CREATE TABLE IF NOT EXISTS {name} (start INTEGER PRIMARY KEY, size, key UNIQUE, body);
    CREATE TEMP TRIGGER evict BEFORE INSERT ON {name} BEGIN
        DELETE FROM {name} WHERE start < NEW.start + NEW.size - {limit};
    END;
"""


def is_damage(error: Exception) -> bool:
    """Whether the file is damaged, as opposed to locked or on a full disk."""
    return getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))


class Database:
    """One database, alone in its folder. If it turns out to be damaged, the folder is deleted."""

    def __init__(self, folder: Path, schema: str, page_bytes: int = 4096) -> None:
        folder.mkdir(exist_ok=True)
        self._file, self._lock = folder / f"{folder.name}.db", threading.Lock()
        self._connection = sqlite3.connect(
            self._file, timeout=TIMEOUT_SECONDS, isolation_level=None, check_same_thread=False
        )
        self._opened_inode = self._inode()
        with self._connected() as connection:
            pragmas = _PRAGMAS.format(page_bytes=page_bytes, log_pages=4_000_000 // page_bytes)
            connection.executescript(pragmas + schema)

    def select(self, query: str, *values: object) -> Any:
        """The one value that the query selects, or None."""
        with self._connected() as connection:
            rows = connection.execute(query, values).fetchall()
        return rows[0][0] if rows else None

    def change(self, statement: str, *values: object) -> int:
        """Run the statement, and return the number of rows that it changed."""
        with self._connected() as connection:
            return connection.execute(statement, values).rowcount

    def was_deleted(self) -> bool:
        """A file that was deleted and made again has a new inode."""
        return self._opened_inode is None or self._inode() != self._opened_inode

    def _inode(self) -> int | None:
        try:
            return self._file.stat().st_ino
        except OSError:
            return None

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                yield self._connection
            except sqlite3.Error as error:
                if is_damage(error) and not self.was_deleted():
                    self._opened_inode = None
                    self._connection.close()  # Windows cannot delete an open file
                    shutil.rmtree(self._file.parent)
                raise


class FifoCache(Database):
    """Bytes by key, up to `limit` bytes in all. The entries written first are evicted first."""

    def __init__(self, folder: Path, limit: float, page_bytes: int = 4096) -> None:
        super().__init__(folder, _CACHE.format(name=folder.name, limit=int(limit)), page_bytes)
        self._table = folder.name

    def has(self, key: str) -> bool:
        return bool(self.select(f"SELECT 1 FROM {self._table} WHERE key = ?", key))

    def load(self, key: str) -> bytes | None:
        return self.select(f"SELECT body FROM {self._table} WHERE key = ?", key)

    def load_many(self, keys: Sequence[str]) -> dict[str, bytes]:
        """For small entries: they travel as text, so that all of them fit in one row."""
        query = (
            f"SELECT json_group_object(key, hex(body)) FROM {self._table}"
            " WHERE key IN (SELECT value FROM json_each(?))"
        )
        found = orjson.loads(self.select(query, orjson.dumps(keys).decode()))
        return {key: bytes.fromhex(body) for key, body in found.items()}

    def save(self, key: str, blob: bytes) -> None:
        end = f"(SELECT start + size FROM {self._table} ORDER BY start DESC LIMIT 1)"
        insert = f"REPLACE INTO {self._table} VALUES (coalesce({end}, 0), ?, ?, ?)"
        self.change(insert, len(blob) + ENTRY_OVERHEAD, key, blob)
