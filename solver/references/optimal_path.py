"""Exponential utility with any cost and drift: the best path, by quadrature and one root search.

J = min ∫ (f(ẋ) + U(x)) dt with U = ½Aσ²x² − bx. Take b ≥ 0, by symmetry. The path goes from x to
the point m where U is lowest along it, and on to 0, and its first integral gives the speed:

    (p − 1)λ|ξ|^p = γ + U(y) − U(m),    J = ∫ |f′(ξ)| |dy| + (U(m) − γ) t

With little time, m lies between x and 0 and the surplus γ > 0 is the unknown. With more, γ = 0
and the trader first waits at m, for up to 2ε/|U′(m)|, and then buys on to a larger m. J is
stationary in the unknown, so an error in the root hardly shows.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.market import Model
from solver.schemes.paper.compiling import kernel, subroutine
from solver.schemes.paper.elementary import power

# A surplus or a slope this many e-foldings below its natural size is as good as none.
_NEGLIGIBLE = 80.0


class Paths(NamedTuple):
    cost: Array  # J
    rate: Array  # ξ* at the start
    exposure: Array  # ∫ x² dt


class _Problem(NamedTuple):
    risk: float  # ½Aσ²
    drift: float
    impact: float
    power: float
    spread: float
    places: Array  # a quadrature rule on (0, 1)
    weights: Array
    paces: Array  # working space


def best_paths(model: Model, aversion: float, t: float, x: Array, step: float = 1 / 8) -> Paths:
    """The best path from each x in time t. `step` is the spacing of the quadrature rule."""
    cost, side = model.cost, math.copysign(1.0, model.drift)
    places, weights = _rule(cost.power, step)
    problem = _Problem(
        aversion * model.volatility**2 / 2, abs(model.drift), cost.impact, cost.power, cost.spread,
        places, weights, np.empty_like(places),
    )  # fmt: skip
    signs = np.full(len(x), side) if model.drift else np.sign(x)
    starts, index = np.unique(signs * x, return_inverse=True)
    out = np.empty((3, len(starts)))
    _solve_all(problem, float(t), starts, out)
    least_cost, rate, exposure = out[:, index]
    return Paths(least_cost, signs * rate, exposure)


def _rule(p: float, step: float) -> tuple[Array, Array]:
    """The tanh-sinh rule, in a variable that absorbs the d^(−1/p) of coming to a halt."""
    angles = step * np.arange(-round(3 / step), round(3 / step) + 1)
    log_u = -np.logaddexp(0.0, -math.pi * np.sinh(angles))
    exponent = p / (p - 1)
    places = np.exp(exponent * log_u)
    return places, step * math.pi * np.cosh(angles) * -np.expm1(log_u) * exponent * places


@subroutine
def _speed(problem: _Problem, surplus: float, slope: float, distance: float) -> float:
    excess = surplus + distance * (slope + problem.risk * distance)
    return power(excess / ((problem.power - 1) * problem.impact), 1 / problem.power)


@subroutine
def _shape(problem: _Problem, x: float, buying: bool, unknown: float) -> tuple[float, ...]:
    """γ, |U′(m)|, m and |m − x|, given log γ or, if `buying`, a log of how far m has moved."""
    risk = problem.risk
    turn = max(x, 0.0)
    slope = problem.drift - 2 * risk * turn
    if slope < 0:
        turn, slope = problem.drift / (2 * risk), 0.0
    if not buying:
        return math.exp(unknown), slope, turn, abs(turn - x)
    slope /= 1 + 2 * risk * math.exp(unknown)
    rise = slope * math.exp(unknown)
    return 0.0, slope, turn + rise, abs(turn - x) + rise


@subroutine
def _duration(problem: _Problem, x: float, buying: bool, unknown: float) -> float:
    surplus, slope, turn, approach = _shape(problem, x, buying, unknown)
    total = 2 * problem.spread / slope if buying else 0.0
    paces = problem.paces
    for length in (approach, turn):
        if length > 0:
            for n in range(len(paces)):
                paces[n] = 1 / _speed(problem, surplus, slope, length * problem.places[n])
            for n in range(len(paces)):
                if paces[n] < math.inf:  # else the distance has underflowed, and so has its share
                    total += length * problem.weights[n] * paces[n]
    return total


@subroutine
def _root(problem: _Problem, t: float, x: float, buying: bool, low: float, high: float) -> float:
    """Where the path takes time t, or the nearer end. Regula falsi, in its Illinois form."""
    sign = 1.0 if buying else -1.0
    below = sign * math.log(_duration(problem, x, buying, low) / t + 1e-300)
    if below >= 0:
        return low
    above = sign * math.log(_duration(problem, x, buying, high) / t + 1e-300)
    if above <= 0:
        return high
    middle, moved = low, 0
    for _ in range(200):
        middle = (low * above - high * below) / (above - below)
        if abs(moved) > 3:  # the time is nearly flat over much of the range
            middle = (low + high) / 2
        miss = sign * math.log(_duration(problem, x, buying, middle) / t + 1e-300)
        if abs(miss) < 1e-13 or high - low < 1e-12:
            break
        if miss < 0:
            low, below, above = middle, miss, above / 2 if moved < 0 else above
            moved = min(moved, 0) - 1
        else:
            high, above, below = middle, miss, below / 2 if moved > 0 else below
            moved = max(moved, 0) + 1
    return middle


@kernel
def _solve_all(problem: _Problem, t: float, starts: Array, out: Array) -> None:
    p, drift = problem.power, problem.drift
    for i in range(len(starts)):
        x, buying, unknown = starts[i], False, -math.inf
        if x:
            # This surplus alone gives the constant rate, so no more is ever needed.
            most = math.log((p - 1) * problem.impact) + p * math.log(abs(x) / t)
            unknown = _root(problem, t, x, buying, most - _NEGLIGIBLE, most)
            if unknown == most - _NEGLIGIBLE:
                unknown = -math.inf
        _, slope, _, _ = _shape(problem, x, buying, unknown)
        if unknown == -math.inf and slope * (t - _duration(problem, x, buying, unknown)) > (
            2 * problem.spread
        ):
            buying = True
            # The scale of m without risk, over the slope; risk stretches the upper range.
            free = math.log(t / slope) + math.log(slope * t / (p * problem.impact)) / (p - 1)
            limit = -math.log(problem.risk) if problem.risk else free
            low, high = min(free, limit) - _NEGLIGIBLE, limit + _NEGLIGIBLE
            unknown = _root(problem, t, x, buying, low, high if problem.risk else free)

        surplus, slope, turn, approach = _shape(problem, x, buying, unknown)
        cost = (turn * (problem.risk * turn - drift) - surplus) * t
        exposure = turn * turn * t
        for length, direction in ((approach, math.copysign(1.0, x - turn)), (turn, -1.0)):
            cost += problem.spread * length
            for n in range(len(problem.places)):
                distance, weight = length * problem.places[n], length * problem.weights[n]
                speed = _speed(problem, surplus, slope, distance)
                if speed > 0:
                    cost += weight * p * problem.impact * power(speed, p - 1)
                    exposure += weight * distance * (distance + 2 * direction * turn) / speed
        speed = _speed(problem, surplus, slope, approach)
        out[0, i], out[1, i], out[2, i] = cost, -speed if buying or x < turn else speed, exposure
