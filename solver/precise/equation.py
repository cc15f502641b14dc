"""The equation in shifted revenue ρ = r − S(t, x), discretised in x and ρ.

S is the least cost for exponential utility with the largest risk aversion Ā. It is marched as
S = B + g beside ψ = ψ₀(ρ) + h, both from g = h = 0. With a = −ψ_ρ,

    S_t = ½Āσ²x² − bx − f*(S_x)
    h_t = ½σ²x² (ψ_ρρ + a² − Āa) − a [f*(S_x + h_x/a) − f*(S_x)]

With two assets each independent portfolio has an x axis and an S of its own. The shift is their
sum, and h_t is the sum of the right side over both.

The state is one vector: g on the nodes of each axis, then h in rows that run along ρ.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import inlined, subroutine
from solver.compiled.elementary import power
from solver.model.utility import Utility
from solver.precise.mesh import Mesh, PositionNodes
from solver.precise.singular_part import GROWTH, SLOPE, Coefficients, singular_part
from solver.precise.stencils import WINDOW, Indices, upwind_slopes

_GHOSTS = 4
_NEVER = 1e300  # a price at which no one trades

# Rows of `Equation.columns`, of `Equation.scratch` and of `Axis.shift`.
_AVERSION, _CURVATURE, _DENSITY, _STRETCH = range(4)
_PADDED, _LEFT, _RIGHT, _SLOPE, _RISK, _ROUGHNESS = range(6)
_SELLING_PRICE, _BUYING_PRICE, _SURPLUS, _DIFFUSION = range(4)


class Axis(NamedTuple):
    """One portfolio's part of the equation."""

    terms: Coefficients
    x: Array
    # No optimal trade leads out of this range of x. Ruling such trades out means that the edges
    # need no data, and that noise cannot turn their one-sided slopes downwind.
    least_held: float
    most_held: float
    first: Indices
    leftward: Array
    rightward: Array
    start: int  # where its g begins in the state
    stride: int  # rows of h from one of its nodes to the next
    singular: Array  # B, B_t and B_x at the time last evaluated
    shift: Array  # the two slopes of S, its f*, and ½σ²x², likewise


class Equation(NamedTuple):
    axes: tuple[Axis, Axis]  # a single one is repeated, so that one compilation serves both cases
    assets: int
    start: int  # where h begins in the state
    rows: int
    columns: Array  # on the ρ nodes: −ψ₀′, ψ₀″, nodes per unit of ρ, and ρ_kk/ρ_k
    scratch: Array


def discretise(utility: Utility, mesh: Mesh) -> Equation:
    revenues, sizes = mesh.revenues, [len(axis.x) for axis in mesh.positions]
    columns = [*revenues.derivatives(utility), revenues.density, revenues.stretch]
    axes = [
        _axis(nodes, start=sum(sizes[:n]), stride=math.prod(sizes[n + 1 :]))
        for n, nodes in enumerate(mesh.positions)
    ]
    return Equation(
        (axes[0], axes[-1]),
        assets=len(axes),
        start=sum(sizes),
        rows=math.prod(sizes) if revenues.count else 0,
        columns=np.array(columns),
        scratch=np.zeros((6, revenues.count + 2 * _GHOSTS)),
    )


def _axis(nodes: PositionNodes, start: int, stride: int) -> Axis:
    portfolio, x, reach = nodes
    cost, drift = portfolio.cost, portfolio.drift
    least, most = portfolio.utility.aversion_limits
    favoured = math.copysign(reach, drift)
    return Axis(
        Coefficients(
            portfolio.volatility**2, drift, cost.impact, cost.power, cost.spread, least, most, reach
        ),
        np.ascontiguousarray(x),
        least_held=min(0.0, favoured),
        most_held=max(0.0, favoured),
        **upwind_slopes(x, mirrored=not drift)._asdict(),
        start=start,
        stride=stride,
        singular=np.zeros((3, len(x))),
        shift=np.zeros((4, len(x))),
    )


@inlined
def node_of(axis: Axis, row: int) -> int:
    return row // axis.stride % len(axis.x)


@inlined
def _trade(terms: Coefficients, left: float, right: float, linear: bool) -> tuple[float, float]:
    """f*(q) and ξ*. Selling looks at the price q to the left, buying at the one to the right."""
    excess = (left if left > -right else -right) - terms.spread
    excess = excess if excess > 0 else 0.0
    speed = excess * (1 / (terms.power * terms.impact))
    if not linear:
        speed = power(speed, 1 / (terms.power - 1))
    return excess * speed * (1 - 1 / terms.power), speed if left > -right else -speed


