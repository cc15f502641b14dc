"""What the tuned kernel is given to run on."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Array
from solver.model.cost.power_law import as_power_law
from solver.model.stencil import STENCILS
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.simd.edge_values import EdgeNodes, compile_boundary
from solver.schemes.simd.power_fit import PowerFit, fit_power
from solver.schemes.simd.rows import Rows


class Constants(NamedTuple):
    """The constants of H, in the form that the tuned kernel uses.

    The price |q| of `explicit.py`, net of the spread and in units of Δr/Δx, is
    max(m/|back| − threshold, 0). The speed |ξ*|/Δx is (gain·price)^exponent, and the trading
    term of H is back·speed·price·share.
    """

    marched: NDArray[np.intp]  # the rows that are computed; the boundary condition gives the others
    columns: int
    upwind: bool
    threshold: float
    gain: float
    gain_ratio: float  # the last asset's gain over the first's
    exponent: float
    share: float
    floor: float  # where V reaches sup u: a level must stay above it
    # Working these out row by row would cost a sixth of the kernel's time.
    starts: NDArray[np.intp]  # [marched row]: where it and its neighbours begin in a flat level
    weights: Array  # [marched row]: of g², fwd and back in H, and the Courant rate's constant
    power_fit: PowerFit


class Setup(NamedTuple):
    constants: Constants
    edges: EdgeNodes
    room: Array  # to work in: a row longer than a level


def set_up(equation: Equation, boundary: BoundaryCondition, rows: Rows) -> Setup:
    """For one asset with a power law, or for two with quadratic costs."""
    costs, spacings, dr = list(map(as_power_law, equation.costs)), equation.spacings, equation.dr
    power, spread = costs[0].power, costs[0].spread
    gains = [
        dr / (power * cost.impact * dx**power) for cost, dx in zip(costs, spacings, strict=True)
    ]
    marched = rows.among(boundary.marched)
    diffusion = rows.held(equation.variance).ravel() / (2 * dr**2)
    advection = rows.held(equation.drift).ravel() / dr
    on_fwd, on_back = np.maximum(advection, 0) + diffusion, np.minimum(advection, 0) - diffusion
    constants = Constants(
        marched=marched,
        columns=rows.columns,
        upwind=equation.stencil is STENCILS["upwind"],
        threshold=spread * spacings[0] / dr,
        gain=gains[0],
        gain_ratio=gains[-1] / gains[0],
        exponent=1 / (power - 1),
        share=1 - 1 / power,
        floor=0.0 if boundary.scenario.model.headroom else -math.inf,
        starts=np.column_stack([marched, rows.neighbours()[marched]]) * rows.stride,
        weights=np.column_stack([diffusion, on_fwd, on_back, on_fwd - on_back])[marched],
        power_fit=fit_power(1 / (power - 1)),
    )
    return Setup(constants, compile_boundary(boundary, rows), rows.blank(rows.count + 1))
