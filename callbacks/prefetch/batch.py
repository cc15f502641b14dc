"""Answering a prefetch request: send the cached pictures, and have a worker make the others."""

import time

import msgspec

from callbacks.jobs.manager import QueueManager
from callbacks.prefetch.cache import load_pictures
from callbacks.prefetch.pictures import picture_key, track_key
from callbacks.prefetch.scheduler import NoIdleWorkerError, PrefetchScheduler
from layouts.messages import PrefetchRequest, PrefetchResponse

BATCH_STOPS = 16
# Long enough to collect several pictures. One request for each would overload the web process.
_WAIT_SECONDS, _POLL_SECONDS = 0.25, 0.085


def next_batch(prefetch: PrefetchRequest, manager: QueueManager) -> bytes:
    """A PrefetchResponse as one line of JSON, followed by the packed pictures that it lists."""
    store, track, busy = manager.queue.store, track_key(prefetch.request), False
    stops = {picture_key(track, stop): stop for stop in prefetch.stops[:BATCH_STOPS]}
    found = load_pictures(store, list(stops))
    if len(found) < len(stops):
        try:
            if job := PrefetchScheduler(store).request(track, prefetch, manager.capacity()):
                manager.dispatch(job)
        except NoIdleWorkerError:
            busy = True
    deadline = time.monotonic() + _WAIT_SECONDS
    while not busy and len(found) < len(stops) and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
        found |= load_pictures(store, [key for key in stops if key not in found])
    listing = PrefetchResponse([stops[key] for key in found], list(map(len, found.values())), busy)
    return b"".join([msgspec.json.encode(listing), b"\n", *found.values()])
