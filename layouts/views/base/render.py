"""Drawing the open view, and adding its sliders, tools and tabs for the page."""

from dataclasses import replace

from msgspec.structs import asdict

from layouts.figures.encoding import MOST_SHOWN, thinned
from layouts.figures.field import SYMBOLS
from layouts.messages import Slider, ViewReply
from layouts.views import VIEWS
from layouts.views.base.solutions import shows_only_truth
from layouts.views.base.spec import FrameSlider, Options, Results
from layouts.views.base.tasks import nearest
from solver import Scenario, Solution
from solver.analysis.accuracy import Run
from solver.formats.notation import number

_MOST_POSITIONS = 31


def view_for(run: Run, view: Options) -> Options:
    """The view to show: the one that was chosen, or else one that takes over for such a run."""
    if "view" in view.named or shows_only_truth(view):
        return view
    other = next((name for name, each in VIEWS.items() if each.takes_over(run)), None)
    return replace(view, view=other) if other else view


def render_view(results: Results, view: Options, pinned: Scenario | None = None) -> ViewReply:
    declared = VIEWS[view.view]
    return ViewReply(
        **asdict(declared.draw(results, view)),
        view=view.view,
        sliders=[_slider(spec, view) for spec in declared.sliders(results, view)],
        summary=_summary(results.run.solution),
        tabs=[
            name
            for name, other in VIEWS.items()
            if other is declared or other.listed is None or other.listed(results.run, pinned)
        ],
        hidden=list(declared.hidden(results, view)),
        chosen=declared.chosen(results, view),
    )


def _positions(spec: FrameSlider, view: Options) -> tuple[list[int], int]:
    """The indices of the nodes that the slider stops at, and of the current one."""
    current = nearest(spec.nodes, getattr(view, spec.name), spec.default)
    return thinned(len(spec.nodes), _MOST_POSITIONS, keep=[current]).tolist(), current


def _slider(spec: FrameSlider, view: Options) -> Slider:
    kept, current = _positions(spec, view)
    symbol = SYMBOLS.get(spec.name, spec.name)
    return Slider(
        name=spec.name,
        values=[f"{spec.nodes[n]:.10g}" for n in kept],
        labels=[
            spec.labels[n] if spec.labels else f"{symbol} = {number(spec.nodes[n], 4)}"
            for n in kept
        ],
        index=kept.index(current),
    )


def _summary(solution: Solution) -> str:
    counts = solution.log_loss.shape[1:]
    parts = [solution.source.capitalize(), f"{' × '.join(map(str, counts))} nodes"]
    if max(counts) > MOST_SHOWN:
        parts[-1] += " (thinned to draw)"
    if solution.history:
        steps = solution.history.steps
        parts.append(f"{steps} step{'s' * (steps != 1)}")
    if solution.error_estimate is not None:
        parts.append(f"estimated error of ψ {number(solution.error_estimate, 1)}")
    return " · ".join(parts)
