"""The page's views. docs/architecture.md shows how to add one."""

from importlib import import_module

from layouts.views.base.spec import ViewSpec
from solver.model.parameter import by_name

# The modules of this package that define a VIEW, in the order of their tabs.
_MODULES = (
    "surfaces",
    "concavity",
    "boundaries",
    "convergence",
    "strategy",
    "compare",
    "instability",
    "paper",
)

_SPECS = [import_module(f"{__name__}.{module}").VIEW for module in _MODULES]
VIEWS: dict[str, ViewSpec] = by_name("view", ((spec.name, spec) for spec in _SPECS))
