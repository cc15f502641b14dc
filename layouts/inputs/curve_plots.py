"""The small plots of risk aversion and of marginal cost. assets/js/ui/curve_plot.js draws them."""

import math
from functools import lru_cache

import numpy as np

from layouts.messages import CurvePlot, PlotAxis, Point
from solver import Scenario, ScenarioError
from solver.formats.notation import number
from solver.model.catalogue import PARAMETERS
from solver.model.cost import curve as cost_curve
from solver.model.utility import Utility
from solver.model.utility import curve as utility_curve
from solver.model.utility.sampling import as_curve, multiples, round_step

# A curve's control is named after the list of its points' heights.
AVERSION_CURVE, COST_CURVE = "aversions", "marginal_costs"
CURVE_LISTS = {AVERSION_CURVE: ("revenues", AVERSION_CURVE), COST_CURVE: ("rates", COST_CURVE)}

_SAMPLES, _SAMPLES_PER_PIECE = 41, 7
_STEPS_ACROSS, _STEPS_UP = 40, 80  # a point has at least this many places along a linear axis
_MOST_CHARACTERS = 24  # in the ticks of the horizontal axis
_SLIDER = PARAMETERS["risk_aversion"].stops


def curve_plots(scenario: Scenario) -> dict[str, CurvePlot]:
    """Risk aversion is plotted for every utility, and marginal cost only for a cost curve."""
    model, window = scenario.model, (scenario.grid.r_min, scenario.grid.r_max)
    plots = {AVERSION_CURVE: _aversion_plot(model.utility, window)}
    if isinstance(cost := model.costs[0], cost_curve.CurveCost):
        plots[COST_CURVE] = _cost_plot(cost)
    return plots


def _cost_plot(cost: cost_curve.CurveCost) -> CurvePlot:
    """The axes leave room to drag the outer points further out, and much further up."""
    x = _centred_axis(1.2 * max(map(abs, cost.rates)), _STEPS_ACROSS)
    y = _centred_axis(2 * max(map(abs, cost.marginal_costs)), _STEPS_UP)
    pairs = zip(cost.rates, cost.marginal_costs, strict=True)
    return CurvePlot(
        x=x,
        y=y,
        window=[x.first, x.last],
        line=[],
        points=[Point(rate, price) for rate, price in pairs if rate],
        point_counts=[cost_curve.POINTS[0], cost_curve.POINTS[-1]],
    )


def _centred_axis(reach: float, steps: int) -> PlotAxis:
    """From −end to end, where the end is `reach` rounded up to one digit."""
    decade = math.floor(math.log10(reach))
    end = float(f"{math.ceil(reach / 10.0**decade - 1e-9)}e{decade}")
    return PlotAxis(
        -end, end, {_label(tick): tick for tick in (-end, 0.0, end)}, round_step(2 * end, steps)
    )


@lru_cache(maxsize=64)  # most sliders change neither argument
def _aversion_plot(utility: Utility, window: tuple[float, float]) -> CurvePlot:
    try:
        curve = as_curve(utility, window)
        points = [Point(*point) for point in zip(curve.revenues, curve.aversions, strict=True)]
    except ScenarioError:
        points = []
    first, *_, last = sorted([*window, *utility.joints.tolist()])
    least, most = _aversion_range(*utility.aversion_limits, window[1] - window[0])

    marks = np.clip([point.x for point in points], first, last)
    in_pieces = np.linspace(marks[:-1], marks[1:], _SAMPLES_PER_PIECE)
    revenues = np.union1d(np.linspace(first, last, _SAMPLES), in_pieces)
    across = (revenues - first) / (last - first)
    up = np.log(utility.aversion(revenues) / least) / math.log(most / least)
    return CurvePlot(
        x=PlotAxis(
            first, last, _revenue_ticks(first, last), round_step(last - first, _STEPS_ACROSS)
        ),
        y=PlotAxis(least, most, {number(tick): tick for tick in _aversion_ticks(least, most)}),
        window=list(window),
        line=np.column_stack([across, up]).round(3).tolist(),
        points=points,
        point_counts=[utility_curve.POINTS[0], utility_curve.POINTS[-1]],
    )


def _aversion_range(least: float, most: float, window: float) -> tuple[float, float]:
    """The Risk aversion slider's range, so that the axis holds still while a slider moves.

    In real units the range is scaled by a power of ten.
    """
    own = round(math.log10(least * most / (_SLIDER[0] * _SLIDER[-1])) / 2)
    for decade in (0, round(math.log10(4 / window)), own):
        low, high = (float(f"{end}e{decade}") for end in (_SLIDER[0], _SLIDER[-1]))
        if low <= least and most <= high:
            return low, high
    decades = math.floor(math.log10(least)), math.ceil(math.log10(most))
    return min(low, float(f"1e{decades[0]}")), max(high, float(f"1e{decades[1]}"))


def _revenue_ticks(first: float, last: float) -> dict[str, float]:
    """Up to six ticks, or only the outer two if their labels would run together."""
    ticks = multiples(round_step(last - first, 2), first, last).tolist()
    labels = [_label(tick) for tick in ticks]
    pairs = list(zip(labels, ticks, strict=True))
    return dict(pairs if len("".join(labels)) <= _MOST_CHARACTERS else pairs[:1] + pairs[-1:])


def _label(value: float) -> str:
    """A tick's label, with or without an exponent, whichever is shorter."""
    text = np.format_float_scientific(value, precision=11, trim="-", exp_digits=1)
    return min(number(value, 12), text.replace("+", "").replace("-", "−"), key=len)


def _aversion_ticks(least: float, most: float) -> list[float]:
    """Ticks at the ends, and at a power of ten near the middle."""
    return [least, float(f"1e{round(math.log10(least * most) / 2)}"), most]
