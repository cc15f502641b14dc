"""The store's interface. The store is all that web and worker processes share.

It holds two caches of bytes, one of results and one of packed pictures, and a few small tables of
JSON records, such as the job queue. Each cache has its own size limit, so pictures never evict a
result.
"""

from collections.abc import Sequence
from typing import Any, Protocol

Record = dict[str, Any]

PICTURE_SHARE = 0.1  # the picture cache's limit, as a share of the result cache's
ENTRY_OVERHEAD = 150  # the bytes that one cache entry's key and index take


class StoreError(Exception):
    """The disk or Redis failed. The message is written for the user."""


class Store(Protocol):
    """The store. When the disk or Redis fails, every method raises StoreError and nothing else."""

    def now(self) -> float:
        """Seconds, on a clock that all the processes using this store agree on."""

    def check(self) -> None:
        """Raise StoreError unless a result could be saved."""

    def has(self, key: str) -> bool: ...

    def load(self, key: str) -> bytes | None: ...

    def save(self, key: str, blob: bytes) -> None:
        """Save a result, evicting old ones to stay within the size limit."""

    def load_pictures(self, keys: Sequence[str]) -> dict[str, bytes]:
        """The cached pictures among `keys`."""

    def save_picture(self, key: str, blob: bytes) -> None: ...

    def read(self, table: str, name: str) -> Record | None: ...

    def read_all(self, table: str) -> dict[str, Record]: ...

    def write(self, table: str, name: str, record: Record) -> None: ...

    def add(self, table: str, name: str, record: Record) -> bool:
        """Write the record only if the name is free, atomically. True if it was written."""

    def erase(self, table: str, name: str) -> None: ...


def refuse_oversized(blob: bytes, limit: float, setting: str = "HJB_CACHE_MB") -> None:
    if len(blob) > limit:
        raise StoreError(
            f"This result takes {len(blob) / 1e6:.3g} MB, and the server's store holds "
            f"{limit / 1e6:.3g} MB. Reduce nx and nr, or have {setting} raised."
        )
