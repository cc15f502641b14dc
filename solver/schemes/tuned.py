"""The explicit scheme on vector registers: the numbers of `explicit.py`, sooner.

One pass over a level updates it and measures it. This is the only user of `lanes.py`, which
leans on Numba's internals; if either cannot be built, the plain scheme runs instead.
"""

import math

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel, subroutine
from solver.compiled.elementary import bits_of, float_of, power
from solver.compiled.lanes import (
    WIDTH,
    Lanes,
    filled,
    greater,
    greater_words,
    lane,
    lesser,
    lesser_words,
    load,
    root,
    rough_inverse_root,
    store,
)
from solver.schemes.row_edges import RowEdges, complete_level
from solver.schemes.rows import Stencil
from solver.schemes.sampling import may_skip, noted
from solver.schemes.stepping import OUTRUN, Measures, Pace, take_explicit_steps

# How the trading term is found. Each becomes a copy of the loop, without what it rules out.
_PAPERS_CASE, _QUADRATIC, _THREE_HALVES, _CUBIC, _ANY_POWER, _TWO_ASSETS = range(6)
_COMMON_EXPONENTS = (2.0, 1.0, 0.5)  # for p = 1.5, 2 and 3

_Setup = tuple[Stencil, RowEdges, Array, float]  # the last is the time up to which it may sample


@kernel
def step_explicitly(
    stencil: Stencil,
    edges: RowEdges,
    record: Array,
    pace: Pace,
    levels: tuple[Array, Array],
    clock: Array,
    targets: Array,
    pause: float,
    log: Array,
) -> tuple[int, int]:
    # Automatic steps need every ρ. The rarer cases are not worth compiling twice.
    is_common = stencil.neighbours.shape[1] == 2 and stencil.exponent in _COMMON_EXPONENTS
    if stencil.exponent == 0.5 and (stencil.upwind or stencil.threshold):
        is_common = False  # with these terms too, the shorter loop runs out of registers
    setup = stencil, edges, record, pause if is_common and not pace.adaptive else 0.0
    return take_explicit_steps(
        _step, _edge_outruns, setup, pace, levels, clock, targets, pause, log
    )


@inlined
def _step(setup: _Setup, old: Array, now: float, end: float, new: Array) -> Measures:
    stencil, edges, record, pause = setup
    dt = end - now
    if may_skip(record) and end + 2 * dt < pause:
        measures = _advance_without_rho(stencil, old, dt, new)
    else:
        measures = _advance(stencil, old, dt, new)
    complete_level(edges, end, new)
    return noted(record, measures, dt)


@inlined
def _edge_outruns(setup: _Setup, old: Array, new: Array) -> bool:
    for i in setup[0].marched:  # noqa: SIM110, since Numba compiles no generator
        if new[i, 0] - new[i, 1] < OUTRUN * (old[i, 0] - old[i, 1]):
            return True
    return False


@subroutine
def _advance(stencil: Stencil, old: Array, dt: float, new: Array) -> Measures:
    if stencil.neighbours.shape[1] > 2:
        return _advance_rows(stencil, old, dt, new, _TWO_ASSETS, True)
    if stencil.exponent in _COMMON_EXPONENTS:
        return _advance_common(stencil, old, dt, new, True)
    _find_speeds(stencil, old)
    return _advance_rows(stencil, old, dt, new, _ANY_POWER, True)


@subroutine
def _advance_without_rho(stencil: Stencil, old: Array, dt: float, new: Array) -> Measures:
    return _advance_common(stencil, old, dt, new, False)


@inlined
def _advance_common(
    stencil: Stencil, old: Array, dt: float, new: Array, with_rho: bool
) -> Measures:
    if stencil.exponent == 2.0:
        return _advance_rows(stencil, old, dt, new, _THREE_HALVES, with_rho)
    if stencil.exponent == 0.5:
        return _advance_rows(stencil, old, dt, new, _CUBIC, with_rho)
    if stencil.upwind or stencil.threshold:
        return _advance_rows(stencil, old, dt, new, _QUADRATIC, with_rho)
    return _advance_rows(stencil, old, dt, new, _PAPERS_CASE, with_rho)


@inlined
def _rise(old: Array, left: int, right: int, k: int, centre: Lanes) -> Lanes:
    """−m, where that is negative."""
    return lesser(load(old, left + k), load(old, right + k)) - centre


@inlined
def _root_of_ratio(a: Lanes, b: Lanes) -> Lanes:
    """√(a/b) for a ≤ 0 and b < 0, as −a/√(ab), by multiplying only.

    If y is near 1/√(ab) and e = 1 − aby², then 1/√(ab) = y(1 + e/2 + 3e²/8 + 5e³/16 + …).
    """
    y = rough_inverse_root(a * b)
    ay, by = a * y, b * y
    e = 1.0 - ay * by
    factor = -1.0 + e * (-0.5 + e * (-0.375 + e * -0.3125))
    ay, by = ay * factor, by * factor
    e = 1.0 - ay * by
    return ay + ay * e * (0.5 + e * 0.375)


