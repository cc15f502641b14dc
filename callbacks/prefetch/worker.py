"""A worker's turn at a track: it makes the pictures that are wished for, nearest stops first."""

import logging
import math
import time
from contextlib import suppress

from callbacks.jobs.worker import CODE_VERSION
from callbacks.prefetch.cache import SKIPPED, load_pictures, save_picture
from callbacks.prefetch.codec import pack_picture
from callbacks.prefetch.pictures import at_stop, is_complete, picture_key, picture_of
from callbacks.prefetch.scheduler import PrefetchScheduler, Turn
from callbacks.storage.base import Store, StoreError
from callbacks.update.result_source import ResultSource
from layouts.messages import PrefetchRequest

MOST_SECONDS = 0.5  # of processor time, for one picture with all that its view needs
_MOST_SLOW = 2  # in a row, so one on either side: then the rest are skipped untried
_LOOK_SECONDS = 0.015  # between looks at the roster

_log = logging.getLogger(__name__)


def take_turn(store: Store, turn: Turn) -> None:
    """Raises nothing. A page that gets no picture asks for a preview, which tells it of faults."""
    roster = PrefetchScheduler(store)
    try:
        if turn.version == CODE_VERSION:
            _make_pictures(store, turn.key, _Watch(roster, turn))
    except StoreError:
        pass
    except Exception:
        _log.exception("A track could not be made.")
    with suppress(StoreError):
        roster.end(turn)


class _Watch:
    def __init__(self, roster: PrefetchScheduler, turn: Turn) -> None:
        self._roster, self._turn = roster, turn
        self._looked = -math.inf
        self._wish: PrefetchRequest | None = None

    def wish(self) -> PrefetchRequest | None:
        """None once the turn is over."""
        if time.monotonic() - self._looked > _LOOK_SECONDS:
            self._wish = self._roster.renew(self._turn)
            self._looked = time.monotonic() if self._wish else math.inf
        return self._wish


def _make_pictures(store: Store, track: str, watch: _Watch) -> None:
    source = ResultSource(store, "all", MOST_SECONDS, must_stop=lambda: watch.wish() is None)
    seen: set[str] = set()
    slow = 0
    while (wish := watch.wish()) and (stops := [s for s in wish.stops if s not in seen]):
        seen.add(stops[0])
        key, blob = picture_key(track, stops[0]), SKIPPED
        if load_pictures(store, [key]):
            continue
        if slow < _MOST_SLOW:
            reply = picture_of(at_stop(wish.request, wish.request.moved, stops[0]), source=source)
            if source.declined == "busy" or (reply.fault and reply.fault.code == "store"):
                return
            slow = slow + 1 if source.declined == "slow" else 0
            blob = pack_picture(reply) if is_complete(reply) else SKIPPED
        save_picture(store, key, blob)
