"""The paper's discrete Hamiltonian H, which both schemes share.

With back = w − w[k−1], fwd = w[k+1] − w and m the drop to the lower neighbour in x,

    H = ½(σx/Δr)²(fwd − back + g²) + bx·(fwd if bx > 0 else back)/Δr + (back/Δr)·f*(q)

where q = (m/Δx)/(−back/Δr), and g is fwd in the paper's stencil and back in the upwind one.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes.paper.compiling import inlined, subroutine
from solver.schemes.paper.elementary import bits_of, float_of, power
from solver.schemes.paper.levels import first_row, is_folded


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
    floor: float  # a level that reaches down to this has diverged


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
    )


@inlined
def neighbours(row: int, rows: int) -> tuple[int, int]:
    """The rows on either side. An open edge has one only, and so in effect has a fold at x = 0."""
    return (row - 1 if row > 0 else 1), (row + 1 if row < rows - 1 else rows - 2)


@inlined
def urge_to_trade(drop: float, back: float, threshold: float) -> float:
    urge = -drop / back - threshold
    return urge if urge > 0.0 else 0.0


@inlined
def _advance_rows(
    stencil: Stencil, old: Array, dt: float, new: Array, quadratic: bool
) -> tuple[float, float, float, bool]:
    rows, columns = old.shape
    threshold, gain, exponent = stencil.threshold, stencil.gain, stencil.exponent
    # Maxima are taken over bit patterns: that vectorises, and lets no NaN slip through.
    fastest, flattest, steepest = 0, 0, -(2**63)
    top_jump, above_floor = 0.0, True
    for i in range(stencil.first, stencil.stop):
        left, right = neighbours(i, rows)
        diffusion, advection = stencil.diffusion[i], stencil.advection[i]
        on_fwd = dt * (diffusion + max(advection, 0.0))
        on_back = dt * (min(advection, 0.0) - diffusion)
        on_square, on_trade = dt * diffusion, dt * stencil.share
        base_rate = 2 * diffusion + abs(advection)
        for k in range(columns - 2):
            centre = old[i, k + 1]
            back, fwd = centre - old[i, k], old[i, k + 2] - centre
            one, other = old[left, k + 1], old[right, k + 1]
            urge = urge_to_trade(centre - (one if one < other else other), back, threshold)
            speed = gain * urge if quadratic else power(gain * urge, exponent)
            g = back if stencil.upwind else fwd
            change = fwd * on_fwd + back * (on_back + on_trade * speed * urge) + on_square * g * g
            new[i, k + 1] = centre + change
            rate = (
                base_rate - 2 * diffusion * g + speed * (1 + threshold + (1 - stencil.share) * urge)
            )
            fastest = max(fastest, bits_of(abs(rate)))
            flattest = min(flattest, bits_of(back))
            steepest = max(steepest, bits_of(back))
        top_jump = max(top_jump, abs(old[i, columns - 1] - old[i, columns - 2]))
        above_floor &= old[i, columns - 1] > stencil.floor
    rate, least, jump = float_of(fastest), -float_of(flattest), -float_of(steepest)
    sound = above_floor and least > 0.0 and 0.0 < jump < math.inf and rate < math.inf
    return rate, least, max(jump, top_jump), sound


@subroutine
def advance_interior(
    stencil: Stencil, old: Array, dt: float, new: Array
) -> tuple[float, float, float, bool]:
    """Write old + Δt·H(old) into `new`, and measure `old` in the same pass.

    Returns the largest rate ρ (Δt·ρ is the Courant number), the least and the largest
    difference in r, and whether the level is sound: finite, and falling in r.
    """
    if stencil.exponent == 1.0:
        return _advance_rows(stencil, old, dt, new, True)
    return _advance_rows(stencil, old, dt, new, False)


def is_sound(stencil: Stencil, level: Array) -> bool:
    if not np.isfinite(level).all():
        return False
    return bool((level[:, 1:-1] < level[:, :-2]).all() and (level[:, -1] > stencil.floor).all())
