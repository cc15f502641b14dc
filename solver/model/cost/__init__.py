"""The cost f(ξ) of selling fast. A cost is one class, with f, its conjugate f* and (f*)′."""

from solver.model.cost.base import ConvexCost
from solver.model.cost.curve import CurveCost
from solver.model.cost.power_law import Cost

__all__ = ["COSTS", "ConvexCost", "Cost", "CurveCost"]

# A scenario has the power law, `Cost`, unless it sets the first parameter of one of the others.
COSTS: tuple[type[ConvexCost], ...] = (Cost, CurveCost)
