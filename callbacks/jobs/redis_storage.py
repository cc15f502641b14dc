"""Storage in Redis, for web and worker processes on several machines."""

import time
from typing import Any

import orjson
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from callbacks.jobs.storage import Record, failing_with

UNREACHABLE = "The server cannot reach Redis, or Redis is out of memory."
TIMEOUT_SECONDS = 3

_guarded = failing_with(UNREACHABLE, redis.RedisError)


class RedisStorage:
    def __init__(self, url: str, size_limit: int) -> None:
        self._size_limit = size_limit
        self._redis: Any = redis.Redis.from_url(
            url,
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 0),
        )

    @_guarded
    def load(self, key: str) -> bytes | None:
        batch = self._redis.pipeline().hget("hjb:results", key)
        return batch.zadd("hjb:used", {key: time.time()}, xx=True).execute()[0]

    @_guarded
    def save(self, key: str, blob: bytes) -> None:
        batch = self._redis.pipeline().hset("hjb:results", key, blob)
        batch.hset("hjb:sizes", key, len(blob)).zadd("hjb:used", {key: time.time()})
        *_, sizes, by_age = batch.hgetall("hjb:sizes").zrange("hjb:used", 0, -1).execute()
        excess = sum(map(int, sizes.values())) - self._size_limit
        for oldest in by_age:
            if excess <= 0:
                break
            excess -= int(sizes.get(oldest, 0))
            batch.hdel("hjb:results", oldest).hdel("hjb:sizes", oldest).zrem("hjb:used", oldest)
        batch.execute()

    @_guarded
    def read(self, table: str, name: str) -> Record | None:
        blob = self._redis.hget(f"hjb:{table}", name)
        return orjson.loads(blob) if blob else None

    @_guarded
    def read_all(self, table: str) -> dict[str, Record]:
        blobs = self._redis.hgetall(f"hjb:{table}")
        return {name.decode(): orjson.loads(blob) for name, blob in blobs.items()}

    @_guarded
    def write(self, table: str, name: str, record: Record) -> None:
        self._redis.hset(f"hjb:{table}", name, orjson.dumps(record))

    @_guarded
    def add(self, table: str, name: str, record: Record) -> bool:
        return bool(self._redis.hsetnx(f"hjb:{table}", name, orjson.dumps(record)))

    @_guarded
    def erase(self, table: str, name: str) -> None:
        self._redis.hdel(f"hjb:{table}", name)
