"""Limiting how often a function is called, such as one that reads the store."""

import math
import time
from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")


def throttled(
    function: Callable[[], _Result], seconds: float, initial: _Result
) -> Callable[[], _Result]:
    """Call `function` at most once in `seconds`, and in between return its last result.

    No thread waits for another's call. During the very first call, the others get `initial`.
    """
    called_at, result = -math.inf, initial

    def call() -> _Result:
        nonlocal called_at, result
        if time.monotonic() - called_at > seconds:
            called_at = time.monotonic()  # so that other threads do not call it too
            result = function()
            called_at = time.monotonic()
        return result

    return call
