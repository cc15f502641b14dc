"""Which tracks are being made, and whether the workers can be spared for them.

A worker takes one *turn* at one track. Turns never queue: one begins only if a worker is idle, and
ends as soon as a settled job needs it, or no page has wished for the track for a moment.
"""

import secrets
from typing import NamedTuple

import msgspec

from callbacks.jobs.queue import SILENT_SECONDS
from callbacks.jobs.worker import CODE_VERSION
from callbacks.storage.base import Record, Store
from layouts.messages import PrefetchRequest

WISH_SECONDS = 1.5  # a page that wants a track asks several times a second
TURN_SECONDS = 3.0  # then other tracks get a chance
_SILENT_SECONDS = 3.0  # without a sign from the worker


class Turn(NamedTuple):
    """What a worker is sent. Every part is JSON, as Celery requires."""

    key: str  # of the track
    attempt: str
    capacity: int  # how many jobs and turns the workers can do at full speed
    version: str = CODE_VERSION
    seconds: float = TURN_SECONDS
    early: bool = False  # as in an QueuedTask


class NoSpareWorkerError(Exception):
    pass


class PrefetchScheduler:
    def __init__(self, store: Store) -> None:
        self._store = store

    def wish(self, key: str, wish: PrefetchRequest, capacity: int) -> Turn | None:
        """Say which stops come next. Returns a turn if one must be sent to the workers."""
        turns, now = self._turns(), self._store.now()
        if key not in turns and not self._has_room(len(turns), capacity):
            raise NoSpareWorkerError
        self._store.write("wishes", key, {"wish": msgspec.to_builtins(wish), "beat": now})
        attempt = secrets.token_hex(8)
        record = {"attempt": attempt, "since": now, "beat": now}
        is_new = key not in turns and self._store.add("turns", key, record)
        return Turn(key, attempt, capacity) if is_new else None

    def renew(self, turn: Turn) -> PrefetchRequest | None:
        """The latest wish for this turn's track, or None if the turn is over."""
        turns, now = self._turns(), self._store.now()
        own = turns.get(turn.key)
        if not own or own["attempt"] != turn.attempt or now - own["since"] > turn.seconds:
            return None
        earlier = sum(other["since"] < own["since"] for other in turns.values())
        latest = self._store.read("wishes", turn.key)
        if not latest or now - latest["beat"] > WISH_SECONDS:
            return None
        if not self._has_room(earlier, turn.capacity):
            return None
        self._store.write("turns", turn.key, own | {"beat": now})
        return msgspec.convert(latest["wish"], PrefetchRequest)

    def end(self, turn: Turn) -> None:
        if (self._store.read("turns", turn.key) or {}).get("attempt") == turn.attempt:
            self._erase(turn.key)

    def _has_room(self, earlier_turns: int, capacity: int) -> bool:
        jobs, now = self._store.read_all("jobs").values(), self._store.now()
        phases = [job["phase"] for job in jobs if now - job["beat"] < SILENT_SECONDS]
        return "queued" not in phases and phases.count("running") + earlier_turns < capacity

    def _turns(self) -> dict[str, Record]:
        """Without those of dead workers, or from before the machine's clock began again."""
        turns, now = self._store.read_all("turns"), self._store.now()
        for key in [k for k, turn in turns.items() if abs(now - turn["beat"]) > _SILENT_SECONDS]:
            self._erase(key)
            del turns[key]
        return turns

    def _erase(self, key: str) -> None:
        self._store.erase("wishes", key)
        self._store.erase("turns", key)
