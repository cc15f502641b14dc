"""The page's views. Each module has a TITLE, a QUESTION, its PANELS, `scrubbed` and `draw`.

`scrubbed(results, view)` gives the variable on the view's slider and its nodes.
`draw(results, view)` gives the Picture at the slider position in `view`.
"""

from dataclasses import replace
from types import ModuleType
from typing import Any

from layouts.figures.encoding import MOST_SHOWN, thinned
from layouts.view import View
from layouts.views import boundaries, compare, concavity, convergence, strategy, surfaces
from layouts.views.picture import Results, nearest
from solver.formats.notation import number

_MOST_POSITIONS = 31

VIEWS: dict[str, ModuleType] = {
    module.__name__.rpartition(".")[2]: module
    for module in (surfaces, concavity, boundaries, convergence, strategy, compare)
}


def scene(results: Results, view: View) -> dict[str, Any]:
    """The open view at its slider's position, ready for JSON."""
    name, values, index = _positions(results, view)
    slider = {
        "name": name,
        "values": [f"{value:.10g}" for value in values],
        "labels": [f"{name} = {number(value, 4)}" for value in values],
        "index": index,
    }
    return _frame(results, view) | {"slider": slider, "summary": _summary(results)}


def frames(results: Results, view: View) -> list[dict[str, Any]]:
    """The view at every position of its slider, so that the page can play it alone."""
    name, values, _ = _positions(results, view)
    fixed = getattr(VIEWS[view.view], "FIXED_PANELS", ())
    pictures = [_frame(results, replace(view, **{name: value})) for value in values]
    for picture in pictures:
        picture["panels"] = {k: v for k, v in picture["panels"].items() if k not in fixed}
    return pictures


def _positions(results: Results, view: View) -> tuple[str, list[Any], int]:
    name, nodes, default = VIEWS[view.view].scrubbed(results, view)
    current = nearest(nodes, getattr(view, name), default)
    kept = thinned(len(nodes), _MOST_POSITIONS, keep=[current]).tolist()
    return name, nodes[kept].tolist(), kept.index(current)


def _frame(results: Results, view: View) -> dict[str, Any]:
    picture = VIEWS[view.view].draw(results, view)
    panels = {name: drawn._asdict() for name, drawn in picture.panels.items()}
    return {"answer": picture.answer, "panels": panels}


def _summary(results: Results) -> str:
    solution = results.run.solution
    grid = solution.scenario.grid
    parts = [solution.source.capitalize(), f"{grid.nx} × {grid.nr} nodes"]
    if max(grid.nx, grid.nr) > MOST_SHOWN:
        parts[-1] += " (thinned to draw)"
    if solution.history:
        steps = solution.history.steps
        parts.append(f"{steps} step{'s' * (steps != 1)}")
    if solution.error_estimate is not None:
        parts.append(f"estimated error {number(solution.error_estimate, 1)}")
    return " · ".join(parts)
