"""The stops of a copy's sliders, and how they are thinned."""

import math

import numpy as np

from layouts.inputs.form import slider_stops
from solver.formats.notation import write_value
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import LARGEST

_FAR = 2.5  # as in assets/js/state/sliders.js, which scales the page's own sliders alike


def is_choice(name: str) -> bool:
    """Whether the control is a row of buttons. Those are never thinned."""
    return bool(PARAMETERS[name].choices) or name == "assets"


def all_stops(name: str, start: str) -> list[str]:
    """The stops of the page's slider, with the starting value among them."""
    parameter = PARAMETERS[name]
    if parameter.choices:
        return list(parameter.choices)
    stops = slider_stops(parameter)
    if start and parameter.most == LARGEST and (decades := _decades_off(stops, abs(float(start)))):
        stops = [s and write_value(float(f"{float(s) * 10.0**decades:.10g}")) for s in stops]
    return sorted({*stops, start}, key=lambda stop: float(stop or "-inf"))


def _decades_off(stops: list[str], size: float) -> int:
    """The power of ten that scales a slider to a value far beyond its ends, or else 0."""
    numbers = [float(stop) for stop in stops if stop]
    least, most = min(numbers), max(map(abs, numbers))
    if not size or least / _FAR <= size <= most * _FAR:
        return 0
    if least > 0:
        return math.floor(math.log10(size / math.sqrt(least * most)) + 0.5)
    return math.ceil(math.log10(size / most))


def evenly_spaced(stops: list[str], count: int, start: str) -> list[str]:
    """`count` evenly spaced stops, of which the one nearest to `start` is replaced by it."""
    if count >= len(stops):
        return stops
    indices = np.linspace(0, len(stops) - 1, count).round().astype(int)
    of_start = stops.index(start)
    if of_start not in indices:
        first = int(count > 2)  # an end is replaced only if there are just two stops
        indices[first + np.abs(indices[first : count - first] - of_start).argmin()] = of_start
    return [stops[index] for index in sorted(indices)]
