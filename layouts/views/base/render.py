"""A view as the page is sent it: its picture, with its sliders and tabs."""

from dataclasses import replace

from msgspec.structs import asdict

from layouts.figures.encoding import MOST_SHOWN, thinned
from layouts.figures.field import SYMBOLS
from layouts.messages import Slider, ViewReply
from layouts.views import VIEWS
from layouts.views.base.spec import FrameSlider, Options, Results
from layouts.views.base.tasks import nearest
from solver import Scenario, Solution
from solver.analysis.accuracy import Run
from solver.formats.notation import number

_MOST_POSITIONS = 31


def view_for(run: Run, view: Options) -> Options:
    """The view to show. Unless one was named, a view may take over for a run like this."""
    if "view" in view.named:
        return view
    return replace(view, view=next((n for n, v in VIEWS.items() if v.takes_over(run)), view.view))


def render_view(results: Results, view: Options, pinned: Scenario | None = None) -> ViewReply:
    declared = VIEWS[view.view]
    return ViewReply(
        **asdict(declared.draw(results, view)),
        view=view.view,
        sliders=[_slider(scrub, view) for scrub in declared.sliders(results, view)],
        summary=_summary(results.run.solution),
        tabs=[
            name
            for name, other in VIEWS.items()
            if other is declared or other.listed is None or other.listed(results.run, pinned)
        ],
        hidden=list(declared.hidden(results, view)),
        chosen=declared.chosen(results, view),
    )


def _positions(scrub: FrameSlider, view: Options) -> tuple[list[int], int]:
    """The nodes that the slider stops at, and the one that it is on."""
    current = nearest(scrub.nodes, getattr(view, scrub.name), scrub.default)
    return thinned(len(scrub.nodes), _MOST_POSITIONS, keep=[current]).tolist(), current


def _slider(scrub: FrameSlider, view: Options) -> Slider:
    kept, current = _positions(scrub, view)
    symbol = SYMBOLS.get(scrub.name, scrub.name)
    return Slider(
        name=scrub.name,
        values=[f"{scrub.nodes[n]:.10g}" for n in kept],
        labels=[
            scrub.labels[n] if scrub.labels else f"{symbol} = {number(scrub.nodes[n], 4)}"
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
