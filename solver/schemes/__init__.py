"""The paper's explicit and implicit finite-difference schemes. Read them in this order:

equation      the coefficients on a grid, which are all that a scheme knows of the model
levels        what is marched: w at one time
explicit      the explicit scheme, in plain NumPy
implicit      the implicit scheme, likewise
boundary      the values on the edges of the window
time_loop     the one loop that takes the steps of every scheme
step_control  how long those steps are, and which of them are accepted
stability     the paper's conditions, before a run and after it
integrate/    whole runs, from the start values to a Solution
monitor/      what a run keeps and checks as it goes
simd/         both schemes compiled, which give the same numbers sooner
"""

from solver.schemes.integrate.replay import ReplayedStep, replay
from solver.schemes.integrate.solves import (
    solve_by_scheme,
    solve_in_step,
    solve_with_shorter_steps,
    warm_up,
    work_per_step,
)
from solver.schemes.monitor.residual import residual

__all__ = [
    "ReplayedStep",
    "replay",
    "residual",
    "solve_by_scheme",
    "solve_in_step",
    "solve_with_shorter_steps",
    "warm_up",
    "work_per_step",
]
