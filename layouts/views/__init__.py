"""The page's views. To add one, write a module with a Declaration and list it here."""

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
from layouts.views.declaration import Declaration

_MODULES = (surfaces, concavity, boundaries, convergence, strategy, compare, instability, paper)

VIEWS: dict[str, Declaration] = {module.VIEW.name: module.VIEW for module in _MODULES}
