"""A class of clients that drag sliders as the page does, for a bounded time.

Each drags a slider over its stops. On one connection it prefetches the slider's track. On another
it asks for a preview of each stop that it lacks, and backs off when the server is busy. Then it
releases the slider, and waits for the final picture.

Either all drag the same slider in the same lesson step, or no two changes are alike, so that the
store answers none of them.
"""

import base64
import random
import threading
import time
import zlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import requests

from layouts.inputs.address import write_query
from layouts.inputs.form import read_form, slider_stops
from solver import solve
from solver.model.catalogue import PARAMETERS
from solver.presets import presets
from tests.harness.client import Client, Message, readable

# In seconds. The backoffs are those of the page's own scripts.
_BACKOFF, _LONGEST_BACKOFF, _PAUSE = 0.35, 8.0, 0.6
DRAG_SECONDS = (1.0, 2.0)
DRAG_SPEED = 30  # stops a second, and so the most new pictures that a student can see
_MOST_RETRIES = 3
_CHECKED = 3  # pictures of each drag are compared with a solve
_LESSON_STEP, _SHARED_SLIDER = "lesson=singularity", "volatility"
_OWN_SLIDERS = ("volatility", "impact", "risk_aversion", "drift")


class Answer(NamedTuple):
    form: tuple[tuple[str, str], ...]
    picture: bytes | int  # packed, or the checksum of w, or of V where only that is shown

    def is_wrong(self) -> bool:
        shown = self.picture if isinstance(self.picture, int) else _checksum(readable(self.picture))
        return shown not in _true_checksums(self.form)


def _checksum(reply: Message) -> int:
    panels = reply["content"]["panels"]
    figure = panels["w"]["figure"] or panels["value"]["figure"]
    return zlib.crc32(base64.b64decode(figure["data"][0]["z"]["bdata"]))


@lru_cache(maxsize=128)
def _true_checksums(form: tuple[tuple[str, str], ...]) -> list[int]:
    scenario = read_form(dict(form)).scenario
    assert scenario
    solution = solve(scenario)
    return [zlib.crc32(each[-1].T.astype("<f4").tobytes()) for each in (solution.w, solution.value)]


class Drag(NamedTuple):
    seconds: float
    pictures: int  # the new ones seen meanwhile
    is_first: bool  # whether it is its student's first


@dataclass
class Lecture:
    seconds: list[float] = field(default_factory=list)  # from each release to its final picture
    finals: list[Answer] = field(default_factory=list)
    drags: list[Drag] = field(default_factory=list)
    seen: list[Answer] = field(default_factory=list)  # a few from each drag
    previews: list[str] = field(default_factory=list)  # why each was declined, or ""
    retried: list[str] = field(default_factory=list)  # faults that went away on a retry
    lost: list[str] = field(default_factory=list)  # hangs, HTTP errors and lasting faults

    def mismatches(self, most: int = 2000) -> tuple[int, int]:
        """How many pictures differ from a solve in this process, and how many were compared."""
        answers = self.finals + self.seen
        sample = random.Random(0).sample(answers, min(most, len(answers)))
        return sum(answer.is_wrong() for answer in sample), len(sample)

    def within(self, percent: float) -> float:
        return float(np.percentile(self.seconds or [np.nan], percent))

    def pictures_per_second(self, first_drags: bool = False) -> float:
        """The rate at which one student sees new pictures during a drag."""
        drags = [drag for drag in self.drags if drag.is_first or not first_drags]
        return sum(drag.pictures for drag in drags) / sum(drag.seconds for drag in drags)

    def troubles(self) -> str:
        counts = Counter(self.retried + self.lost)
        return "; ".join(f"{count} × {text}" for text, count in counts.items())


class Behaviour(NamedTuple):
    together: bool = False  # the same slider in the same lesson step
    drags: bool = True  # or else each change is one click
    prefetches: bool = True


def lecture(
    url: str,
    clients: int,
    seconds: float,
    period: float = 0.0,
    seed: int | None = None,
    behaviour: Behaviour = Behaviour(),  # noqa: B008
) -> Lecture:
    """Each client makes a change, and then one every `period` seconds or as soon as it can."""
    record, everyone = Lecture(), threading.Barrier(clients, timeout=120)

    def run_student(number: int) -> None:
        rng = np.random.default_rng(None if seed is None else [seed, number])
        student = _Student(url, rng, record, behaviour)
        everyone.wait()
        began = time.monotonic()
        due = began + rng.uniform(0, period)
        while not student.changes or max(due, time.monotonic()) < began + seconds:
            time.sleep(max(due - time.monotonic(), 0))
            due = time.monotonic() + period
            try:
                student.change()
            except (requests.RequestException, TimeoutError) as error:
                record.lost.append(repr(error))
                time.sleep(_BACKOFF)

    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(run_student, range(clients)))
    return record


