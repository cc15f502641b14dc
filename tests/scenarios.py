"""Scenarios that many tests use."""

import base64

import numpy as np

from solver.formats.files import read_file
from solver.presets import presets

OPENING = presets()["opening"].scenario
DEFAULT = presets()["default"].scenario
EXAMPLE_1 = presets()["example-1"].scenario
EXAMPLE_3 = presets()["example-3"].scenario
EXAMPLE_3_AUTO = presets()["example-3-auto"].scenario
RISING = presets()["rising-aversion"].scenario

# Just inside the server's limits: it keeps a core busy until it is stopped.
HEAVIEST = DEFAULT.replace(nx=401, nr=401, dt=2e-5, impact=0.01, volatility=0.2)


def read_scenario(content):
    return read_file(content)[0]


def unpacked(array):
    """A figure's binary array."""
    shape = [int(size) for size in array["shape"].split(",")]
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"]).reshape(shape)
