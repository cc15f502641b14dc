"""A prefetch job: it makes a track's missing pictures, in the order in which a page wants them."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from callbacks.jobs.worker import JobCancelled, JobMessage
from callbacks.prefetch.cache import SKIPPED, load_pictures, save_picture
from callbacks.prefetch.codec import pack_picture
from callbacks.prefetch.pictures import at_stop, is_complete, picture_key, picture_of
from callbacks.prefetch.scheduler import PrefetchScheduler
from callbacks.storage.base import Store, StoreError
from callbacks.throttle import throttled
from callbacks.update.preview import Budget
from callbacks.update.result_source import ResultSource
from callbacks.version import CODE_VERSION
from layouts.messages import PrefetchRequest

MOST_SECONDS = 0.5  # of processor time, for one picture with every result that its view needs
_MOST_SLOW = 2  # after this many slow pictures in a row, the track's other stops are skipped
_RENEW_SECONDS = 0.015

_log = logging.getLogger(__name__)


def run_prefetch_job(store: Store, message: JobMessage) -> None:
    """Make a track's pictures. Raises nothing: a preview of the same stop reports any fault."""
    scheduler = PrefetchScheduler(store)
    try:
        if message.version == CODE_VERSION:
            renew = partial(scheduler.renew, message)
            _make_pictures(store, message.key, throttled(renew, _RENEW_SECONDS, initial=None))
    except (JobCancelled, StoreError):
        pass
    except Exception:
        _log.exception("A track could not be made.")
    with suppress(StoreError):
        scheduler.finish(message)


def _make_pictures(store: Store, track: str, renew: Callable[[], PrefetchRequest | None]) -> None:
    """Make and cache pictures. `renew` gives the page's latest request, or raises JobCancelled."""
    source = ResultSource(store)  # its copies share the recent results
    seen: set[str] = set()
    slow_in_a_row = 0
    while (prefetch := renew()) and (stops := [s for s in prefetch.stops if s not in seen]):
        seen.add(stops[0])
        key, blob = picture_key(track, stops[0]), SKIPPED
        if load_pictures(store, [key]):
            continue
        if slow_in_a_row < _MOST_SLOW:
            request = at_stop(prefetch.request, prefetch.request.moved, stops[0])
            budget = Budget(MOST_SECONDS, on_progress=renew)
            reply = picture_of(request, replace(source, compute=budget.compute))
            if reply.fault and reply.fault.code == "store":
                return
            slow_in_a_row = slow_in_a_row + 1 if reply.declined == "slow" else 0
            blob = pack_picture(reply) if is_complete(reply) else SKIPPED
        save_picture(store, key, blob)
