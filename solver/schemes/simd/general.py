"""The explicit scheme as an ordinary compiled loop, for any cost and stencil.

It follows `explicit.py`, one row at a time. The cost and the stencil come from `formulas.py`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel, subroutine
from solver.compiled.elementary import bits_of, float_of
from solver.compiled.row_functions import call
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.simd.edge_values import EdgeNodes, compile_boundary, complete_level, outruns
from solver.schemes.simd.formulas import CostFormulas, stencil_formula
from solver.schemes.simd.rows import Rows
from solver.schemes.step_control import judge_explicit
from solver.schemes.time_loop import NOW, Measures, StepControl, take_steps

# The rows of `Terms.work`: (f*)′(q), f*(q) and q of one asset, and the stencil's `Square`.
RATE, CONJUGATE, PRICE, SQUARE, BY_BACK, BY_FWD = range(6)
_BUYING, _OTHER = 6, 9  # where the first three stand again: for that side, and for another asset
_WORK_ROWS = 12
_NEWTONS_ROWS = 5


class Terms(NamedTuple):
    """The `Equation`, for the rows that are held."""

    marched: NDArray[np.intp]  # the rows that are computed; the boundary condition gives the others
    neighbours: NDArray[np.intp]
    columns: int
    diffusion: Array  # ½(σx/Δr)² on each row
    advection: Array  # bx/Δr on each row
    spacings: Array
    dr: float
    floor: float  # where V reaches sup u: a level must stay above it
    stencil: int  # the address of its row function
    cost: CostFormulas
    work: Array


class Setup(NamedTuple):
    """What this kernel and the implicit one run on."""

    terms: Terms
    edges: EdgeNodes
    room: Array  # for the implicit scheme: as large as a level, and after that Newton's rows


def set_up(
    equation: Equation, boundary: BoundaryCondition, rows: Rows, cost: CostFormulas
) -> Setup:
    terms = Terms(
        marched=rows.among(boundary.marched),
        neighbours=rows.neighbours(),
        columns=rows.columns,
        diffusion=rows.held(equation.variance).ravel() / (2 * equation.dr**2),
        advection=rows.held(equation.drift).ravel() / equation.dr,
        spacings=np.array(equation.spacings),
        dr=equation.dr,
        floor=0.0 if boundary.scenario.model.headroom else -math.inf,
        stencil=stencil_formula(equation.stencil),
        cost=cost,
        work=rows.blank(_WORK_ROWS, aligned_column=0),
    )
    edges = compile_boundary(boundary, rows, cost.of_rate, cost.constants[0])
    return Setup(terms, edges, rows.blank(rows.count + _NEWTONS_ROWS))


@kernel
def step_generally(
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
    terms, edges, _ = setup
    valid, rate, least_drop, largest_jump = advance(terms, old, end - clock[NOW], new)
    complete_level(edges, end, new)
    edge_outruns = control.adaptive and outruns(terms.marched, old, new)
    return Measures(valid, rate, least_drop, largest_jump, edge_outruns, 0, 0.0, 0.0)


@subroutine
def advance(terms: Terms, old: Array, dt: float, new: Array) -> tuple[bool, float, float, float]:
    """Write old + Δt·H(old) into the interior of `new`. Return the first four `Measures` of old."""
    work, count, per_dr, per_dx = terms.work, terms.columns - 2, 1 / terms.dr, 1 / terms.spacings[0]
    # Maxima of bit patterns vectorise, and keep a NaN.
    fastest, flattest, steepest, valid = 0, bits_of(math.inf), 0, True
    for i in terms.marched:
        evaluate_row(terms, old, i)
        if len(terms.spacings) > 1:
            _add_other_assets(terms, old, i)
        w, out, diffusion, advection = old[i], new[i], terms.diffusion[i], terms.advection[i]
        on_fwd, on_back = max(advection, 0.0) + diffusion, min(advection, 0.0) - diffusion
        # The compiler vectorises this only while it reads at most eight rows.
        for k in range(count):
            fall, fwd, conjugate = w[k] - w[k + 1], w[k + 2] - w[k + 1], work[CONJUGATE, k]
            courant = on_fwd - on_back + diffusion * (abs(work[BY_BACK, k]) + abs(work[BY_FWD, k]))
            courant += abs(work[RATE, k]) * per_dx + cost_paid(work, k) * per_dr
            h = diffusion * work[SQUARE, k] + on_fwd * fwd - (on_back + conjugate * per_dr) * fall
            out[k + 1] = w[k + 1] + dt * h
            fastest = max(fastest, bits_of(abs(courant)))
            flattest, steepest = min(flattest, bits_of(fall)), max(steepest, bits_of(fall))
        steepest = max(steepest, bits_of(abs(w[count] - w[count + 1])))
        valid &= w[count] > terms.floor and w[count + 1] > terms.floor
    rate, least, jump = float_of(fastest), float_of(flattest), float_of(steepest)
    return valid and least > 0.0 and rate + jump < math.inf, rate, least, jump


@inlined
def evaluate_row(terms: Terms, level: Array, i: int) -> None:
    """Fill the first six rows of `terms.work` for row i of a level, and the first asset."""
    call(terms.stencil, terms.spacings, level[i, : terms.columns], terms.work[SQUARE:])
    _trade(terms, level, i, 0, terms.work)


@inlined
def cost_paid(work: Array, k: int) -> float:
    """f(ξ*) = qξ* − f*(q)."""
    return work[PRICE, k] * work[RATE, k] - work[CONJUGATE, k]


@inlined
def _trade(terms: Terms, level: Array, i: int, asset: int, work: Array) -> None:
    """`explicit.prices` on one row, with their (f*)′ and f*, in the first rows of `work`."""
    count, ratio = terms.columns - 2, terms.dr / terms.spacings[asset]
    w, constants = level[i], terms.cost.constants[asset]
    left, right = level[terms.neighbours[i, 2 * asset]], level[terms.neighbours[i, 2 * asset + 1]]
    prices, peaks = work[PRICE, :count], 0
    for k in range(count):
        to_left, to_right = w[k + 1] - left[k + 1], w[k + 1] - right[k + 1]
        drop = to_left if to_left > 0.0 else (-to_right if to_right > 0.0 else 0.0)
        prices[k] = ratio * drop / (w[k] - w[k + 1])
        peaks += (to_left > 0.0) & (to_right > 0.0)
    call(terms.cost.respond, constants, prices, work)
    if not peaks:
        return

    # Where w falls both ways, which is rare, buying may gain more than selling does.
    buying = terms.work[_BUYING:]
    for k in range(count):
        buying[PRICE, k] = -ratio * max(w[k + 1] - right[k + 1], 0.0) / (w[k] - w[k + 1])
    call(terms.cost.respond, constants, buying[PRICE, :count], buying)
    for k in range(count):
        if buying[CONJUGATE, k] > work[CONJUGATE, k]:
            for row in (RATE, CONJUGATE, PRICE):
                work[row, k] = buying[row, k]


@subroutine
def _add_other_assets(terms: Terms, level: Array, i: int) -> None:
    """Put into the first asset's rows a rate, f* and price that give the sums over all assets."""
    work, other = terms.work, terms.work[_OTHER:]
    for asset in range(1, len(terms.spacings)):
        _trade(terms, level, i, asset, other)
        scale = terms.spacings[0] / terms.spacings[asset]
        for k in range(terms.columns - 2):
            speed = abs(work[RATE, k]) + scale * abs(other[RATE, k])
            worth = work[PRICE, k] * work[RATE, k] + other[PRICE, k] * other[RATE, k]
            work[RATE, k], work[PRICE, k] = speed, worth / speed if speed else 0.0
            work[CONJUGATE, k] += other[CONJUGATE, k]