@inlined
def _find_speeds(stencil: Stencil, old: Array) -> None:
    speeds, last = stencil.speeds, stencil.columns - 1 - WIDTH
    for n in range(len(stencil.starts)):
        row, left, right = stencil.starts[n, 0], stencil.starts[n, 1], stencil.starts[n, 2]
        for block in range(1, stencil.columns - 1, WIDTH):
            k = min(block, last)
            centre = load(old, row + k)
            ratio = _rise(old, left, right, k, centre) / (centre - load(old, row + k - 1))
            store(speeds, row + k, stencil.gain * greater(ratio - stencil.threshold, 0.0))
    flat = speeds.flat
    for n in range(speeds.size):
        flat[n] = power(flat[n], stencil.exponent)


@inlined
def _advance_rows(
    stencil: Stencil, old: Array, dt: float, new: Array, case: int, with_rho: bool
) -> Measures:
    """Write old + Δt·H(old) into the interior of `new`, and measure `old`."""
    columns, last = stencil.columns, stencil.columns - 1 - WIDTH
    is_bare = case == _PAPERS_CASE or (case == _CUBIC and not with_rho)
    upwind, threshold = (False, 0.0) if is_bare else (stencil.upwind, stencil.threshold)
    # Speeds are held divided by this, and ρ divided by `unit`, which saves two products a node.
    scale = 1.0 if case == _ANY_POWER else stencil.gain**stencil.exponent
    unit, second = (1 - stencil.share) * scale, stencil.gain2 / stencil.gain
    on_trade, rho_on_speed = dt * stencil.share * scale, (1 + threshold) / (1 - stencil.share)
    per_unit = -2 / unit
    fastest, flattest, steepest = filled(0.0), filled(-math.inf), filled(0.0)
    total = filled(0.0)  # keeps a NaN, which a maximum may drop
    if not with_rho:
        steepest = filled(-5e-324)
    top_jump, sound = 0.0, True
    for n in range(len(stencil.starts)):
        starts, weights = stencil.starts[n], stencil.weights[n]
        row, left, right, left2, right2 = starts[0], starts[1], starts[2], starts[-2], starts[-1]
        on_square, on_fwd, on_back = dt * weights[0], dt * weights[1], dt * weights[2]
        rho_on_g, row_fastest = per_unit * weights[0], filled(0.0)
        k = last  # this block overlaps its neighbour; taking it first keeps a test out of the loop
        for next_k in range(1, columns - 1, WIDTH):
            centre = load(old, row + k)
            back, fwd = centre - load(old, row + k - 1), load(old, row + k + 1) - centre
            rise = _rise(old, left, right, k, centre)
            excess = lesser(rise if is_bare else rise - threshold * back, 0.0)
            value = centre + fwd * (filled(on_fwd) if upwind else on_fwd + on_square * fwd)
            per_back = on_back + on_square * back if upwind else filled(on_back)
            if case == _TWO_ASSETS:
                inverse = 1.0 / back
                price = excess * inverse
                price2 = lesser(_rise(old, left2, right2, k, centre), 0.0) * inverse
                speed2 = second * price2
                speed, trade = price + speed2, price * price + speed2 * price2
            else:
                speed = price = excess / back
                if case == _THREE_HALVES:
                    speed = price * price
                elif case == _CUBIC:
                    # The divider is the bottleneck here, so every fourth block goes round it.
                    divides = with_rho or next_k & (3 * WIDTH)
                    speed = root(price) if divides else _root_of_ratio(excess, back)
                elif case == _ANY_POWER:
                    speed = load(stencil.speeds, row + k)
                trade = speed * price

            if with_rho:
                store(new, row + k, value + back * (per_back + on_trade * trade))
                rho = trade + rho_on_speed * speed + rho_on_g * (back if upwind else fwd)
                row_fastest = greater(row_fastest, rho)
                flattest, steepest = greater(flattest, back), lesser(steepest, back)
                total = total + back
            else:  # the same value, with less that waits for the division
                store(new, row + k, value + back * per_back + (on_trade * excess) * speed)
                flattest, steepest = lesser_words(flattest, back), greater_words(steepest, back)
            k = next_k
        fastest = greater(fastest, unit * row_fastest + weights[3])
        inner, outer = old.flat[row + columns - 2], old.flat[row + columns - 1]
        top_jump = max(top_jump, abs(outer - inner))
        sound &= (inner > stencil.floor) & (outer > stencil.floor)

    if not with_rho:
        return _rough_measures(flattest, steepest, top_jump, sound)
    most, least, jump, finite = 0.0, math.inf, top_jump, True
    for n in range(WIDTH):
        most, least = max(most, lane(fastest, n)), min(least, -lane(flattest, n))
        jump, finite = max(jump, -lane(steepest, n)), finite and abs(lane(total, n)) < math.inf
    return most, least, jump, sound and finite and least > 0.0 and most + jump < math.inf


@inlined
def _rough_measures(flattest: Lanes, steepest: Lanes, jump: float, sound: bool) -> Measures:
    """To six digits, and never worse than the truth. A rise or a NaN ends up in `steepest`."""
    least, low_word = math.inf, 0xFFFFFFFF
    for n in range(WIDTH):
        least = min(least, -float_of(bits_of(lane(flattest, n)) | low_word))
        fall = -float_of(bits_of(lane(steepest, n)) & ~low_word)
        jump, sound = max(jump, fall), sound and 0.0 < fall < math.inf
    return 0.0, least, jump, sound
