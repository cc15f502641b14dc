"""The explicit scheme on vector registers: the numbers of `explicit.py`, sooner.

One pass over a level updates it and measures it. It needs `lanes.py`, which leans on Numba's
internals. If either cannot be built, the general kernel runs instead.
"""

import math

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel, subroutine
from solver.compiled.lanes import WIDTH, filled, greater, lane, lesser, load, root, store
from solver.schemes.simd.courant import largest_rate, rise_in_x
from solver.schemes.simd.edge_values import complete_level, outruns
from solver.schemes.simd.fixed_power import raised
from solver.schemes.simd.tuned_inputs import Constants, Setup
from solver.schemes.step_control import judge_explicit
from solver.schemes.time_loop import NOW, Measures, StepControl, take_steps

# How the trading term is found. The compiler makes a copy of the loop for each, and leaves out of
# it what that case rules out. The paper's case is quadratic, with its stencil and no spread.
_PAPERS_CASE, _QUADRATIC, _THREE_HALVES, _CUBIC, _ANY_POWER, _TWO_ASSETS = range(6)

_Found = tuple[bool, float, float, float]  # the first four of `Measures`


@kernel
def step_explicitly(
    setup: Setup,
    control: StepControl,
    levels: tuple[Array, Array],
    clock: Array,
    targets: Array,
    pause: float,
    log: Array,
) -> tuple[int, int]:
    """The time loop, compiled around the explicit step."""
    return take_steps(_step, judge_explicit, setup, control, levels, clock, targets, pause, log)


@inlined
def _step(
    setup: Setup, control: StepControl, clock: Array, end: float, old: Array, new: Array
) -> Measures:
    constants, edges, room = setup
    valid, rate, least_drop, largest_jump = _advance(constants, old, end - clock[NOW], new, room)
    complete_level(edges, end, new)
    edge_outruns = control.adaptive and outruns(constants.marched, old, new)
    return Measures(valid, rate, least_drop, largest_jump, edge_outruns, 0, 0.0, 0.0)


@subroutine
def _advance(constants: Constants, old: Array, dt: float, new: Array, room: Array) -> _Found:
    if constants.starts.shape[1] > 3:
        return _advance_rows(constants, old, dt, new, room, _TWO_ASSETS)
    if constants.exponent == 2.0:
        return _advance_rows(constants, old, dt, new, room, _THREE_HALVES)
    if constants.exponent == 0.5:
        return _advance_rows(constants, old, dt, new, room, _CUBIC)
    if constants.exponent != 1.0:
        return _advance_rows(constants, old, dt, new, room, _ANY_POWER)
    if constants.upwind or constants.threshold:
        return _advance_rows(constants, old, dt, new, room, _QUADRATIC)
    return _advance_rows(constants, old, dt, new, room, _PAPERS_CASE)


@inlined
def _advance_rows(
    constants: Constants, old: Array, dt: float, new: Array, room: Array, case: int
) -> _Found:
    """Write old + Δt·H(old) into the interior of `new`, and measure `old`.

    A row is covered by vectors from column 1 on, and the last one overlaps its neighbour. A row
    shorter than a vector gets one, whose extra lanes spill into the padding and are not measured.
    """
    columns, is_bare = constants.columns, case == _PAPERS_CASE
    is_quadratic = is_bare or case == _QUADRATIC  # then `courant.py` finds the Courant rate
    last = max(columns - 1 - WIDTH, 1)
    upwind, threshold = (False, 0.0) if is_bare else (constants.upwind, constants.threshold)
    # Speeds are held divided by `scale`, and Courant rates by `unit`. That saves two products.
    scale = 1.0 if case == _ANY_POWER else constants.gain**constants.exponent
    unit = (1 - constants.share) * scale
    on_trade, rate_on_speed = dt * constants.share * scale, (1 + threshold) / (1 - constants.share)
    per_unit = -2 / unit
    fastest, flattest, steepest = filled(0.0), filled(-math.inf), filled(0.0)
    total = filled(0.0)  # keeps a NaN, which a maximum may drop
    top_jump, valid = 0.0, True
    for n in range(len(constants.starts)):
        starts, weights = constants.starts[n], constants.weights[n]
        row, left, right = starts[0], starts[1], starts[2]
        other_left, other_right = starts[-2], starts[-1]  # along the second asset's axis
        on_square, on_fwd, on_back = dt * weights[0], dt * weights[1], dt * weights[2]
        rate_on_g, row_fastest = per_unit * weights[0], filled(0.0)
        if case == _ANY_POWER:
            # In one pass the power would wait for the division. So the prices are found first.
            k = last
            for next_k in range(1, columns - 1, WIDTH):
                centre = load(old, row + k)
                back = centre - load(old, row + k - 1)
                excess = lesser(rise_in_x(old, left, right, k, centre) - threshold * back, 0.0)
                store(room, next_k, excess / back)
                k = next_k
        k = last  # taking the overlapping vector first keeps a test out of the loop
        for next_k in range(1, columns - 1, WIDTH):
            centre = load(old, row + k)
            back, fwd = centre - load(old, row + k - 1), load(old, row + k + 1) - centre
            rise = rise_in_x(old, left, right, k, centre)
            excess = lesser(rise if is_bare else rise - threshold * back, 0.0)
            if case == _TWO_ASSETS:
                inverse = 1.0 / back
                price = excess * inverse
                other_price = (
                    lesser(rise_in_x(old, other_left, other_right, k, centre), 0.0) * inverse
                )
                other_speed = constants.gain_ratio * other_price
                speed, trade = price + other_speed, price * price + other_speed * other_price
            else:
                speed = price = load(room, next_k) if case == _ANY_POWER else excess / back
                if case == _THREE_HALVES:
                    speed = price * price
                elif case == _CUBIC:
                    speed = root(price)
                elif case == _ANY_POWER:
                    speed = raised(constants.gain * price, constants.power_fit)
                trade = speed * price

            value = centre + fwd * (filled(on_fwd) if upwind else on_fwd + on_square * fwd)
            per_back = on_back + on_square * back if upwind else filled(on_back)
            if is_quadratic:  # the same as below, but only one operation waits for the division
                store(new, row + k, value + back * per_back + (on_trade * excess) * speed)
            else:
                store(new, row + k, value + back * (per_back + on_trade * trade))
            rate = trade + rate_on_speed * speed + rate_on_g * (back if upwind else fwd)
            row_fastest = greater(row_fastest, price if is_quadratic else rate)
            flattest, steepest = greater(flattest, back), lesser(steepest, back)
            total = total + back
            k = next_k
        if is_quadratic:
            store(room, 1 + n * WIDTH, row_fastest)
        else:
            fastest = greater(fastest, unit * row_fastest + weights[3])
        inner, outer = old.flat[row + columns - 2], old.flat[row + columns - 1]
        top_jump = max(top_jump, abs(outer - inner))
        valid &= (inner > constants.floor) & (outer > constants.floor)

    most, least, jump = 0.0, math.inf, top_jump
    for n in range(WIDTH):
        if n < columns - 2:
            most, least = max(most, lane(fastest, n)), min(least, -lane(flattest, n))
            jump, valid = max(jump, -lane(steepest, n)), valid and abs(lane(total, n)) < math.inf
    if is_quadratic:
        most = largest_rate(constants, old, room, jump)
    return valid and least > 0.0 and most + jump < math.inf, most, least, jump