@subroutine
def time_derivative(equation: Equation, t: float, state: Array, out: Array) -> None:
    columns, scratch, count = equation.columns, equation.scratch, equation.columns.shape[1]
    for n in range(equation.assets):
        _shift_derivative(equation.axes[n], t, state, out)
    for n in range(equation.start, len(out)):
        out[np.uint64(n)] = 0.0
    for row in range(equation.rows):
        place = equation.start + row * count
        _along_row(equation.axes[0].terms, state, place, columns, scratch)
        for n in range(equation.assets):
            axis = equation.axes[1] if n else equation.axes[0]
            i = node_of(axis, row)
            _across_rows(axis, i, state, place, count, scratch)
            _add_portfolio(axis, i, count, scratch, out, place)


@inlined
def _shift_derivative(axis: Axis, t: float, state: Array, out: Array) -> None:
    """g_t on one axis. It leaves in `axis.shift` what h_t needs of S."""
    terms, x, singular, shift = axis.terms, axis.x, axis.singular, axis.shift
    kink = singular_part(terms, t, x, singular)
    for i in range(len(x)):
        left = right = 0.0
        for j in range(WINDOW):
            change = state[axis.start + axis.first[i] + j] - state[axis.start + i]
            left += axis.leftward[i, j] * change
            right += axis.rightward[i, j] * change
        jump = kink if x[i] == 0 else 0.0
        left = left + singular[SLOPE, i] - jump if x[i] > axis.least_held else -_NEVER
        right = right + singular[SLOPE, i] + jump if x[i] < axis.most_held else _NEVER
        surplus, _ = _trade(terms, left, right, terms.power == 2)
        diffusion = terms.variance * x[i] ** 2 / 2
        running_cost = terms.most_aversion * diffusion - terms.drift * x[i]
        out[axis.start + i] = running_cost - surplus - singular[GROWTH, i]
        shift[_SELLING_PRICE, i], shift[_BUYING_PRICE, i] = left, right
        shift[_SURPLUS, i], shift[_DIFFUSION, i] = surplus, diffusion


@inlined
def _across_rows(axis: Axis, i: int, state: Array, row: int, count: int, scratch: Array) -> None:
    """The two upwind slopes of h along an axis."""
    leftward, rightward, gap = axis.leftward, axis.rightward, axis.stride * count
    start = row + (axis.first[i] - i) * gap
    for k in range(count):
        left = right = 0.0
        for j in range(WINDOW):
            value = state[np.uint64(start + j * gap + k)]
            left += leftward[i, j] * value
            right += rightward[i, j] * value
        scratch[_LEFT, k], scratch[_RIGHT, k] = left, right


@inlined
def _along_row(terms: Coefficients, state: Array, row: int, columns: Array, scratch: Array) -> None:
    """a, ψ_ρρ + a² − Āa and the eighth difference of h, which is constant beyond the ends."""
    count = columns.shape[1]
    for k in range(count):
        scratch[_PADDED, k + _GHOSTS] = state[np.uint64(row + k)]
    for k in range(_GHOSTS):
        scratch[_PADDED, k] = state[row]
        scratch[_PADDED, count + _GHOSTS + k] = state[row + count - 1]
    # The true a lies between the limits of risk aversion. A mesh too coarse for the front can
    # stray outside, and must then stay well-posed: comparing levels will expose its error.
    lowest, highest = terms.least_aversion / 2, 2 * terms.most_aversion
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
        scratch[_RISK, k] = curvature + a * (a - terms.most_aversion)
        scratch[_ROUGHNESS, k] = density / 280 * (sum4 - 8 * sum3 + 28 * sum2 - 56 * sum1)


@inlined
def _add_portfolio(axis: Axis, i: int, count: int, scratch: Array, out: Array, row: int) -> None:
    """One portfolio's risk and trading, added to h_t on one row."""
    terms, shift, linear = axis.terms, axis.shift, axis.terms.power == 2
    left, right = shift[_SELLING_PRICE, i], shift[_BUYING_PRICE, i]
    surplus, diffusion = shift[_SURPLUS, i], shift[_DIFFUSION, i]
    for k in range(count):
        a = scratch[_SLOPE, k]
        inverse = 1 / a
        more_left, more_right = scratch[_LEFT, k] * inverse, scratch[_RIGHT, k] * inverse
        own_surplus, rate = _trade(terms, left + more_left, right + more_right, linear)
        gain = own_surplus - surplus
        # Damping at the speed of travel in ρ turns the central slope into an upwind one.
        speed = abs(gain - rate * (more_left if rate > 0 else more_right))
        speed += diffusion * abs(2 * a - terms.most_aversion)
        change = diffusion * scratch[_RISK, k] - a * gain - speed * scratch[_ROUGHNESS, k]
        out[np.uint64(row + k)] += change
