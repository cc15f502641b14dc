"""A class of clients that drag sliders as the page does, for a bounded time.

Each holds a slider and asks for one preview at a time, rests when the server is busy, lets go,
waits for the settled picture, and prefetches its frames. No two positions are alike, so the store
answers none of them.
"""

import base64
import random
import time
import zlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import requests

from layouts.form import texts_of
from solver import solve
from solver.presets import presets
from tests.harness.client import Client, Message

# In seconds, as in assets/page/reactions.js.
_REST, _IDLE, _SCREEN_FRAME = 0.35, 0.6, 1 / 60
DRAG_SECONDS = (1.0, 2.0)
_MOST_RETRIES = 3
_START = presets()["default"].scenario
_RANGES = {
    "volatility": (0.1, 0.8),
    "impact": (0.1, 1),
    "risk_aversion": (0.5, 3),
    "drift": (0, 0.1),
}


class Answer(NamedTuple):
    values: dict[str, float]  # those that differ from the default
    checksum: int  # of the w surface

    def is_wrong(self) -> bool:
        w = solve(_START.replace(**self.values)).w[-1]
        return zlib.crc32(w.T.astype("<f4").tobytes()) != self.checksum


@dataclass
class Lecture:
    seconds: list[float] = field(default_factory=list)  # from each release to its settled picture
    settled: list[Answer] = field(default_factory=list)
    previews: list[Answer] = field(default_factory=list)
    declined: list[str] = field(default_factory=list)
    held: list[float] = field(default_factory=list)  # each drag's seconds
    retried: list[str] = field(default_factory=list)  # faults that Retry cured
    lost: list[str] = field(default_factory=list)  # hangs, HTTP errors and lasting faults

    def mismatches(self, most: int = 2000) -> tuple[int, int]:
        """How many pictures differ from a solve in this process, and how many were compared."""
        answers = self.settled + self.previews
        sample = random.Random(0).sample(answers, min(most, len(answers)))
        return sum(answer.is_wrong() for answer in sample), len(sample)

    def within(self, percent: float) -> float:
        return float(np.percentile(self.seconds or [np.nan], percent))

    @property
    def previews_per_second(self) -> float:
        """For one held slider."""
        return len(self.previews) / sum(self.held)

    def troubles(self) -> str:
        counts = Counter(self.retried + self.lost)
        return "; ".join(f"{count} × {text}" for text, count in counts.items())


def lecture(
    url: str, clients: int, seconds: float, period: float = 0.0, seed: int = 0, drags: bool = True
) -> Lecture:
    """Each client makes a change, and then one every `period` seconds or as soon as it can."""
    record, began = Lecture(), time.monotonic()

    def attend(number: int) -> None:
        rng = np.random.default_rng([seed, number])
        student, due = _Student(Client(url), rng, record), began + rng.uniform(0, period)
        while not student.has_begun or max(due, time.monotonic()) < began + seconds:
            time.sleep(max(due - time.monotonic(), 0))
            due = time.monotonic() + period
            try:
                student.change(drags)
            except (requests.RequestException, TimeoutError) as error:
                record.lost.append(repr(error))
                time.sleep(_REST)

    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(attend, range(clients)))
    return record


class _Student:
    def __init__(self, client: Client, rng: np.random.Generator, record: Lecture) -> None:
        self._client, self._rng, self._record = client, rng, record
        self._values: dict[str, float] = {}
        self.has_begun = False

    def change(self, drags: bool) -> None:
        self.has_begun = True
        seconds = self._rng.uniform(*DRAG_SECONDS) if drags else 0.0
        released = self._drag(str(self._rng.choice(list(_RANGES))), seconds)
        scenario, faults = _START.replace(**self._values), []
        while (reply := self._client.show(scenario))["fault"]:
            faults.append(reply["fault"]["text"])
            if len(faults) > _MOST_RETRIES:
                self._record.lost.append(faults[-1])
                return
            time.sleep(_REST)
        self._record.seconds.append(time.monotonic() - released)
        self._record.settled.append(self._answer(reply))
        self._record.retried += faults
        time.sleep(_IDLE)
        self._client.get(f"_frames?{reply['query']}", {"X-Prefetch": "1"})

    def _drag(self, name: str, seconds: float) -> float:
        """Returns when the slider was let go, which may be while a preview was on its way."""
        start, end = self._rng.uniform(*_RANGES[name], 2)
        release = time.monotonic() + seconds
        while (asked := time.monotonic()) < release:
            self._values[name] = float(end + (start - end) * (release - asked) / seconds)
            reply = self._client.update(texts_of(_START.replace(**self._values)), "preview")
            if reply["scene"]:
                self._record.previews.append(self._answer(reply))
                resume = asked + _SCREEN_FRAME
            else:
                self._record.declined.append(reply["declined"] or reply["fault"]["code"])
                resume = time.monotonic() + _REST * (1 + self._rng.random())
            time.sleep(max(min(resume, release) - time.monotonic(), 0))
        self._values[name] = float(end)
        self._record.held.append(seconds)
        return release

    def _answer(self, reply: Message) -> Answer:
        w = reply["scene"]["panels"]["w"]["figure"]["data"][0]["z"]["bdata"]
        return Answer(dict(self._values), zlib.crc32(base64.b64decode(w)))
