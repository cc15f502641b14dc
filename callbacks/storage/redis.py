"""Store in Redis, for web and worker processes on several machines."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import orjson
from redis.exceptions import OutOfMemoryError, ResponseError

from callbacks.storage.base import (
    PICTURE_OVERHEAD,
    PICTURE_SHARE,
    Record,
    StoreError,
    refuse_oversized,
)
from callbacks.storage.redis_connection import FULL, as_store_error, connect

_CLOCK_SECONDS = 1.0  # between readings of Redis's clock
_RECOUNT_SECONDS = 10.0
_LEAST_ROOM = 2_000_000  # bytes: the opening picture's results
_ALLOCATION = 1.25  # Redis's allocator rounds a size up by at most this factor
# When the newer pictures fill half of their room, they replace the older ones all at once.
_NEWER, _OLDER = _PICTURES = ("hjb:pictures", "hjb:older-pictures")


class RedisStore:
    def __init__(self, url: str, size_limit: int) -> None:
        self._size_limit, self._redis = size_limit, connect(url)
        self._clock = (-math.inf, 0.0)  # this machine's time, and Redis's at that moment
        self._picture_room = (-math.inf, 0.0)  # when it was worked out, and its bytes

    @as_store_error()
    def now(self) -> float:
        if time.monotonic() - self._clock[0] > _CLOCK_SECONDS:
            seconds, microseconds = self._redis.time()
            self._clock = (time.monotonic(), seconds + microseconds / 1e6)
        ours, theirs = self._clock
        return theirs + time.monotonic() - ours

    @as_store_error()
    def check(self) -> None:
        if self._room(self._stored()) < min(_LEAST_ROOM, self._size_limit):
            raise StoreError(FULL)
        self.write("checks", "health", {})

    @as_store_error()
    def has(self, key: str) -> bool:
        return bool(self._redis.hexists("hjb:results", key))

    def load(self, key: str) -> bytes | None:
        def fetch() -> bytes | None:
            batch = self._redis.pipeline(transaction=False).hget("hjb:results", key)
            return batch.zadd("hjb:used", {key: self.now()}, xx=True).execute()[0]

        return self._writing(fetch)

    @as_store_error()
    def save(self, key: str, blob: bytes) -> None:
        def store() -> None:
            # The result last, so that a refusal leaves none that is not counted.
            batch = self._redis.pipeline(transaction=False).zadd("hjb:used", {key: self.now()})
            batch.hset("hjb:sizes", key, len(blob)).hincrby("hjb:total", "bytes", len(blob))
            batch.execute()
            self._redis.hset("hjb:results", key, blob)

        self._make_room(blob)
        self._writing(store)

    @as_store_error()
    def load_pictures(self, keys: Sequence[str]) -> dict[str, bytes]:
        if not keys:
            return {}
        batch = self._redis.pipeline(transaction=False)
        newer, older = batch.hmget(_NEWER, keys).hmget(_OLDER, keys).execute()
        found = zip(keys, newer, older, strict=True)
        return {key: new or old for key, new, old in found if new or old}

    @as_store_error()
    def save_picture(self, key: str, blob: bytes) -> None:
        if time.monotonic() - self._picture_room[0] > _CLOCK_SECONDS:
            self._picture_room = (time.monotonic(), PICTURE_SHARE * self._room(self._stored()))
        batch = self._redis.pipeline(transaction=False)
        batch.hincrby(_NEWER, "bytes", len(blob) + PICTURE_OVERHEAD).hset(_NEWER, key, blob)
        if batch.execute()[0] > self._picture_room[1] / 2:
            with suppress(ResponseError):  # another process has just done so
                self._redis.rename(_NEWER, _OLDER)

    @as_store_error()
    def read(self, table: str, name: str) -> Record | None:
        blob = self._redis.hget(f"hjb:{table}", name)
        return orjson.loads(blob) if blob else None

    @as_store_error()
    def read_all(self, table: str) -> dict[str, Record]:
        blobs = self._redis.hgetall(f"hjb:{table}")
        return {name.decode(): orjson.loads(blob) for name, blob in blobs.items()}

    def write(self, table: str, name: str, record: Record) -> None:
        self._writing(lambda: self._redis.hset(f"hjb:{table}", name, orjson.dumps(record)))

    def add(self, table: str, name: str, record: Record) -> bool:
        body = orjson.dumps(record)
        return bool(self._writing(lambda: self._redis.hsetnx(f"hjb:{table}", name, body)))

    @as_store_error()
    def erase(self, table: str, name: str) -> None:
        self._redis.hdel(f"hjb:{table}", name)

    @as_store_error()
    def _writing(self, command: Callable[[], Any]) -> Any:
        """A full Redis refuses the smallest write, so any of them may have to make room."""
        try:
            return command()
        except OutOfMemoryError:
            self._redis.delete(*_PICTURES)
            self._make_room(b"")
            return command()

    def _stored(self) -> int:
        """A running total, counted afresh now and then: a killed writer may leave it wrong."""
        total, counted = self._redis.hmget("hjb:total", "bytes", "counted")
        if counted is None or abs(self.now() - float(counted)) > _RECOUNT_SECONDS:
            total = sum(map(int, self._redis.hvals("hjb:sizes")))
            with suppress(OutOfMemoryError):
                self._redis.hset("hjb:total", mapping={"bytes": total, "counted": self.now()})
        return int(total)

    def _room(self, stored: int) -> float:
        """For results: half of what else leaves of maxmemory.

        The other half is for results in transit, and for the pictures.
        """
        memory = self._redis.info("memory")
        if not memory.get("maxmemory"):
            return self._size_limit
        pictures = sum(int(self._redis.hget(name, "bytes") or 0) for name in _PICTURES)
        others = max(memory["used_memory"] - _ALLOCATION * (stored + pictures), 0)
        return min(self._size_limit, max(memory["maxmemory"] - others, 0) / 2)

    def _make_room(self, blob: bytes) -> None:
        """Drop the results that were used least recently."""
        stored = self._stored()
        room = self._room(stored)
        refuse_oversized(
            blob, room, "HJB_CACHE_MB" if room == self._size_limit else "Redis's maxmemory"
        )
        while stored + len(blob) > room and (oldest := self._redis.zrange("hjb:used", 0, 0)):
            (key,) = oldest
            batch = self._redis.pipeline(transaction=False).hget("hjb:sizes", key)
            batch.hdel("hjb:results", key).hdel("hjb:sizes", key).zrem("hjb:used", key)
            size, _, was_counted, _ = batch.execute()
            stored -= int(size or 0)
            try:
                self._redis.hincrby("hjb:total", "bytes", -int(size or 0) * was_counted)
            except OutOfMemoryError:
                self._redis.delete("hjb:total")
