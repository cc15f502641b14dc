"""What either kernel is given to run on."""

from typing import NamedTuple

from solver.arrays import Array
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.simd.edge_values import EdgeNodes, compile_boundary
from solver.schemes.simd.newton import WORK_ROWS
from solver.schemes.simd.rows import Rows, Stencil, make_stencil


class Setup(NamedTuple):
    stencil: Stencil
    edges: EdgeNodes
    room: Array  # to work in: as large as a level, and after that Newton's rows


def set_up(equation: Equation, boundary: BoundaryCondition, rows: Rows) -> Setup:
    stencil, edges = make_stencil(equation, boundary, rows), compile_boundary(boundary, rows)
    return Setup(stencil, edges, rows.blank(rows.count + WORK_ROWS))
