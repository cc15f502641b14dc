"""Unpacking a picture in Python. In the product only the page's script does so."""

import base64
import re
import zlib

import numpy as np

from callbacks.prefetch.codec import _ARRAY, _ORDER, _predicted, _weights


def unpack_picture(blob: bytes) -> bytes:
    """The reply's JSON, as the page's script makes it."""
    text, _, planes = zlib.decompress(blob).partition(b"\n")
    folded = np.frombuffer(planes, "u1").reshape(4, -1).T.copy().view("<u4").ravel()
    residuals = ((folded >> 1) ^ -(folded & 1)).view("<i4")

    def put_back(found: re.Match[bytes]) -> bytes:
        nonlocal residuals
        rows, columns = int(found[2]), int(found[3])
        padded, values = np.zeros((_ORDER + rows, columns)), np.empty((rows, columns), "<f4")
        for row in range(rows):
            predicted = _predicted(padded[row : row + _ORDER + 1], _weights(rows)[:, row : row + 1])
            values.view("<i4")[row], residuals = (
                predicted[0] + residuals[:columns],
                residuals[columns:],
            )
            with np.errstate(invalid="ignore"):
                padded[_ORDER + row] = values[row]
        return found[1] + base64.b64encode(values.data)

    return _ARRAY.sub(put_back, text)
