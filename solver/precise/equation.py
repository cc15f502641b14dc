"""The equation in shifted revenue ρ = r − S(t, x), discretised in x and ρ.

S is the least cost for exponential utility with the largest risk aversion Ā. It is marched as
S = B + g beside ψ = ψ₀(ρ) + h, both from g = h = 0. With a = −ψ_ρ,

    S_t = ½Āσ²x² − bx − f*(S_x)
    h_t = ½σ²x² (ψ_ρρ + a² − Āa) − a [f*(S_x + h_x/a) − f*(S_x)]

The state is one vector: g on the x nodes, then h row by row.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import inlined, subroutine
from solver.compiled.elementary import power
from solver.model.model import Model
from solver.precise.mesh import Mesh
from solver.precise.singular_part import GROWTH, SLOPE, Market, singular_part
from solver.precise.stencils import WINDOW, Indices, upwind_slopes

_GHOSTS = 4
_NEVER = 1e300  # a price at which no one trades

# Rows of `Equation.columns` and of `Equation.scratch`.
_AVERSION, _CURVATURE, _DENSITY, _STRETCH = range(4)
_PADDED, _LEFT, _RIGHT, _SLOPE, _RISK, _ROUGHNESS = range(6)


class Equation(NamedTuple):
    market: Market
    x: Array
    # No optimal trade leads out of this range of x. Ruling such trades out means that the edges
    # need no data, and that noise cannot turn their one-sided slopes downwind.
    least_held: float
    most_held: float
    first: Indices
    leftward: Array
    rightward: Array
    columns: Array  # on the ρ nodes: −ψ₀′, ψ₀″, nodes per unit of ρ, and ρ_kk/ρ_k
    singular: Array  # B, B_t and B_x at the time last evaluated
    scratch: Array


def discretise(model: Model, mesh: Mesh) -> Equation:
    cost, utility, revenues = model.cost, model.utility, mesh.revenues
    least, most = sorted(utility.aversion_limits)
    market = Market(
        model.volatility**2, model.drift, cost.impact, cost.power, cost.spread, least, most,
        mesh.reach,
    )  # fmt: skip
    steepness = -utility.slope(revenues.nodes)
    columns = [
        steepness,
        steepness * (utility.aversion(revenues.nodes) - steepness),
        1 / (revenues.core * revenues.step * np.cosh(revenues.angles)),
        revenues.step * np.tanh(revenues.angles),
    ]
    favoured = math.copysign(mesh.reach, model.drift)
    slopes = upwind_slopes(mesh.x, mirrored=not model.drift)
    return Equation(
        market,
        np.ascontiguousarray(mesh.x),
        least_held=min(0.0, favoured),
        most_held=max(0.0, favoured),
        **slopes._asdict(),
        columns=np.array(columns),
        singular=np.zeros((3, len(mesh.x))),
        scratch=np.zeros((6, revenues.count + 2 * _GHOSTS)),
    )


@inlined
def _trade(market: Market, left: float, right: float, linear: bool) -> tuple[float, float]:
    """f*(q) and ξ*. Selling looks at the price q to the left, buying at the one to the right."""
    excess = (left if left > -right else -right) - market.spread
    excess = excess if excess > 0 else 0.0
    speed = excess * (1 / (market.power * market.impact))
    if not linear:
        speed = power(speed, 1 / (market.power - 1))
    return excess * speed * (1 - 1 / market.power), speed if left > -right else -speed


@subroutine
def time_derivative(equation: Equation, t: float, state: Array, out: Array) -> None:
    market, x, singular, scratch = equation.market, equation.x, equation.singular, equation.scratch
    first, leftward, rightward = equation.first, equation.leftward, equation.rightward
    columns = equation.columns
    nx, count = len(x), columns.shape[1]
    kink = singular_part(market, t, x, singular)
    for i in range(nx):
        left = right = 0.0
        for j in range(WINDOW):
            change = state[first[i] + j] - state[i]
            left += leftward[i, j] * change
            right += rightward[i, j] * change
        jump = kink if x[i] == 0 else 0.0
        left = left + singular[SLOPE, i] - jump if x[i] > equation.least_held else -_NEVER
        right = right + singular[SLOPE, i] + jump if x[i] < equation.most_held else _NEVER
        surplus, _ = _trade(market, left, right, market.power == 2)
        diffusion = market.variance * x[i] ** 2 / 2
        running_cost = market.most_aversion * diffusion - market.drift * x[i]
        out[i] = running_cost - surplus - singular[GROWTH, i]
        if count:
            row = nx + i * count
            _across_rows(state, nx + first[i] * count, count, leftward, rightward, i, scratch)
            _along_row(market, state, row, columns, scratch)
            _combine(market, left, right, surplus, diffusion, columns, scratch, out, row)


@inlined
def _across_rows(
    state: Array, start: int, count: int, leftward: Array, rightward: Array, i: int, scratch: Array
) -> None:
    """The two upwind slopes of h in x."""
    for k in range(count):
        left = right = 0.0
        for j in range(WINDOW):
            value = state[np.uint64(start + j * count + k)]
            left += leftward[i, j] * value
            right += rightward[i, j] * value
        scratch[_LEFT, k], scratch[_RIGHT, k] = left, right


@inlined
def _along_row(market: Market, state: Array, row: int, columns: Array, scratch: Array) -> None:
    """a, ψ_ρρ + a² − Āa and the eighth difference of h, which is constant beyond the ends."""
    count = columns.shape[1]
    for k in range(count):
        scratch[_PADDED, k + _GHOSTS] = state[np.uint64(row + k)]
    for k in range(_GHOSTS):
        scratch[_PADDED, k] = state[row]
        scratch[_PADDED, count + _GHOSTS + k] = state[row + count - 1]
    # The true a lies between the limits of risk aversion. A mesh too coarse for the front can
    # stray outside, and must then stay well-posed: comparing levels will expose its error.
    lowest, highest = market.least_aversion / 2, 2 * market.most_aversion
    for k in range(count):
        h = scratch[_PADDED, k + 4]
        up1, down1 = scratch[_PADDED, k + 5] - h, scratch[_PADDED, k + 3] - h
        up2, down2 = scratch[_PADDED, k + 6] - h, scratch[_PADDED, k + 2] - h
        up3, down3 = scratch[_PADDED, k + 7] - h, scratch[_PADDED, k + 1] - h
        up4, down4 = scratch[_PADDED, k + 8] - h, scratch[_PADDED, k] - h
        odd = 4 / 5 * (up1 - down1) - 1 / 5 * (up2 - down2)
        odd += 4 / 105 * (up3 - down3) - 1 / 280 * (up4 - down4)
        sum1, sum2, sum3, sum4 = up1 + down1, up2 + down2, up3 + down3, up4 + down4
        even = 8 / 5 * sum1 - 1 / 5 * sum2 + 8 / 315 * sum3 - 1 / 560 * sum4
        density = columns[_DENSITY, k]
        a = columns[_AVERSION, k] - density * odd
        a = lowest if a < lowest else a
        a = highest if a > highest else a
        curvature = columns[_CURVATURE, k] + density * density * (even - columns[_STRETCH, k] * odd)
        scratch[_SLOPE, k] = a
        scratch[_RISK, k] = curvature + a * (a - market.most_aversion)
        scratch[_ROUGHNESS, k] = density / 280 * (sum4 - 8 * sum3 + 28 * sum2 - 56 * sum1)


@inlined
def _combine(
    market: Market, left: float, right: float, surplus: float, diffusion: float,
    columns: Array, scratch: Array, out: Array, row: int,
) -> None:  # fmt: skip
    """h_t on one row, given the two slopes of S and its f*."""
    linear = market.power == 2
    for k in range(columns.shape[1]):
        a = scratch[_SLOPE, k]
        inverse = 1 / a
        more_left, more_right = scratch[_LEFT, k] * inverse, scratch[_RIGHT, k] * inverse
        own_surplus, rate = _trade(market, left + more_left, right + more_right, linear)
        gain = own_surplus - surplus
        # Damping at the speed of travel in ρ turns the central slope into an upwind one.
        speed = abs(gain - rate * (more_left if rate > 0 else more_right))
        speed += diffusion * abs(2 * a - market.most_aversion)
        change = diffusion * scratch[_RISK, k] - a * gain - speed * scratch[_ROUGHNESS, k]
        out[np.uint64(row + k)] = change
