"""Exponential utility with a power or a curve: the best path, by quadrature and one root search.

J = min ∫ (f(ẋ) + U(x)) dt with U = ½Aσ²x² − bx. Take b ≥ 0, by swapping buying and selling if
need be. The path goes from x to the point m where U is lowest along it, and on to 0. Its first
integral gives the speed:

    ξf′(ξ) − f(ξ) = γ + U(y) − U(m),    J = ∫ |f′(ξ)| |dy| + (U(m) − γ) t

With little time, m lies between x and 0 and the surplus γ > 0 is the unknown. With more, γ = 0
and the trader first waits at m, for up to 2ε/|U′(m)|, and then buys on to a larger m. J is
stationary in the unknown, so an error in the root hardly shows.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel, subroutine
from solver.compiled.elementary import power
from solver.model.cost.derived import is_even
from solver.model.coverage import CURVE_COST, ONE_ASSET, POWER_COST, Coverage
from solver.model.model import Model
from solver.references.speed_law import SpeedLaw, speed_law
from solver.solution import SolveError

OPTIMAL_PATH = Coverage("the optimal path", ONE_ASSET | POWER_COST | CURVE_COST)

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
    selling: SpeedLaw
    buying: SpeedLaw
    places: Array  # a quadrature rule on (0, 1)
    weights: Array
    speeds: Array  # working space


def best_paths(model: Model, aversion: float, t: float, x: Array, step: float = 1 / 8) -> Paths:
    """The best path from each x in time t. `step` is the spacing of the quadrature rule."""
    OPTIMAL_PATH.require(model)
    side = math.copysign(1.0, model.drift)
    selling, buying = speed_law(model.cost, side), speed_law(model.cost, -side)
    places, weights = _rule(selling.power, step)
    risk = aversion * model.volatility**2 / 2
    room = np.empty_like(places)
    problem = _Problem(risk, abs(model.drift), selling, buying, places, weights, room)
    signs = np.sign(x) if is_even(model.cost) and not model.drift else np.full(len(x), side)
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


@inlined
def _speed(law: SpeedLaw, piece: int, beyond: float) -> float:
    """Where the first integral is so far `beyond` the start of this piece."""
    raised = law.raised_speeds[piece] + beyond * law.gains[piece]
    return math.sqrt(raised) if law.power == 2.0 else power(raised, 1 / law.power)


@inlined
def _piece_at(starts: Array, value: float) -> int:
    piece = 0
    while piece + 1 < len(starts) and starts[piece + 1] <= value:
        piece += 1
    return piece


@subroutine
def _leg(
    problem: _Problem, law: SpeedLaw, surplus: float, slope: float, length: float
) -> tuple[float, float, float, float]:
    """∫ dt, ∫ |f′| |dy|, ∫ d dt and ∫ d² dt, over the distances d from m up to `length`.

    The speed has a kink between two pieces of the cost, so each piece gets the whole rule.
    """
    time = paid = moment = square = start = 0.0
    risk, speeds, p = problem.risk, problem.speeds, law.power
    piece = _piece_at(law.conjugates, surplus)
    while start < length:
        end = length
        if piece + 1 < len(law.conjugates):
            rise = law.conjugates[piece + 1] - surplus
            end = min(end, 2 * rise / (slope + math.sqrt(slope * slope + 4 * risk * rise)))
        first, own_slope = max(surplus - law.conjugates[piece], 0.0), slope + 2 * risk * start
        for n in range(len(speeds)):
            gone = (end - start) * problem.places[n]
            speeds[n] = _speed(law, piece, first + gone * (own_slope + risk * gone))
        if speeds[-1] == 0:
            time = math.inf
        paid += law.prices[piece] * (end - start)
        for n in range(len(speeds)):
            if speeds[n] > 0:  # else the distance has underflowed, with its share
                gone, share = (end - start) * problem.places[n], (end - start) * problem.weights[n]
                beyond = first + gone * (own_slope + risk * gone)
                paid += share * beyond * p / ((p - 1) * (speeds[n] + law.speeds[piece]))
                spent, distance = share / speeds[n], start + gone
                time, moment = time + spent, moment + spent * distance
                square += spent * distance * distance
        start, piece = end, piece + 1
    return time, paid, moment, square


@subroutine
def _duration(problem: _Problem, x: float, buying: bool, unknown: float) -> float:
    surplus, slope, turn, approach = _shape(problem, x, buying, unknown)
    waiting = 2 * problem.selling.prices[0] / slope if buying else 0.0
    law = problem.buying if x < turn or slope > 0 else problem.selling
    arriving = _leg(problem, law, surplus, slope, approach)[0]
    return waiting + arriving + _leg(problem, problem.selling, surplus, slope, turn)[0]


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
    law = problem.selling if x >= 0 else problem.buying
    buying, unknown, p = False, -math.inf, law.power
    _, slope, _, _ = _shape(problem, x, buying, unknown)
    idle = t - _duration(problem, x, buying, unknown)
    if idle < 0:
        # The guess is the surplus of a constant rate. Later pieces have p = 2.
        piece = _piece_at(law.speeds, abs(x) / t)
        guess = p * math.log(abs(x) / t) - math.log(law.gains[piece])
        if piece:
            beyond = ((x / t) ** 2 - law.raised_speeds[piece]) / law.gains[piece]
            guess = math.log(law.conjugates[piece] + max(beyond, 0.0))
        unknown = _root(problem, t, x, buying, guess)
    elif slope * idle > 2 * law.prices[0]:
        buying = True
        log_speed = math.log(slope * t * law.gains[0] * (p - 1) / p) / (p - 1)
        without_risk = math.log(t / slope) + log_speed
        guess = min(without_risk, -math.log(problem.risk)) if problem.risk else without_risk
        unknown = min(_root(problem, t, x, buying, guess), guess + _RANGE)
    return _shape(problem, x, buying, unknown)


@kernel
def _solve_all(problem: _Problem, t: float, starts: Array, out: Array) -> None:
    for i in range(len(starts)):
        x = starts[i]
        surplus, slope, turn, approach = _best_shape(problem, t, x)
        cost = (turn * (problem.risk * turn - problem.drift) - surplus) * t
        exposure = turn * turn * t
        side = -1.0 if x < turn or slope > 0 else 1.0  # of m, on which the path starts
        first = problem.buying if side < 0 and approach else problem.selling
        for law, length, direction in ((first, approach, side), (problem.selling, turn, -1.0)):
            _, paid, moment, square = _leg(problem, law, surplus, slope, length)
            cost += paid
            exposure += square + 2 * direction * turn * moment
        excess = surplus + approach * (slope + problem.risk * approach)
        piece = _piece_at(first.conjugates, excess)
        speed = _speed(first, piece, excess - first.conjugates[piece])
        out[0, i], out[1, i], out[2, i] = cost, side * speed if approach else speed, exposure
        out[3, i], out[4, i], out[5, i] = turn, surplus, slope
