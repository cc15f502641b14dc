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
    data = [
        curve(t, history.least_slope, "min |w_r|", GREEN),
        curve(t[[0, -1]], bound, "K_O", PURPLE, "dot"),
    ]
    return chart(data, axis("t"), logarithmic("slope in r"))
