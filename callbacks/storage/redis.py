"""The store in Redis, for web and worker processes on several machines."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import orjson
from redis.exceptions import OutOfMemoryError

from callbacks.storage.base import (
    ENTRY_OVERHEAD,
    PICTURE_SHARE,
    Record,
    StoreError,
    refuse_oversized,
)
from callbacks.storage.redis_connection import FULL, as_store_error, connect
from callbacks.throttle import throttled

_REFRESH_SECONDS = 1.0  # between readings of Redis's clock, and of its free memory for pictures
_RECOUNT_SECONDS = 10.0
_LEAST_LIMIT = 2_000_000  # bytes, enough for the opening picture's results
_ALLOCATION = 1.25  # Redis's allocator rounds a size up by at most this factor


class RedisStore:
    def __init__(self, url: str, size_limit: int) -> None:
        self._size_limit, self._redis = size_limit, connect(url)
        self._clock = (-math.inf, 0.0)  # this machine's time, and Redis's at that moment
        self._results = _LruCache(self._redis, "hjb", self.now)
        self._pictures = _LruCache(self._redis, "hjb:picture-cache", self.now, ENTRY_OVERHEAD)
        self._recent_limit = throttled(self._result_limit, _REFRESH_SECONDS, float(size_limit))

    @as_store_error()
    def now(self) -> float:
        if time.monotonic() - self._clock[0] > _REFRESH_SECONDS:
            seconds, microseconds = self._redis.time()
            self._clock = (time.monotonic(), seconds + microseconds / 1e6)
        ours, theirs = self._clock
        return theirs + time.monotonic() - ours

    @as_store_error()
    def check(self) -> None:
        if self._result_limit() < min(_LEAST_LIMIT, self._size_limit):
            raise StoreError(FULL)
        self.write("checks", "health", {})

    @as_store_error()
    def has(self, key: str) -> bool:
        return self._results.has(key)

    def load(self, key: str) -> bytes | None:
        return self._retry_if_full(lambda: self._results.load([key])).get(key)

    @as_store_error()
    def save(self, key: str, blob: bytes) -> None:
        self._evict_results_for(blob)
        self._retry_if_full(lambda: self._results.save(key, blob))

    def load_pictures(self, keys: Sequence[str]) -> dict[str, bytes]:
        return self._retry_if_full(lambda: self._pictures.load(keys)) if keys else {}

    @as_store_error()
    def save_picture(self, key: str, blob: bytes) -> None:
        # A picture is small, so it is saved before any eviction. That is usually one round trip.
        limit = PICTURE_SHARE * self._recent_limit()
        if self._pictures.save(key, blob) > limit:
            self._pictures.evict_to(limit)

    @as_store_error()
    def read(self, table: str, name: str) -> Record | None:
        blob = self._redis.hget(f"hjb:{table}", name)
        return orjson.loads(blob) if blob else None

    @as_store_error()
    def read_all(self, table: str) -> dict[str, Record]:
        blobs = self._redis.hgetall(f"hjb:{table}")
        return {name.decode(): orjson.loads(blob) for name, blob in blobs.items()}

    def write(self, table: str, name: str, record: Record) -> None:
        self._retry_if_full(lambda: self._redis.hset(f"hjb:{table}", name, orjson.dumps(record)))

    def add(self, table: str, name: str, record: Record) -> bool:
        body = orjson.dumps(record)
        return bool(self._retry_if_full(lambda: self._redis.hsetnx(f"hjb:{table}", name, body)))

    @as_store_error()
    def erase(self, table: str, name: str) -> None:
        self._redis.hdel(f"hjb:{table}", name)

    @as_store_error()
    def _retry_if_full(self, command: Callable[[], Any]) -> Any:
        """If Redis is too full for a write, free some memory, pictures first, and try again."""
        try:
            return command()
        except OutOfMemoryError:
            self._pictures.clear()
            self._evict_results_for(b"")
            return command()

    def _result_limit(self) -> float:
        """The bytes that results may take: the setting, or half of what maxmemory leaves us.

        The other half is for the pictures, and for results on their way in or out.
        """
        memory = self._redis.info("memory")
        if not memory.get("maxmemory"):
            return self._size_limit
        ours = _ALLOCATION * (self._results.size() + self._pictures.size())
        others = max(memory["used_memory"] - ours, 0)
        return min(self._size_limit, max(memory["maxmemory"] - others, 0) / 2)

    def _evict_results_for(self, blob: bytes) -> None:
        limit = self._result_limit()
        setting = "HJB_CACHE_MB" if limit == self._size_limit else "Redis's maxmemory"
        refuse_oversized(blob, limit, setting)
        self._results.evict_to(limit - len(blob))


class _LruCache:
    """Blobs in a Redis hash, with an index of their sizes and of when each was last used.

    Redis's own eviction cannot do this, because it would evict the job queue as well.
    """

    def __init__(
        self, redis: Any, prefix: str, now: Callable[[], float], overhead: int = 0
    ) -> None:
        self._redis, self._now, self._overhead = redis, now, overhead
        self._blobs, self._used, self._sizes, self._total = (
            f"{prefix}:{name}" for name in ("results", "used", "sizes", "total")
        )

    def has(self, key: str) -> bool:
        return bool(self._redis.hexists(self._blobs, key))

    def load(self, keys: Sequence[str]) -> dict[str, bytes]:
        batch = self._redis.pipeline(transaction=False).hmget(self._blobs, keys)
        blobs, _ = batch.zadd(self._used, dict.fromkeys(keys, self._now()), xx=True).execute()
        return {key: blob for key, blob in zip(keys, blobs, strict=True) if blob is not None}

    def save(self, key: str, blob: bytes) -> int:
        """Save a blob, and return the cache's new size."""
        size = len(blob) + self._overhead
        # As a transaction, so that a full Redis never keeps a blob without its index entries.
        batch = self._redis.pipeline(transaction=True).zadd(self._used, {key: self._now()})
        batch.hset(self._sizes, key, size).hset(self._blobs, key, blob)
        return int(batch.hincrby(self._total, "bytes", size).execute()[-1])

    def size(self) -> int:
        """A running total of bytes. It is recounted now and then, as a killed writer skews it."""
        total, counted = self._redis.hmget(self._total, "bytes", "counted")
        if counted is None or abs(self._now() - float(counted)) > _RECOUNT_SECONDS:
            total = sum(map(int, self._redis.hvals(self._sizes)))
            with suppress(OutOfMemoryError):
                self._redis.hset(self._total, mapping={"bytes": total, "counted": self._now()})
        return int(total)

    def evict_to(self, limit: float) -> None:
        """Drop the least recently used blobs, until the rest take at most `limit` bytes."""
        total = self.size()
        while total > limit and (oldest := self._redis.zrange(self._used, 0, 0)):
            (key,) = oldest
            batch = self._redis.pipeline(transaction=False).hget(self._sizes, key)
            batch.hdel(self._blobs, key).hdel(self._sizes, key).zrem(self._used, key)
            size, _, evicted_by_us, _ = batch.execute()
            total -= int(size or 0)
            try:
                self._redis.hincrby(self._total, "bytes", -int(size or 0) * evicted_by_us)
            except OutOfMemoryError:
                self._redis.delete(self._total)  # which forces a recount

    def clear(self) -> None:
        self._redis.delete(self._blobs, self._used, self._sizes, self._total)
