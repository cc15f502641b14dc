"""The equation in shifted revenue y = r − S(t, x), discretised in x and y.

S is the least cost for exponential utility with the largest risk aversion Ā. It is marched as
S = B + g beside ψ = ψ₀(y) + h, both from g = h = 0. With a = −ψ_y,

    S_t = ½Āσ²x² − bx − f*(S_x)
    h_t = ½σ²x² (ψ_yy + a² − Āa) − a [f*(S_x + h_x/a) − f*(S_x)]

With two assets each independent portfolio has an x axis and an S of its own. The shift is their
sum, and h_t is the sum of the right side over both.

The state is one vector: g on the nodes of each axis, then h in rows that run along y.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.utility import Utility
from solver.precise.mesh import Mesh, PositionNodes
from solver.precise.mesh.stencils import Indices, upwind_slopes

GHOSTS = 4  # nodes beyond each end of a row, which its differences reach


class Coefficients(NamedTuple):
    """The numbers of one portfolio, for compiled code."""

    variance: float  # σ²
    drift: float
    impact: float
    power: float
    spread: float
    least_aversion: float
    most_aversion: float
    reach: float


class PortfolioAxis(NamedTuple):
    """One portfolio's part of the equation."""

    terms: Coefficients
    x: Array
    # No optimal trade leads out of this range of x. Ruling such trades out means that the edges
    # need no data, and that noise cannot turn their one-sided slopes downwind.
    least_held: float
    most_held: float
    first: Indices  # this and the next two are the `Slopes` of its nodes
    leftward: Array
    rightward: Array
    start: int  # where its g begins in the state
    stride: int  # rows of h from one of its nodes to the next
    singular: Array  # working space for B, B_t and B_x
    shift: Array  # working space for the two slopes of S, its f*, and ½σ²x²


class ShiftedEquation(NamedTuple):
    axes: tuple[
        PortfolioAxis, PortfolioAxis
    ]  # with one asset, the same twice: one compilation serves both
    assets: int
    start: int  # where h begins in the state
    rows: int
    columns: Array  # on the y nodes: −ψ₀′, ψ₀″, nodes per unit of y, and y_kk/y_k
    scratch: Array


def discretise(utility: Utility, mesh: Mesh) -> ShiftedEquation:
    """The coefficients on a mesh. `simd/derivative.py` evaluates the equation from them."""
    revenues, sizes = mesh.revenues, [len(axis.x) for axis in mesh.positions]
    columns = [*revenues.derivatives(utility), revenues.density, revenues.stretch]
    axes = [
        _axis(nodes, start=sum(sizes[:n]), stride=math.prod(sizes[n + 1 :]))
        for n, nodes in enumerate(mesh.positions)
    ]
    return ShiftedEquation(
        (axes[0], axes[-1]),
        assets=len(axes),
        start=sum(sizes),
        rows=math.prod(sizes) if revenues.count else 0,
        columns=np.array(columns),
        scratch=np.zeros((6, revenues.count + 2 * GHOSTS)),
    )


def _axis(nodes: PositionNodes, start: int, stride: int) -> PortfolioAxis:
    portfolio, x, reach = nodes
    cost, drift = portfolio.cost, portfolio.drift
    least, most = portfolio.utility.aversion_limits
    favoured = math.copysign(reach, drift)
    return PortfolioAxis(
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
