"""The options of Convergence."""

from dataclasses import dataclass

from layouts.views.base.planes import PlaneOptions
from layouts.views.base.spec import choice


@dataclass(frozen=True)
class ConvergenceOptions(PlaneOptions):
    view_page: str = choice("Page", {"refinement": "Refinement", "theorem": "Theorem"})
    refine: str = choice("Refine", {"all": "Refine all", "x": "Δx", "r": "Δr", "t": "Δt"})
