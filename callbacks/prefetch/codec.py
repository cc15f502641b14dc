"""Packing a picture into the bytes to cache and send. assets/js/network/codec.js unpacks it.

Packing is lossless. A surface is smooth, so each of its rows is predicted from the rows before it,
and only the residuals are kept. A residual counts the 32-bit floats between the prediction and the
value. Residuals are small, so their high bytes are zeros, which compress well.

The format is, compressed with zlib: the reply's JSON with the `bdata` of each 2D array left empty,
a newline, and the residuals of all those arrays, first every lowest byte and last every highest.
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
    residuals = [np.empty(0, "<i4")]

    def take_out(found: re.Match[bytes]) -> bytes:
        rows, columns = int(found[2]), int(found[3])
        padded = np.zeros((_ORDER + rows, columns))
        values = np.frombuffer(base64.b64decode(found[4]), "<f4").reshape(rows, columns)
        with np.errstate(invalid="ignore"):
            padded[_ORDER:] = values
        residuals.append((values.view("<i4") - _predicted(padded, _weights(rows))).ravel())
        return found[1]

    text = _ARRAY.sub(take_out, msgspec.json.encode(reply))
    signed = np.concatenate(residuals)
    folded = ((signed << 1) ^ (signed >> 31)).astype("<i4")  # 0, −1, 1, … become 0, 1, 2, …
    return zlib.compress(text + b"\n" + folded.view("u1").reshape(-1, 4).T.tobytes(), level=1)


@lru_cache(maxsize=16)
def _weights(rows: int) -> NDArray[np.float64]:
    """The weights that extrapolate a polynomial through the previous rows.

    They are indexed by [how many rows back − 1, the row predicted, 0].
    """
    orders = [min(row, _ORDER) for row in range(rows)]
    table = [[(-1) ** back * math.comb(n, back + 1) for n in orders] for back in range(_ORDER)]
    return np.array(table, dtype=float)[..., None]


def _predicted(padded: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.int32]:
    """The predicted rows, as the bits of 32-bit floats. `padded` begins with _ORDER zero rows.

    codec.js must add the terms in this same order, to round in the same way.
    """
    total = np.zeros_like(padded[_ORDER:])
    with np.errstate(invalid="ignore", over="ignore"):
        for back, weight in enumerate(weights, start=1):
            total += weight * padded[_ORDER - back : -back]
        total[np.isnan(total)] = 0  # the bits of a NaN differ between machines
        return total.astype("<f4").view("<i4")