class _Student:
    def __init__(
        self, url: str, rng: np.random.Generator, record: Lecture, behaviour: Behaviour
    ) -> None:
        self._client, self._prefetch_client = Client(url), Client(url)
        self._rng, self._record, self._behaviour = rng, record, behaviour
        link = _LESSON_STEP if behaviour.together else write_query(presets()["default"].scenario)
        self._opening = self._client.open(link)["settings"]
        self._track: dict[str, bytes] = {}
        self.changes = 0

    def change(self) -> None:
        self.changes += 1
        self._slider, self._form = _SHARED_SLIDER, self._opening["form"]
        if not self._behaviour.together:
            self._slider, self._track = str(self._rng.choice(_OWN_SLIDERS)), {}
            self._form = self._form | {"horizon": str(self._rng.uniform(4.99, 5.01))}
        self._stops = slider_stops(PARAMETERS[self._slider])
        self._position = int(self._rng.integers(len(self._stops)))
        leaving = threading.Event()
        with ThreadPoolExecutor(1) as thread:
            fetching = thread.submit(self._prefetch, leaving)
            try:
                self._release(self._drag() if self._behaviour.drags else time.monotonic())
                time.sleep(_PAUSE)
            finally:
                leaving.set()
            fetching.result()

    def _request(self) -> Message:
        form = self._form | {self._slider: self._stops[self._position]}
        return {
            "settings": self._opening | {"form": form},
            "mode": "preview",
            "moved": self._slider,
        }

    def _prefetch(self, leaving: threading.Event) -> None:
        refusals = 0
        while self._behaviour.prefetches and not leaving.is_set():
            nearest = sorted(enumerate(self._stops), key=lambda pair: abs(pair[0] - self._position))
            if not (missing := [stop for _, stop in nearest if stop not in self._track]):
                return
            pictures, busy = self._prefetch_client.prefetch(self._request(), missing)
            self._track |= pictures
            refusals = refusals + 1 if busy and not pictures else 0
            if refusals:
                leaving.wait(min(_backoff() * 2 ** (refusals - 1), _LONGEST_BACKOFF))

    def _drag(self) -> float:
        """Returns when the slider was released, which may be while a preview was on its way."""
        seconds, began = self._rng.uniform(*DRAG_SECONDS), time.monotonic()
        last = len(self._stops) - 1
        start = self._position if self._rng.random() < 0.5 else 2 * last - self._position

        def move(now: float) -> None:
            """Back and forth between the ends."""
            travelled = start + int(min(now - began, seconds) * DRAG_SPEED)
            self._position = last - abs(last - travelled % (2 * last))

        seen, shown, retry_at = [], self._stops[self._position], began
        while (now := time.monotonic()) < began + seconds:
            move(now)
            stop, request = self._stops[self._position], self._request()
            if stop != shown and not self._track.get(stop) and now >= retry_at:
                if isinstance(reply := self._client.ask(request), bytes):
                    self._track[stop], declined = reply, ""
                else:
                    declined = reply["declined"] or (reply["fault"] or {}).get("code", "partial")
                    retry_at = time.monotonic() + _backoff()
                self._record.previews.append(declined)
            if stop != shown and self._track.get(stop):
                shown = stop
                seen.append(Answer(tuple(request["settings"]["form"].items()), self._track[stop]))
            next_move = began + (int((now - began) * DRAG_SPEED) + 1.01) / DRAG_SPEED
            time.sleep(max(min(next_move, began + seconds) - time.monotonic(), 0))
        move(now)
        self._record.drags.append(Drag(seconds, len(seen), self.changes == 1))
        self._record.seen += random.sample(seen, min(_CHECKED, len(seen)))
        return began + seconds

    def _release(self, released: float) -> None:
        settings, faults = self._request()["settings"], []
        while (reply := self._client.final_reply(settings))["fault"]:
            faults.append(reply["fault"]["text"])
            if len(faults) > _MOST_RETRIES:
                self._record.lost.append(faults[-1])
                return
            time.sleep(_BACKOFF)
        self._record.seconds.append(time.monotonic() - released)
        self._record.finals.append(Answer(tuple(settings["form"].items()), _checksum(reply)))
        self._record.retried += faults


def _backoff() -> float:
    return _BACKOFF * (1 + random.random())
