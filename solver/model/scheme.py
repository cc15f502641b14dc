"""The choice of numerical method."""

from dataclasses import dataclass

from solver.model.parameter import Section, declare
from solver.model.stencil import STENCILS


@dataclass(frozen=True)
class Scheme(Section):
    """`boundary` and `stencil` apply to the paper's schemes, `tolerance` to the precise method."""

    path = "scheme"

    method: str = declare(
        label="Method",
        help="The paper's two schemes, or a high-order method.",
        default="explicit",
        choices=("explicit", "implicit", "precise"),
    )
    boundary: str = declare(
        label="Boundary",
        help="On the edges, open lets values out; paper imposes ũ; reference imposes the truth.",
        default="open",
        choices=("open", "paper", "reference"),
    )
    stencil: str = declare(
        label="Stencil",
        help="Upwind stays monotone when w is steep in r.",
        default="paper",
        choices=tuple(STENCILS),
        rare=True,
    )
    tolerance: float = declare(
        label="Tolerance",
        symbol="tol",
        help="The error in ψ that the precise method aims for.",
        default=1e-6,
        least=1e-12,
        most=0.1,
        stops=(1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3),
        rare=True,
    )
