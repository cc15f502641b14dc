"""The precise method: high-order differences in shifted revenue, refined to a tolerance.

equation      the equation that it solves, and its coefficients on a mesh
mesh/         the nodes, which follow from the model's own scales, and the stencils on them
integration/  one run on one mesh, read out on the user's nodes
refinement/   the runs on ever finer meshes, and the error that they show
simd/         the compiled time derivative, time steps and resampling
"""

from solver.precise.refinement.method import PRECISE_METHOD, solve_precise

__all__ = ["PRECISE_METHOD", "solve_precise"]
