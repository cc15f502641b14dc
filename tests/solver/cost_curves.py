"""Seeded cost curves, and the best schedule for one by a convex solve that shares no code."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded

UNEVEN = {"rates": (-1, 0.5, 0.6), "marginal_costs": (-2, 0.5, 5)}


def random_curve(rng):
    """Up to four points a side, with slopes from 0.05 to 20. Half of them have a spread."""
    sides = []
    for sign in (-1, 1):
        widths = rng.uniform(0.05, 0.5, rng.integers(1, 5))
        rises = widths * np.exp(rng.uniform(-3, 3, len(widths)))
        sides.append(sign * np.cumsum([widths, rises], axis=1)[:, ::sign])
    rates, prices = np.hstack(sides)
    return {"rates": rates, "marginal_costs": prices, "spread": rng.choice([0, 0.05])}


def response(curve, q):
    """f*(q), (f*)′(q) and (f*)″(q), as sums over the ramps that make up (f*)′."""
    rates, prices = np.array([curve["rates"], curve["marginal_costs"]], dtype=float)
    found = np.zeros((3, len(q)))
    for sign in (-1, 1):
        speeds, sizes = (np.sort([0, *(sign * v[sign * v > 0])]) for v in (rates, prices))
        bends = np.diff(np.diff(speeds) / np.diff(sizes), prepend=0)
        beyond = np.maximum(sign * q[:, None] - sizes[:-1] - curve.get("spread", 0), 0)
        found += np.array([beyond**2 / 2, sign * beyond, beyond > 0]) @ bends
    return found


class Best(NamedTuple):
    objective: float  # J
    deviation: float
    first_rate: float
    held: np.ndarray  # at equal steps of time


def convex_solve(curve, shares, horizon, aversion, volatility, drift, steps=8000):
    """Newton's method on the dual of the problem in discrete time, whose unknown is f′ by step."""
    h, risk = horizon / steps, aversion * volatility**2 / 2

    def state(q):
        held = np.concatenate([[shares], (h * drift - np.diff(q)) / (2 * h * risk), [0]])
        conjugate, rate, bend = response(curve, q)
        start = q[0] * shares + h * shares * (risk * shares - drift) / 2
        value = start - h * conjugate.sum() - h * risk * (held[1:-1] ** 2).sum()
        return value, -np.diff(held) - h * rate, h * bend, held

    q = np.zeros(steps)
    for _ in range(300):
        value, gradient, bend, held = state(q)
        if np.abs(gradient).max() < 1e-9:
            break
        bands = np.outer([-1, 2], np.ones(steps)) / (2 * h * risk)
        bands[1, [0, -1]] /= 2
        bands[1] += bend + 1e-6 * h
        change = solveh_banded(bands, gradient)
        while state(q + change)[0] < value - 1e-13:
            change /= 2
        q = q + change
    else:
        raise AssertionError("The convex solve did not converge.")
    first_rate = response(curve, q[:1] + h * (2 * risk * shares - drift) / 2)[1, 0]
    return Best(value, volatility * np.sqrt(np.trapezoid(held**2, dx=h)), first_rate, held)
