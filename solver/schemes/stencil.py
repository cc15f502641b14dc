"""The paper's discrete Hamiltonian H, which both schemes share.

With back = w − w[k−1], fwd = w[k+1] − w and m the drop to the lower neighbour in x,

    H = ½(σx/Δr)²(fwd − back + g²) + bx·(fwd if bx > 0 else back)/Δr + (back/Δr)·f*(q)

where q = (m/Δx)/(−back/Δr), and g is fwd in the paper's stencil and back in the upwind one.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import inlined, subroutine
from solver.compiled.elementary import power
from solver.compiled.lanes import WIDTH, Lanes, filled, greater, lane, lesser, load, store
from solver.model.scenario import Scenario
from solver.schemes.levels import first_row, is_folded


class Stencil(NamedTuple):
    """The constants of H. Rows from `first` up to `stop` are computed; edges give the rest.

    With the urge u = max(m/|back| − threshold, 0) and the speed s = (gain·u)^exponent,
    which is |ξ*|/Δx, the last term of H is back·s·u·share.
    """

    diffusion: Array  # ½(σx/Δr)² on each row
    advection: Array  # bx/Δr on each row
    first: int
    stop: int
    upwind: bool
    threshold: float
    gain: float
    exponent: float
    share: float
    floor: float  # where V reaches sup u: a level must stay above it
    speeds: Array  # room to work, shaped like a level


def make_stencil(scenario: Scenario) -> Stencil:
    model, grid, cost = scenario.model, scenario.grid, scenario.model.cost
    x = grid.x[first_row(scenario) :]
    is_open = scenario.scheme.boundary == "open"
    return Stencil(
        diffusion=0.5 * (model.volatility * x / grid.dr) ** 2,
        advection=model.drift * x / grid.dr,
        first=0 if is_open or is_folded(scenario) else 1,
        stop=len(x) if is_open else len(x) - 1,
        upwind=scenario.scheme.stencil == "upwind",
        threshold=cost.spread * grid.dx / grid.dr,
        gain=grid.dr / (cost.power * cost.impact * grid.dx**cost.power),
        exponent=1 / (cost.power - 1),
        share=1 - 1 / cost.power,
        floor=0.0 if model.headroom else -math.inf,
        speeds=np.zeros((len(x), grid.nr)),
    )


@inlined
def neighbours(row: int, rows: int) -> tuple[int, int]:
    """The rows on either side. An open edge has one only, and so in effect has a fold at x = 0."""
    return (row - 1 if row > 0 else 1), (row + 1 if row < rows - 1 else rows - 2)


@inlined
def _urge(old: Array, i: int, k: int, width: int, threshold: float) -> Lanes:
    left, right = neighbours(i, len(old))
    centre = load(old, i, k, width)
    rise = lesser(load(old, left, k, width), load(old, right, k, width)) - centre
    return greater(rise / (centre - load(old, i, k - 1, width)) - threshold, 0.0)


@subroutine
def _find_speeds(stencil: Stencil, old: Array) -> None:
    speeds, count = stencil.speeds, old.shape[1] - 2
    width = min(count, WIDTH)
    for i in range(stencil.first, stencil.stop):
        for block in range(0, count, WIDTH):
            k = 1 + min(block, count - width)
            store(speeds, i, k, width, stencil.gain * _urge(old, i, k, width, stencil.threshold))
    flat = speeds.flat
    for n in range(speeds.size):
        flat[n] = power(flat[n], stencil.exponent)


@inlined
def _advance_rows(
    stencil: Stencil, old: Array, dt: float, new: Array, quadratic: bool, plain: bool
) -> tuple[float, float, float, bool]:
    count = old.shape[1] - 2
    width = WIDTH if quadratic else min(count, WIDTH)
    upwind, threshold = (False, 0.0) if plain else (stencil.upwind, stencil.threshold)
    # For quadratic cost the speed is gain·urge, and the gain moves into these constants.
    scale = stencil.gain if quadratic else 1.0
    on_trade = dt * stencil.share * scale
    rate_on_speed, rate_on_trade = (1 + threshold) * scale, (1 - stencil.share) * scale
    fastest, flattest, steepest = filled(0.0), filled(-math.inf), filled(0.0)
    total = filled(0.0)  # keeps a NaN, which a maximum may drop
    top_jump, above_floor = 0.0, True
    for i in range(stencil.first, stencil.stop):
        diffusion, advection = stencil.diffusion[i], stencil.advection[i]
        on_fwd = dt * (diffusion + max(advection, 0.0))
        on_back = dt * (min(advection, 0.0) - diffusion)
        on_square, base_rate = dt * diffusion, 2 * diffusion + abs(advection)
        for block in range(0, count, WIDTH):
            k = 1 + min(block, count - width)  # the last block overlaps the one before
            centre = load(old, i, k, width)
            back, fwd = centre - load(old, i, k - 1, width), load(old, i, k + 1, width) - centre
            urge = _urge(old, i, k, width, threshold)
            speed = urge if quadratic else load(stencil.speeds, i, k, width)
            trade = speed * urge
            if upwind:
                value = centre + fwd * on_fwd + back * (on_back + on_square * back)
                value = value + back * (on_trade * trade)
            else:
                value = centre + fwd * (on_fwd + on_square * fwd)
                value = value + back * (on_back + on_trade * trade)
            store(new, i, k, width, value)

            rate = base_rate + (-2 * diffusion) * (back if upwind else fwd)
            fastest = greater(fastest, rate + rate_on_speed * speed + rate_on_trade * trade)
            flattest, steepest = greater(flattest, back), lesser(steepest, back)
            total = total + back
        top_jump = max(top_jump, abs(old[i, count + 1] - old[i, count]))
        above_floor &= old[i, count] > stencil.floor and old[i, count + 1] > stencil.floor

    most, least, jump, finite = 0.0, math.inf, top_jump, True
    for n in range(WIDTH):
        most, least = max(most, lane(fastest, n)), min(least, -lane(flattest, n))
        jump, finite = max(jump, -lane(steepest, n)), finite and abs(lane(total, n)) < math.inf
    return most, least, jump, above_floor and finite and least > 0.0 and most + jump < math.inf


@subroutine
def advance_interior(
    stencil: Stencil, old: Array, dt: float, new: Array
) -> tuple[float, float, float, bool]:
    """Write old + Δt·H(old) into `new`, and measure `old` in the same pass.

    Returns the largest rate ρ (Δt·ρ is the Courant number), the least and the largest
    difference in r, and whether the level is sound: finite, and falling in r.
    """
    # Each call becomes a copy of the loop, compiled without what its flags rule out.
    if stencil.exponent != 1.0 or old.shape[1] - 2 < WIDTH:
        _find_speeds(stencil, old)
        return _advance_rows(stencil, old, dt, new, quadratic=False, plain=False)
    if stencil.upwind or stencil.threshold:
        return _advance_rows(stencil, old, dt, new, quadratic=True, plain=False)
    return _advance_rows(stencil, old, dt, new, quadratic=True, plain=True)


def is_sound(stencil: Stencil, level: Array) -> bool:
    if not np.isfinite(level).all():
        return False
    return bool((level[:, 1:-1] < level[:, :-2]).all() and (level[:, -2:] > stencil.floor).all())
