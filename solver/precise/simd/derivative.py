"""The right side of the equation in `equation.py`: the time derivative of the state."""

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import inlined, subroutine
from solver.compiled.elementary import power
from solver.precise.equation import GHOSTS, Coefficients, PortfolioAxis, ShiftedEquation
from solver.precise.mesh.stencils import WINDOW
from solver.precise.simd.singular_part import GROWTH, SLOPE, singular_part

_NEVER = 1e300  # a price at which no one trades

# Rows of `ShiftedEquation.columns`, of `ShiftedEquation.scratch` and of `PortfolioAxis.shift`.
_AVERSION, _CURVATURE, _DENSITY, _STRETCH = range(4)
_PADDED, _LEFT, _RIGHT, _SLOPE, _RISK, _ROUGHNESS = range(6)
_SELLING_PRICE, _BUYING_PRICE, _SURPLUS, _DIFFUSION = range(4)


@inlined
def node_of(axis: PortfolioAxis, row: int) -> int:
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
def time_derivative(equation: ShiftedEquation, t: float, state: Array, out: Array) -> None:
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
def _shift_derivative(axis: PortfolioAxis, t: float, state: Array, out: Array) -> None:
    """Write g_t on one axis into `out`, and leave in `axis.shift` what h_t needs to know of S."""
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
def _across_rows(
    axis: PortfolioAxis, i: int, state: Array, row: int, count: int, scratch: Array
) -> None:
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
    """Put a, ψ_yy + a² − Āa and the eighth difference of h on one row into `scratch`.

    Beyond the ends of the row, h is taken as constant.
    """
    count = columns.shape[1]
    for k in range(count):
        scratch[_PADDED, k + GHOSTS] = state[np.uint64(row + k)]
    for k in range(GHOSTS):
        scratch[_PADDED, k] = state[row]
        scratch[_PADDED, count + GHOSTS + k] = state[row + count - 1]
    # The true a lies between the limits of risk aversion. A mesh too coarse for the front can
    # stray outside, and must then stay well-posed: comparing meshes will expose its error.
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
def _add_portfolio(
    axis: PortfolioAxis, i: int, count: int, scratch: Array, out: Array, row: int
) -> None:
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
        # Damping at the speed of travel in y turns the central slope into an upwind one.
        speed = abs(gain - rate * (more_left if rate > 0 else more_right))
        speed += diffusion * abs(2 * a - terms.most_aversion)
        change = diffusion * scratch[_RISK, k] - a * gain - speed * scratch[_ROUGHNESS, k]
        out[np.uint64(row + k)] += change
