"""The paper's explicit and implicit finite-difference schemes."""

from solver.schemes.replay import ReplayedStep, replay
from solver.schemes.residual import residual
from solver.schemes.runs import (
    solve_by_scheme,
    solve_in_step,
    solve_with_shorter_steps,
    warm_up,
)

__all__ = [
    "ReplayedStep",
    "replay",
    "residual",
    "solve_by_scheme",
    "solve_in_step",
    "solve_with_shorter_steps",
    "warm_up",
]
