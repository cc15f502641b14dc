"""Whether the scheme converges, on two pages: what finer grids do, and what the theorem says."""

from types import ModuleType

from layouts.messages import Texts
from layouts.views.base.planes import ONE_TIME
from layouts.views.base.spec import Results, ViewSpec
from layouts.views.convergence import refinement, theorem
from layouts.views.convergence.options import ConvergenceOptions

_PAGES = {"refinement": refinement, "theorem": theorem}


def _page_name(view: ConvergenceOptions) -> str:
    """The page that has the enlarged or embedded panel, or else the chosen one."""
    first = view.focus.partition(",")[0]
    owners = (name for name, page in _PAGES.items() if first in (p.id for p in page.PANELS))
    return next(owners, view.view_page)


def _page(view: ConvergenceOptions) -> ModuleType:
    return _PAGES[_page_name(view)]


def hidden(results: Results, view: ConvergenceOptions) -> list[str]:
    if _page(view) is theorem:
        return [*ONE_TIME.hidden_with_boxes(results, view), "refine", "plots"]
    return [*ONE_TIME.hidden(results, view), "x", "x2", "r"]


def chosen(results: Results, view: ConvergenceOptions) -> Texts:
    name = _page_name(view)
    return ONE_TIME.chosen(results, view) | ({} if name == view.view_page else {"view_page": name})


VIEW = ViewSpec(
    name="convergence",
    title="Convergence",
    panels=(*refinement.PANELS, *theorem.PANELS),
    draw=lambda results, view: _page(view).draw(results, view),
    options=ConvergenceOptions,
    tasks=lambda run, view, pinned: _page(view).tasks(run, view),
    tools=("view_page", "refine", "axes", "plots"),
    more_tools=("x", "x2", "r"),
    task_kinds=(refinement.STUDY, theorem.STUDY),
    sliders=lambda results, view: _page(view).sliders(results, view),
    hidden=hidden,
    chosen=chosen,
)
