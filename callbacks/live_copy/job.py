"""A copy on a server's workers: one job plans it, and short ones then make its pictures."""

import hashlib
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Self

import msgspec

from callbacks.jobs.task import compute_task
from callbacks.live_copy.outline import CopyError, SetUp
from callbacks.live_copy.pictures import PictureRequest, packed_picture
from callbacks.live_copy.planning import Resources, plan_pictures
from callbacks.update.result_source import ResultSource
from callbacks.version import CODE_VERSION


class Planning(msgspec.Struct, tag=True):
    """The job that chooses the stops. It is sent set-ups, as a worker may lack the lesson file."""

    set_ups: list[SetUp]
    limit: Resources


class Batch(msgspec.Struct, tag=True):
    """A job that makes some of the pictures."""

    requests: list[PictureRequest]


class JobKey(NamedTuple):
    """The name of a copy's job in the queue, and of its result in the store."""

    copy: str  # the digest of the copy's Planning
    number: int  # its place among the copy's jobs
    work: str  # the digest of its own Planning or Batch

    def __str__(self) -> str:
        return f"copy_{self.copy}_{self.number}_{self.work}"

    @classmethod
    def parse(cls, key: str) -> Self | None:
        """The JobKey in this text, or None if it names another kind of job."""
        found = re.fullmatch(r"copy_(\w+)_(\d+)_(\w+)", key)
        return cls(found[1], int(found[2]), found[3]) if found else None


def digest(work: Planning | Batch) -> str:
    text = msgspec.json.encode([CODE_VERSION, work], order="sorted")
    return hashlib.sha256(text).hexdigest()[:32]


def run_copy_job(set_progress: Callable[[Any], None], request: dict[str, Any]) -> bytes | str:
    """Returns the plans or the packed pictures as JSON, or the text of a refusal."""
    work = msgspec.convert(request, Planning | Batch)
    fraction = 0.0

    def report(_: object = None) -> None:
        """Raises JobCancelled once the job is unwanted or overdue."""
        set_progress({"fraction": fraction})

    try:
        if isinstance(work, Planning):
            return msgspec.json.encode(plan_pictures(work.set_ups, work.limit, report))
        source = ResultSource(compute=partial(compute_task, on_progress=report))
        pictures = []
        for picture_request in work.requests:
            pictures.append(packed_picture(picture_request, source))
            fraction = len(pictures) / len(work.requests)
            report()
        return msgspec.json.encode(pictures)
    except CopyError as refusal:
        return str(refusal)
