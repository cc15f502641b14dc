"""Measuring the processor time of a piece of work, even where that clock is coarse."""

import time
from functools import cache


class Stopwatch:
    """Counts the processor time of the thread that made it.

    On Windows that clock ticks only every 10 to 16 ms, so by itself it reads zero for short work.
    The true time is at most its reading plus one tick, and at most the time on the wall clock.
    The smaller of these two bounds is close to it, for short work and on a busy machine alike.
    """

    def __init__(self) -> None:
        self._tick = _tick_seconds()
        self._processor, self._wall = time.thread_time(), time.perf_counter()

    def seconds(self) -> float:
        processor = time.thread_time() - self._processor
        return min(processor + self._tick, time.perf_counter() - self._wall)

    def exceeds(self, seconds: float) -> bool:
        """The wall clock is asked first, because reading the other one takes a system call."""
        return time.perf_counter() - self._wall > seconds and self.seconds() > seconds


@cache
def _tick_seconds() -> float:
    """Measured, because `time.get_clock_info` gives the clock's unit and not its step."""
    first = time.thread_time()
    while (second := time.thread_time()) == first:
        pass
    return second - first
