"""The page's views. To add one, write a module with a ViewSpec and list it here."""

from layouts.views import (
    boundaries,
    compare,
    concavity,
    convergence,
    instability,
    paper,
    strategy,
    surfaces,
)
from layouts.views.base.spec import ViewSpec
from solver.model.parameter import by_name

_MODULES = (surfaces, concavity, boundaries, convergence, strategy, compare, instability, paper)

VIEWS: dict[str, ViewSpec] = by_name("view", ((each.VIEW.name, each.VIEW) for each in _MODULES))
