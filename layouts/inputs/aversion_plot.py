"""The small plot of risk aversion against revenue. The page's scripts draw it."""

import math
from functools import lru_cache

import numpy as np

from layouts.messages import AversionPlot, PlotAxis, Point
from solver import Scenario, ScenarioError
from solver.formats.notation import number
from solver.model.catalogue import PARAMETERS
from solver.model.utility import Utility
from solver.model.utility.curve import POINTS
from solver.model.utility.sampling import as_curve, multiples, round_step

_SAMPLES, _SAMPLES_PER_PIECE = 41, 7
_REVENUE_STEPS = 40
_MOST_CHARACTERS = 24  # along the axis of revenue
_SLIDER = PARAMETERS["risk_aversion"].stops


def aversion_plot(scenario: Scenario) -> AversionPlot:
    return _plot(scenario.model.utility, (scenario.grid.r_min, scenario.grid.r_max))


@lru_cache(maxsize=64)  # most sliders change neither
def _plot(utility: Utility, window: tuple[float, float]) -> AversionPlot:
    try:
        curve = as_curve(utility, window)
        points = [Point(*point) for point in zip(curve.revenues, curve.aversions, strict=True)]
    except ScenarioError:
        points = []
    first, *_, last = sorted([*window, *utility.joints.tolist()])
    least, most = _aversion_range(*utility.aversion_limits, window[1] - window[0])

    marks = np.clip([point.revenue for point in points], first, last)
    in_pieces = np.linspace(marks[:-1], marks[1:], _SAMPLES_PER_PIECE)
    revenues = np.union1d(np.linspace(first, last, _SAMPLES), in_pieces)
    across = (revenues - first) / (last - first)
    up = np.log(utility.aversion(revenues) / least) / math.log(most / least)
    return AversionPlot(
        revenue=PlotAxis(first, last, _revenue_ticks(first, last)),
        aversion=PlotAxis(
            least, most, {number(tick): tick for tick in _aversion_ticks(least, most)}
        ),
        window=list(window),
        line=np.column_stack([across, up]).round(3).tolist(),
        points=points,
        revenue_step=round_step(last - first, _REVENUE_STEPS),
        point_counts=[POINTS[0], POINTS[-1]],
    )


def _aversion_range(least: float, most: float, window: float) -> tuple[float, float]:
    """A slider's range, so that the axis holds still. In other units, a power of ten times it."""
    own = round(math.log10(least * most / (_SLIDER[0] * _SLIDER[-1])) / 2)
    for decade in (0, round(math.log10(4 / window)), own):
        low, high = (float(f"{end}e{decade}") for end in (_SLIDER[0], _SLIDER[-1]))
        if low <= least and most <= high:
            return low, high
    decades = math.floor(math.log10(least)), math.ceil(math.log10(most))
    return min(low, float(f"1e{decades[0]}")), max(high, float(f"1e{decades[1]}"))


def _revenue_ticks(first: float, last: float) -> dict[str, float]:
    """Up to six, or only the outer two if their labels would run together."""
    ticks = multiples(round_step(last - first, 2), first, last).tolist()
    labels = [min(number(tick, 12), _with_exponent(tick), key=len) for tick in ticks]
    pairs = list(zip(labels, ticks, strict=True))
    return dict(pairs if len("".join(labels)) <= _MOST_CHARACTERS else pairs[:1] + pairs[-1:])


def _with_exponent(value: float) -> str:
    text = np.format_float_scientific(value, precision=11, trim="-", exp_digits=1)
    return text.replace("+", "").replace("-", "−")


def _aversion_ticks(least: float, most: float) -> list[float]:
    """The ends, and a power of ten near the middle."""
    return [least, float(f"1e{round(math.log10(least * most) / 2)}"), most]
