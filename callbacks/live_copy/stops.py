"""The stops of a copy's sliders, and how they are thinned."""

import math

import numpy as np

from layouts.inputs.form import slider_stops
from solver.formats.notation import write_value
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import LARGEST

_FAR = 2.5  # as in assets/js/state/sliders.js, which scales the page's own sliders alike


def is_choice(name: str) -> bool:
    """A row of buttons, which keeps them all."""
    return bool(PARAMETERS[name].choices) or name == "assets"


def all_stops(name: str, start: str) -> list[str]:
    """Those of the page's slider, with the starting value among them."""
    parameter = PARAMETERS[name]
    if parameter.choices:
        return list(parameter.choices)
    stops = slider_stops(parameter)
    if start and parameter.most == LARGEST and (decades := _decades_off(stops, abs(float(start)))):
        stops = [s and write_value(float(f"{float(s) * 10.0**decades:.10g}")) for s in stops]
    return sorted({*stops, start}, key=lambda stop: float(stop or "-inf"))


def _decades_off(stops: list[str], size: float) -> int:
    numbers = [float(stop) for stop in stops if stop]
    least, most = min(numbers), max(map(abs, numbers))
    if not size or least / _FAR <= size <= most * _FAR:
        return 0
    if least > 0:
        return math.floor(math.log10(size / math.sqrt(least * most)) + 0.5)
    return math.ceil(math.log10(size / most))


def spread(stops: list[str], count: int, start: str) -> list[str]:
    """`count` of them, evenly spaced, except that the nearest gives its place to the start."""
    if count >= len(stops):
        return stops
    places, own = np.linspace(0, len(stops) - 1, count).round().astype(int), stops.index(start)
    if own not in places:
        first = int(count > 2)  # the ends stay, if there is another to give way
        places[first + np.abs(places[first : count - first] - own).argmin()] = own
    return [stops[place] for place in sorted(places)]
