"""Exponential utility with any cost and drift: the best path, by quadrature and one root search.

J = min ∫ (f(ẋ) + U(x)) dt with U = ½Aσ²x² − bx. Take b ≥ 0, by symmetry. The path goes from x to
the point m where U is lowest along it, and on to 0, and its first integral gives the speed:

    (p − 1)λ|ξ|^p = γ + U(y) − U(m),    J = ∫ |f′(ξ)| |dy| + (U(m) − γ) t

With little time, m lies between x and 0 and the surplus γ > 0 is the unknown. With more, γ = 0
and the trader first waits at m, for up to 2ε/|U′(m)|, and then buys on to a larger m. J is
stationary in the unknown, so an error in the root hardly shows.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import kernel, subroutine
from solver.compiled.elementary import power
from solver.model.coverage import ANY_COST, ONE_ASSET, Coverage
from solver.model.model import Model
from solver.solution import SolveError

OPTIMAL_PATH = Coverage("the optimal path", ONE_ASSET | ANY_COST)

# A surplus or a slope this many e-foldings below its natural size is as good as none.
_RANGE = 80.0


class Paths(NamedTuple):
    cost: Array  # J
    rate: Array  # ξ* at the start
    exposure: Array  # ∫ x² dt
    turn: Array  # m
    surplus: Array  # γ
    slope: Array  # |U′(m)|


class _Problem(NamedTuple):
    risk: float  # ½Aσ²
    drift: float
    impact: float
    power: float
    spread: float
    places: Array  # a quadrature rule on (0, 1)
    weights: Array
    speeds: Array  # working space


def best_paths(model: Model, aversion: float, t: float, x: Array, step: float = 1 / 8) -> Paths:
    """The best path from each x in time t. `step` is the spacing of the quadrature rule."""
    OPTIMAL_PATH.require(model)
    cost, side = model.cost, math.copysign(1.0, model.drift)
    places, weights = _rule(cost.power, step)
    problem = _Problem(
        aversion * model.volatility**2 / 2, abs(model.drift), cost.impact, cost.power, cost.spread,
        places, weights, np.empty_like(places),
    )  # fmt: skip
    signs = np.full(len(x), side) if model.drift else np.sign(x)
    starts, index = np.unique(signs * x, return_inverse=True)
    out = np.empty((6, len(starts)))
    _solve_all(problem, float(t), starts, out)
    if not np.isfinite(out).all():
        cause = "the best path is too large for floating point."
        raise SolveError(t, cause, "Lower the drift, or raise the impact or its power.")
    least_cost, rate, exposure, turn, surplus, slope = out[:, index]
    return Paths(least_cost, signs * rate, exposure, signs * turn, surplus, slope)


@lru_cache(maxsize=8)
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
def _shape(
    problem: _Problem, x: float, buying: bool, unknown: float
) -> tuple[float, float, float, float]:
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
def _fill_speeds(problem: _Problem, surplus: float, slope: float, length: float) -> None:
    for n in range(len(problem.places)):
        problem.speeds[n] = _speed(problem, surplus, slope, length * problem.places[n])


@subroutine
def _duration(problem: _Problem, x: float, buying: bool, unknown: float) -> float:
    surplus, slope, turn, approach = _shape(problem, x, buying, unknown)
    total = 2 * problem.spread / slope if buying else 0.0
    for length in (approach, turn):
        if length > 0:
            _fill_speeds(problem, surplus, slope, length)
            if problem.speeds[-1] == 0:
                return math.inf
            for n in range(len(problem.places)):
                if problem.speeds[n] > 0:  # else the distance has underflowed, with its share
                    total += length * problem.weights[n] / problem.speeds[n]
    return total


@subroutine
def _miss(problem: _Problem, t: float, x: float, buying: bool, unknown: float) -> float:
    """How far the path's time is from t. It grows with the unknown."""
    excess = math.log(_duration(problem, x, buying, unknown) / t + 1e-300)
    return excess if buying else -excess


@subroutine
def _root(problem: _Problem, t: float, x: float, buying: bool, guess: float) -> float:
    """The unknown for which the path takes time t, or ±∞ if none within range does."""
    near, near_miss = guess, _miss(problem, t, x, buying, guess)
    far, far_miss, stride = near, near_miss, -math.copysign(0.5, near_miss)
    while near_miss * far_miss > 0:
        if abs(stride) > _RANGE:
            return math.copysign(math.inf, stride)
        near, near_miss, far, stride = far, far_miss, far + stride, 3 * stride
        far_miss = _miss(problem, t, x, buying, far)
    # Regula falsi, in the form of Anderson and Björck, which moves both ends.
    for _ in range(100):
        if abs(far_miss) < 1e-11 or abs(far - near) < 1e-11:
            break
        middle = (near * far_miss - far * near_miss) / (far_miss - near_miss)
        miss = _miss(problem, t, x, buying, middle)
        if miss * far_miss < 0:
            near, near_miss = far, far_miss
        else:
            near_miss *= max(1 - miss / far_miss, 0.1)
        far, far_miss = middle, miss
    return far


@subroutine
def _best_shape(problem: _Problem, t: float, x: float) -> tuple[float, float, float, float]:
    p = problem.power
    buying, unknown = False, -math.inf
    _, slope, _, _ = _shape(problem, x, buying, unknown)
    idle = t - _duration(problem, x, buying, unknown)
    if idle < 0:
        constant_rate = math.log((p - 1) * problem.impact) + p * math.log(abs(x) / t)
        unknown = _root(problem, t, x, buying, constant_rate)
    elif slope * idle > 2 * problem.spread:
        buying = True
        without_risk = math.log(t / slope) + math.log(slope * t / (p * problem.impact)) / (p - 1)
        guess = min(without_risk, -math.log(problem.risk)) if problem.risk else without_risk
        unknown = min(_root(problem, t, x, buying, guess), guess + _RANGE)
    return _shape(problem, x, buying, unknown)


@kernel
def _solve_all(problem: _Problem, t: float, starts: Array, out: Array) -> None:
    p = problem.power
    for i in range(len(starts)):
        x = starts[i]
        surplus, slope, turn, approach = _best_shape(problem, t, x)
        cost = (turn * (problem.risk * turn - problem.drift) - surplus) * t
        exposure = turn * turn * t
        side = -1.0 if x < turn or slope > 0 else 1.0  # of m, on which the path starts
        for length, direction in ((approach, side), (turn, -1.0)):
            cost += problem.spread * length
            _fill_speeds(problem, surplus, slope, length)
            for n in range(len(problem.places)):
                if problem.speeds[n] > 0:
                    distance = length * problem.places[n]
                    time = length * problem.weights[n] / problem.speeds[n]
                    excess = surplus + distance * (slope + problem.risk * distance)
                    cost += time * excess * p / (p - 1)
                    exposure += time * distance * (distance + 2 * direction * turn)
        speed = _speed(problem, surplus, slope, approach)
        out[0, i], out[1, i], out[2, i] = cost, side * speed if approach else speed, exposure
        out[3, i], out[4, i], out[5, i] = turn, surplus, slope
