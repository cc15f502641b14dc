"""This run beside a pinned one."""

import numpy as np

from layouts.figures import theme
from layouts.figures.field import Field, Plane, field_figure
from layouts.messages import Drawn, Picture
from layouts.views.declaration import (
    Declaration,
    Needs,
    Options,
    Panel,
    Results,
)
from layouts.views.picture import nearest, pinned_run, unavailable
from layouts.views.slices import Point, cut, pinned_frame
from solver import Scenario
from solver.analysis.accuracy import Run, largest
from solver.analysis.comparison import changes, resample
from solver.formats.notation import number
from solver.formats.typed import write_value
from solver.model.scenario import PARAMETERS

PANELS = (
    Panel("both-x", "w along x", "This run and the pinned one, through the chosen point."),
    Panel("both-r", "w along r", "The same, in the other direction. Lower is better."),
    Panel(
        "difference", "Difference in w", "This run minus the pinned one. Click to move the slices."
    ),
    Panel("changes", "Changed parameters", "From the pinned value to the present one."),
)


def needs(run: Run, view: Options, pinned: Scenario | None) -> Needs:
    return {"pinned": pinned_run(run, pinned) if pinned else "Pin a run, then move a slider."}


def draw(results: Results, view: Options) -> Picture:
    if results.pinned is None:
        return unavailable(PANELS, results)
    solution = results.run.solution
    x, r = solution.x, solution.r
    frame = nearest(solution.t, view.t)
    point = Point(frame, nearest(x, view.x, 3 * (len(x) - 1) // 4), nearest(r, view.r, len(r) // 2))
    changed = _change_list(results.pinned.solution.scenario, solution.scenario)
    panels = {f"both-{along}": cut(results, point, along, "w") for along in "xr"}
    panels["changes"] = Drawn(None, "\n".join(changed) or "Nothing yet: move a slider.")

    when = f"t = {number(solution.t[frame], 4)}"
    answer = f"The pinned run does not cover this window at {when}."
    panels["difference"] = Drawn(None, answer)
    if match := pinned_frame(results, frame):
        pinned, its_frame = match
        difference = solution.w[frame] - resample(pinned, pinned.w[its_frame], x, r)
        if np.isfinite(difference).any():
            i, k = largest(difference)
            answer = (
                f"At {when}, w differs by up to {number(difference[i, k])}, "
                f"at x = {number(x[i])}, r = {number(r[k])}."
            )
            shown = Field(
                Plane("xr", x, r), difference, "difference", theme.DIVERGING, centred=True
            )
            same_nodes = np.array_equal(pinned.x, x) and np.array_equal(pinned.r, r)
            note = "The pinned run is interpolated to these nodes, and blank outside its window."
            panels["difference"] = Drawn(
                field_figure(shown, True), "" if same_nodes else note, click=("x", "r")
            )
    return Picture(answer, panels)


def _change_list(pinned: Scenario, current: Scenario) -> list[str]:
    lines = []
    for name, values in changes(pinned, current).items():
        parameter = PARAMETERS[name]
        before, after = (write_value(v) or parameter.when_omitted or "unused" for v in values)
        lines.append(f"{parameter.label} {parameter.symbol}".strip() + f": {before} → {after}")
    return lines


VIEW = Declaration(
    name="compare",
    title="Compare",
    question="What changed since the pinned run?",
    panels=PANELS,
    draw=draw,
    needs=needs,
    tools=("x", "r"),
    listed=lambda run, pinned: pinned is not None,
)
