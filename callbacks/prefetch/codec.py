"""A picture as the bytes that are stored and sent. assets/js/network/codec.js reads them.

Nothing is lost. A surface is smooth, so each of its rows is predicted from those before it, and
only the misses are kept, counted in steps from one 32-bit float to the next. They are small, so
their high bytes are zeros, which compress to nothing.

The bytes are zlib's of: the reply's JSON with the `bdata` of each 2D array left empty, a newline,
and the misses of all those arrays, first every lowest byte and last every highest.
"""

import base64
import math
import re
import zlib
from functools import lru_cache

import msgspec
import numpy as np
from numpy.typing import NDArray

from layouts.messages import Reply

_ARRAY = re.compile(rb'("dtype":"f4","shape":"(\d+),(\d+)","bdata":")([^"]*)')
_ORDER = 6  # the rows that a prediction uses


def pack_picture(reply: Reply) -> bytes:
    misses = [np.empty(0, "<i4")]

    def take_out(found: re.Match[bytes]) -> bytes:
        rows, columns = int(found[2]), int(found[3])
        padded = np.zeros((_ORDER + rows, columns))
        values = np.frombuffer(base64.b64decode(found[4]), "<f4").reshape(rows, columns)
        with np.errstate(invalid="ignore"):
            padded[_ORDER:] = values
        misses.append((values.view("<i4") - _predicted(padded, _weights(rows))).ravel())
        return found[1]

    text = _ARRAY.sub(take_out, msgspec.json.encode(reply))
    signed = np.concatenate(misses)
    folded = ((signed << 1) ^ (signed >> 31)).astype("<i4")  # 0, −1, 1, … become 0, 1, 2, …
    return zlib.compress(text + b"\n" + folded.view("u1").reshape(-1, 4).T.tobytes(), level=1)


@lru_cache(maxsize=16)
def _weights(rows: int) -> NDArray[np.float64]:
    """Of the polynomial through the last rows, as [how far back − 1, the row predicted, 1]."""
    orders = [min(row, _ORDER) for row in range(rows)]
    table = [[(-1) ** back * math.comb(n, back + 1) for n in orders] for back in range(_ORDER)]
    return np.array(table, dtype=float)[..., None]


def _predicted(padded: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.int32]:
    """The bits predicted for every row after the first _ORDER. The script adds in this order."""
    total = np.zeros_like(padded[_ORDER:])
    with np.errstate(invalid="ignore", over="ignore"):
        for back, weight in enumerate(weights, start=1):
            total += weight * padded[_ORDER - back : -back]
        total[np.isnan(total)] = 0  # its bits differ from one machine to the next
        return total.astype("<f4").view("<i4")
