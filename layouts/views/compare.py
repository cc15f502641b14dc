"""This run beside a pinned one."""

import numpy as np

from layouts.figures import theme
from layouts.figures.field import Field, field_figure
from layouts.messages import PanelContent, ViewContent
from layouts.views.base.planes import ONE_TIME, PlaneOptions
from layouts.views.base.slices import line_chart, pinned_along
from layouts.views.base.spec import Panel, Results, Tasks, ViewSpec
from layouts.views.base.tasks import pinned_run, unavailable
from layouts.views.base.wording import after_divergence, change_list
from solver import Scenario
from solver.analysis.accuracy import Run, largest, without_rounding
from solver.analysis.windows import axes_of
from solver.formats.notation import number

PANELS = (
    Panel("both-x", "w along x", "This run and the pinned one, through the chosen point."),
    Panel("both-r", "w along r", "The same, in the other direction."),
    Panel(
        "difference", "Difference in w", "This run minus the pinned one. Click to move the slices."
    ),
    Panel("changes", "Changed parameters", "From the pinned value to the present one."),
)


def tasks(run: Run, view: PlaneOptions, pinned: Scenario | None) -> Tasks:
    return {"pinned": pinned_run(run, pinned) if pinned else "Pin a run, then move a slider."}


def draw(results: Results, view: PlaneOptions) -> ViewContent:
    if results.pinned is None:
        return unavailable(PANELS, results)
    solution, pinned = results.run.solution, results.pinned.solution.scenario
    cut = ONE_TIME.cut(results, view)
    lines = zip(PANELS, cut.names, strict=False)
    panels = {panel.id: line_chart(results, cut, along, "w") for panel, along in lines}
    changed = change_list(pinned, solution.scenario)
    panels["changes"] = PanelContent(None, "\n".join(changed) or "Nothing yet: move a slider.")

    before = pinned_along(results, cut, "w", *cut.names)
    if before is None or np.isnan(before).all():
        answer = f"The pinned run does not cover this window at {cut.where()}."
        return ViewContent(answer, panels | {"difference": PanelContent(None, answer)})
    w = solution.scenario.model.w_of(solution.log_loss[cut.index])
    difference = without_rounding(w - before, w)
    worst = largest(difference)
    answer = (
        f"At {cut.where()}, w differs by up to {number(difference[worst])}, at {cut.at(worst)}."
    )
    if not difference[worst]:
        answer = f"At {cut.where()}, w is the same in both runs."
    shown = Field(cut.plane, difference, "difference", theme.DIVERGING, centred=True)
    note, detail = _how_matched(pinned, solution.scenario)
    figure = field_figure(shown, True)
    panels["difference"] = PanelContent(figure, note, click=cut.names, detail=detail)
    return ViewContent(after_divergence(results.run, answer), panels)


def _how_matched(pinned: Scenario, current: Scenario) -> tuple[str, str]:
    """A panel's note and detail."""
    if pinned.assets != current.assets:
        return "At x₂ = 0", "The run with one asset is compared with the other at x₂ = 0."
    if all(map(np.array_equal, axes_of(pinned).values(), axes_of(current).values())):
        return "", ""
    detail = "The pinned run is interpolated to these nodes, and blank outside its window."
    return "Interpolated", detail


VIEW = ViewSpec(
    name="compare",
    title="Compare",
    panels=PANELS,
    draw=draw,
    options=PlaneOptions,
    tasks=tasks,
    tools=("axes", "x", "x2", "r"),
    sliders=ONE_TIME.sliders,
    hidden=ONE_TIME.hidden_with_boxes,
    chosen=ONE_TIME.chosen,
    listed=lambda run, pinned: pinned is not None,
)
