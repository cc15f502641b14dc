"""The precise method: high-order differences in shifted revenue, refined to a tolerance."""

from solver.precise.method import PRECISE_METHOD, solve_precise

__all__ = ["PRECISE_METHOD", "solve_precise"]
