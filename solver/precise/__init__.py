"""The precise method: high-order differences in shifted revenue, refined to a tolerance."""

from solver.precise.refinement import solve_precise

__all__ = ["solve_precise"]
