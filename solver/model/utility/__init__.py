"""Utilities of final revenue, all handled through the log loss ψ₀(r) = log(sup u − u(r))."""

from solver.model.parameter import by_name
from solver.model.utility.base import Utility
from solver.model.utility.curve import Curve
from solver.model.utility.formulas import Exponential, Mixture
from solver.model.utility.transition import Transition

__all__ = ["UTILITIES", "Curve", "Exponential", "Mixture", "Transition", "Utility"]

UTILITIES: dict[str, type[Utility]] = by_name(
    "utility", ((utility.kind, utility) for utility in (Exponential, Mixture, Transition, Curve))
)
