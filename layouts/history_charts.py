"""What a run measured over time, as small images and as charts."""

import base64
import math

import numpy as np

from layouts.figures.curves import chart, curve, level, logarithmic
from layouts.figures.field import axis
from layouts.figures.theme import BLUE, GREEN, GREY, ORANGE, PURPLE, Figure
from solver.arrays import Array
from solver.schemes.stability import Forecast
from solver.solution import History


def history_charts(history: History, expected: Forecast) -> dict[str, Figure]:
    return {"history": _history_figure(history), "slopes": _slopes_figure(history, expected)}


def sparkline(t: Array, series: Array) -> str:
    """The series on log–log axes, as an image address."""

    def spread(values: Array, least_span: float) -> Array:
        logs = np.log(np.clip(values, 1e-300, 1e300))
        return 0.5 + (logs - (logs.max() + logs.min()) / 2) / max(np.ptp(logs), least_span)

    points = np.column_stack([100 * spread(t, 1e-9), 18 - 16 * spread(series, 1.0)])
    path = " ".join(f"{x:.0f},{y:.1f}" for x, y in points.tolist())
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 20" preserveAspectRatio="none">'
        f'<polyline points="{path}" fill="none" stroke="{BLUE}" stroke-width="1.5"'
        ' vector-effect="non-scaling-stroke"/></svg>'
    )
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _history_figure(history: History) -> Figure:
    t = history.t
    data = [
        curve(t, history.courant, "Courant number (limit 1)", BLUE),
        curve(t, history.largest_jump, "step of w in r (limit ½)", ORANGE, "dash"),
        curve(t, history.dt, "Δt", GREY, "dashdot"),
    ]
    limits = [level(1, BLUE), level(0.5, ORANGE)]
    return chart(data, axis("t"), logarithmic("worst on the grid", dtick=1), shapes=limits)


def _slopes_figure(history: History, expected: Forecast) -> Figure:
    t, bound = history.t, np.full(2, math.exp(expected.log_k_o))
    data = [
        curve(t, history.least_slope, "min |w_r|", GREEN),
        curve(t[[0, -1]], bound, "K_O", PURPLE, "dot"),
    ]
    return chart(data, axis("t"), logarithmic("slope in r"))
