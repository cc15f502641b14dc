"""A copy on a server's workers: one job plans it, and short ones then make its pictures."""

import hashlib
from collections.abc import Callable
from typing import Any

import msgspec

from callbacks.jobs.worker import CODE_VERSION, COPY_KEY
from callbacks.live_copy.outline import CopyError, SetUp
from callbacks.live_copy.planning import Cost, plan
from callbacks.live_copy.rendering import PictureRequest, packed
from callbacks.update.result_source import ResultSource


class Planning(msgspec.Struct, tag=True):
    """Its result is a list of plans. It holds set-ups, since a worker may lack the lesson."""

    set_ups: list[SetUp]
    limit: Cost


class Batch(msgspec.Struct, tag=True):
    """Its result is a list of packed pictures."""

    orders: list[PictureRequest]


def key_of(work: Planning | Batch) -> str:
    text = msgspec.json.encode([CODE_VERSION, work], order="sorted")
    return COPY_KEY + hashlib.sha256(text).hexdigest()[:32]


def run_copy_job(set_progress: Callable[[Any], None], request: dict[str, Any]) -> bytes | str:
    """The result's JSON, or the words of a refusal."""
    work, watch = msgspec.convert(request, Planning | Batch), _Watch(set_progress)
    try:
        if isinstance(work, Planning):
            return msgspec.json.encode(plan(work.set_ups, work.limit, watch.must_stop))
        source, pictures = ResultSource(solves="all", must_stop=watch.must_stop), []
        for order in work.orders:
            pictures.append(packed(order, source))
            watch.fraction = len(pictures) / len(work.orders)
            if watch.must_stop():
                break
        return msgspec.json.encode(pictures)
    except CopyError as refusal:
        return str(refusal)
    finally:
        if watch.reason_to_stop:
            raise watch.reason_to_stop


class _Watch:
    """Holds back the exception that stops a job, which drawing would take for its own failure."""

    def __init__(self, set_progress: Callable[[Any], None]) -> None:
        self._set_progress, self.fraction = set_progress, 0.0
        self.reason_to_stop: Exception | None = None

    def must_stop(self) -> bool:
        try:
            self._set_progress({"fraction": self.fraction})
        except Exception as reason:
            self.reason_to_stop = reason
        return self.reason_to_stop is not None
