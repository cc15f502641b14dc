"""What a run measured over time, as charts."""

import math

import numpy as np

from layouts.figures.curves import chart, curve, level, logarithmic
from layouts.figures.field import axis
from layouts.figures.theme import BLUE, GREEN, GREY, ORANGE, PURPLE, Figure
from solver.schemes.stability import Forecast
from solver.solution import History


def history_charts(history: History, expected: Forecast) -> dict[str, Figure]:
    return {"history": _history_figure(history), "slopes": _slopes_figure(history, expected)}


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
    # A slope that equals its bound but for rounding must not be drawn below it.
    slopes = np.where(
        np.isclose(history.least_slope, bound[0], 1e-9, 0), bound[0], history.least_slope
    )
    data = [
        curve(t, slopes, "min |w_r|", GREEN),
        curve(t[[0, -1]], bound, "K_O", PURPLE, "dot"),
    ]
    drawn = np.concatenate([slopes, bound])
    drawn = np.log10(drawn[np.isfinite(drawn) & (drawn > 0)])
    # Plotly would stretch two lines that coincide over the whole axis.
    span = {"range": [float(drawn.min()) - 0.3, float(drawn.max()) + 0.3]} if drawn.size else {}
    return chart(data, axis("t"), logarithmic("slope in r", **span))
