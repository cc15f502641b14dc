"""Phrases that several views use."""

from solver import Solution
from solver.formats.notation import number


def against(truth: Solution) -> str:
    """Names a reference and its accuracy."""
    accuracy = number(truth.error_estimate or 0.0, 1)
    if truth.source == "closed form":
        return "the closed form, exact to rounding"
    if not truth.converged:
        return f"the {truth.source}, which missed its tolerance and may be off by {accuracy}"
    return f"the {truth.source}, good to {accuracy}"
