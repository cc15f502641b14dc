"""Storage on diskcache, in a folder that only this user can open."""

import shutil
import sqlite3
from pathlib import Path
from typing import Any

import diskcache
import orjson

from callbacks.jobs.storage import TABLES, Record, failing_with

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
        self._results = _open(
            folder / "results",
            size_limit=size_limit,
            eviction_policy="least-recently-used",
            cull_limit=4,
        )
        self._tables = {table: _open_table(folder / table) for table in TABLES}
        self.secrets = _open_table(folder / "secrets")

    @_guarded
    def load(self, key: str) -> bytes | None:
        return self._results.get(key)

    @_guarded
    def save(self, key: str, blob: bytes) -> None:
        self._results.set(key, blob)
        self._results.cull()  # one large result may displace more than `cull_limit` small ones

    @_guarded
    def read(self, table: str, name: str) -> Record | None:
        blob = self._tables[table].get(name)
        return orjson.loads(blob) if blob else None

    @_guarded
    def read_all(self, table: str) -> dict[str, Record]:
        records = ((name, self.read(table, name)) for name in list(self._tables[table]))
        return {name: record for name, record in records if record}

    @_guarded
    def write(self, table: str, name: str, record: Record) -> None:
        self._tables[table].set(name, orjson.dumps(record))

    @_guarded
    def add(self, table: str, name: str, record: Record) -> bool:
        return self._tables[table].add(name, orjson.dumps(record))

    @_guarded
    def erase(self, table: str, name: str) -> None:
        self._tables[table].delete(name)


def _open_table(folder: Path) -> diskcache.Cache:
    # Records stay inside SQLite, where a rewrite is atomic for readers.
    return _open(folder, eviction_policy="none", disk_min_file_size=2**24, sqlite_synchronous=0)


def _open(folder: Path, **settings: Any) -> diskcache.Cache:
    try:
        return diskcache.Cache(str(folder), timeout=5, **settings)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        shutil.rmtree(folder)  # damaged beyond reading, and everything in it can be made again
        return diskcache.Cache(str(folder), timeout=5, **settings)
