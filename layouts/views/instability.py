"""A run that diverges, step by step: the sawtooth, its growth, and a line through it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import chart, curve, logarithmic, titled
from layouts.figures.field import SYMBOLS, Field, Plane, axis, field_figure, hover_texts, spelled
from layouts.messages import PanelContent, ViewContent
from layouts.views.base.solutions import offer_truth
from layouts.views.base.spec import (
    FrameSlider,
    Options,
    Panel,
    Results,
    Task,
    TaskKind,
    Tasks,
    ViewSpec,
    optional,
)
from layouts.views.base.tasks import nearest, unavailable
from solver import Scenario
from solver.analysis.accuracy import Run
from solver.analysis.blow_up import BlowUp, trace_blow_up
from solver.arrays import Array
from solver.formats.notation import number

PANELS = (
    Panel(
        "sawtooth",
        "w has diverged",
        "Each step overshoots, and the next overshoots back further. Press ▶ to replay it.",
        large=True,
    ),
    Panel("growth", "Height of the sawtooth", "On a log scale, steady growth is a straight line."),
    Panel("teeth", "w along a line", "The line through the marked node. Every dot is a node."),
)
STUDY = TaskKind(
    "instability",
    "Replaying the last steps",
    lambda task, report: trace_blow_up(task.scenario, report),
    previewed=True,
)
_MARK = "first node to fail"
_ROUNDING = 1e-9


@dataclass(frozen=True)
class InstabilityOptions(Options):
    rewind: float | None = optional("Rewind", "Steps before the last picture.", "0", least=0)


def tasks(run: Run, view: InstabilityOptions, pinned: Scenario | None) -> Tasks:
    if not run.blew_up:
        return {"study": "Nothing blows up here. With the explicit scheme, drag Δt past its mark."}
    return {"study": Task(STUDY, run.solution.scenario)}


def sliders(results: Results, view: InstabilityOptions) -> list[FrameSlider]:
    study: BlowUp | None = results.study
    if study is None:
        return []
    labels = [f"step {step:.0f}" for step in study.steps]
    return [FrameSlider("rewind", study.steps[-1] - study.steps, labels=labels)]


def draw(results: Results, view: InstabilityOptions) -> ViewContent:
    study: BlowUp | None = results.study
    if study is None:
        return unavailable(PANELS, results)
    frame = nearest(study.steps[-1] - study.steps, view.rewind)
    low, high = _limits(study)
    true_w = np.where(np.isfinite(study.w[frame]), study.w[frame], np.nan)
    w = np.clip(true_w, low, high)
    notes = ["Spikes are cut off."] * bool(((true_w < low) | (true_w > high)).any())
    notes += ["Holes are where w is no longer a number."] * bool(np.isnan(w).any())
    if w.shape != (shape := results.run.solution.scenario.shape)[:1] + shape[-1:]:
        notes.append("Every node near the mark is drawn, and fewer elsewhere.")
    surface, brief = _surface(study, w, true_w, view.plots == "map"), "Drawn in part" * bool(notes)
    panels = {
        "sawtooth": PanelContent(surface, brief, detail=" ".join(notes)),
        "growth": _growth(study, frame),
        "teeth": _line(study, w, true_w),
    }
    return ViewContent(_answer(study, frame), panels, offer_truth(view), alarm=True)


def _limits(study: BlowUp) -> tuple[float, float]:
    """Where spikes are cut off, since one step can make them 10²⁰ times as tall as the rest."""
    smooth = study.w[0]
    return smooth.min() - study.height, smooth.max() + study.height


def _surface(study: BlowUp, w: Array, true_w: Array, flat: bool) -> theme.Figure:
    marks = np.zeros(w.shape, dtype=bool)
    marks[study.node] = True
    plane = Plane(list(study.axes), *study.axes.values())
    shown = Field(plane, w, "w", theme.VIRIDIS, marks=marks, mark_name=_MARK)
    figure = field_figure(shown, flat)
    if not np.array_equal(w, true_w, equal_nan=True):
        first = SYMBOLS[plane.names[0]]
        hover = f"{first} = %{{x:.4g}}<br>r = %{{y:.4g}}<br>w = %{{text}}<extra></extra>"
        figure["data"][0] |= {"text": hover_texts(true_w, flat), "hovertemplate": hover}
    return figure


def _growth(study: BlowUp, frame: int) -> PanelContent:
    # A smooth start's teeth are rounding errors, which would flatten the rest of the curve.
    teeth = np.where(study.teeth > _ROUNDING * study.height, study.teeth, np.nan)
    if np.isnan(teeth).all():
        return PanelContent(None, "There is no sawtooth: w runs away as a whole.")
    marker = {"size": 12, "color": theme.VERMILION}
    dot: Any = {"mode": "markers", "marker": marker, "showlegend": False, "cliponaxis": False}
    ends = study.steps[[0, -1]]
    data = [
        curve(study.steps, teeth, "tallest tooth", theme.BLUE, mode="lines+markers"),
        curve(ends, [study.height] * 2, "the surface", theme.GREY, "dot"),
        curve(study.steps[[frame]], teeth[[frame]], "now", theme.VERMILION, **dot),
    ]
    steps = titled("step", **({"dtick": 1} if np.ptp(ends) < 8 else {}))
    return PanelContent(chart(data, steps, logarithmic("height")))


def _line(study: BlowUp, w: Array, true_w: Array) -> PanelContent:
    i, k = study.node
    line, at = (np.s_[i, :], k) if study.along == "r" else (np.s_[:, k], i)
    nodes = study.axes[study.along]
    hover: Any = {"text": spelled(true_w[line]), "hovertemplate": "%{x:.4g}, w = %{text}"}
    marker = {"size": 11, "color": theme.VERMILION, "symbol": "diamond"}
    dot: Any = {"mode": "markers", "marker": marker}
    data = [
        curve(nodes, study.w[0][line], f"step {study.steps[0]:.0f}", theme.GREY, "dot"),
        curve(nodes, w[line], "now", theme.BLUE, mode="lines+markers", marker={"size": 5}, **hover),
        curve(nodes[[at]], w[line][[at]], _MARK, theme.VERMILION, **dot, hoverinfo="skip"),
    ]
    data[-1] |= {"hovertemplate": None, "showlegend": False}
    title = f"w along {SYMBOLS[study.along]}"
    return PanelContent(chart(data, axis(study.along), titled("w")), title=title)


def _answer(study: BlowUp, frame: int) -> str:
    step, share = study.steps[frame], study.teeth[frame] / study.height
    place = ", ".join(
        f"{SYMBOLS[n]}\xa0=\xa0{number(value, 4)}" for n, value in study.place.items()
    )
    size = f"the sawtooth is {number(share, 2)} times as tall as the surface"
    return (
        f"Diverged on step {study.failed}, first at {place}. On step {step:.0f} "
        f"(t\xa0=\xa0{number(study.t[frame], 4)}) {size if share else 'there is no sawtooth'}."
    )


VIEW = ViewSpec(
    name="instability",
    title="Blow-up",
    panels=PANELS,
    draw=draw,
    options=InstabilityOptions,
    tools=("plots",),
    task_kinds=(STUDY,),
    tasks=tasks,
    sliders=sliders,
    listed=lambda run, pinned: run.blew_up,
    takes_over=lambda run: run.blew_up,
)
