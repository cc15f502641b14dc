"""The error of w on a plane, and the sentence that says how large it is."""

import math

import numpy as np

from layouts.figures import theme
from layouts.figures.field import Field, field_figure
from layouts.messages import PanelContent
from layouts.views.base.planes import Cut
from layouts.views.base.wording import against, percent, share_of
from solver import Solution
from solver.analysis.accuracy import (
    Errors,
    Truth,
    is_rounding,
    largest,
    measure_errors,
    pointwise_error,
)
from solver.analysis.cost_accuracy import INACCURATE, CostAccuracy
from solver.arrays import Mask
from solver.formats.notation import amount, number

_NAMES = {"signed": "error", "absolute": "|error|", "relative": "error in %"}
_LEAST_STATED = 1e-5  # of the cost: smaller shares tell a reader no more


def error_surface(
    solution: Solution, truth: Truth, cut: Cut, accuracy: CostAccuracy | None, kind: str, flat: bool
) -> PanelContent:
    """The error's panel. Its remark counts every node of the plane, even if fewer are drawn."""
    true, index = truth.solution, cut.index
    if "t" not in cut.names:
        frame = slice(index[0], index[0] + 1)
        solution, true, index = solution.frames(frame), true.frames(frame), (0, *index[1:])
    errors, w, true_w = measure_errors(solution, true)[index], solution.w[index], true.w[index]
    worst = errors.largest()

    relative, signed = kind == "relative", kind == "signed"
    error = pointwise_error(w, true_w, kind) * (100 if relative else 1)
    i, k = largest(error)
    marks = np.zeros(error.shape, dtype=bool)
    marks[i, k] = True
    size = f"{number(error[i, k], 4)}%" if relative else str(worst)
    brief = f"◆ Largest: {'−' * bool(error[i, k] < 0)}{size}"
    notes = [f"{brief} at {cut.at((i, k))}."]
    if worst.unknown:
        at_most = number(worst.at_most, 2)
        brief = f"At most {at_most}"
        notes = [f"The error is unknown, but at most {at_most}: this may be the reference's own."]
    elif (hidden := _hidden_by_uncertainty(errors)).any():
        notes.append(f"It is unknown at {share_of(hidden)} of the nodes.")
    if accuracy and accuracy.known:
        notes.append(_worst_cost(cut, accuracy, (i, k)))
    notes.append(f"Against {against(true)}.")
    if relative and true_w.min() <= 0 <= true_w.max():
        notes.append("The true w passes through 0, which leaves spikes or holes.")
    guides = {}
    if truth.bounds:
        lower, upper = (bound[cut.index] for bound in truth.bounds)
        least, most = (w - upper)[:, k], (w - lower)[:, k]
        notes.append(
            f"The rigorous bracket puts the signed error there between {number(least[i], 4)} "
            f"and {number(most[i], 4)}."
        )
        if signed:
            guides = {"bracket: least": (k, least), "most": (k, most)}
    shown = Field(
        cut.plane,
        np.where(is_rounding(w - true_w, w), 0 * error, error),
        _NAMES[kind],
        theme.DIVERGING if signed else theme.HEAT,
        centred=signed,
        marks=marks,
        mark_name="largest",
        guides=guides,
    )
    return PanelContent(field_figure(shown, flat), brief, detail=" ".join(notes))


def accuracy_sentence(cut: Cut, accuracy: CostAccuracy | None) -> str:
    if accuracy is None:
        return f"At {cut.where()} there is no cost to measure the error against."
    noun, where = _noun(accuracy), cut.where()
    if accuracy.inaccurate:
        when = cut.describe({"t": accuracy.node["t"]})
        return f"Not accurate: {percent(accuracy.share)} off the true {noun} at {when}."
    if "t" in cut.names:
        where = f"all times, for {where}"
    if accuracy.at_most < INACCURATE:
        return f"Within {percent(_rounded_up(accuracy.at_most))} of the true {noun} at {where}."
    at_most = percent(_rounded_up(accuracy.at_most))
    return f"The accuracy is unknown: the reference leaves room for {at_most} of the {noun}."


def _noun(accuracy: CostAccuracy) -> str:
    return "cost" if accuracy.largest_cost > 0 else "gain"


def _rounded_up(share: float) -> float:
    """The share, rounded up to one digit."""
    share = max(share, _LEAST_STATED)
    unit = 10.0 ** math.floor(math.log10(share))
    return math.ceil(share / unit - 1e-9) * unit


def _hidden_by_uncertainty(errors: Errors) -> Mask:
    return errors.unknown & (errors.uncertainty > np.abs(errors.signed).max() / 10)


def _worst_cost(cut: Cut, accuracy: CostAccuracy, marked: tuple[int, int]) -> str:
    node = tuple(accuracy.node[name] for name in cut.names)
    place = "There" if node == marked else f"At {cut.at(node)}"
    digits = min(max(2 - math.floor(math.log10(accuracy.share)), 3), 10)
    cost, true, most = (
        amount(value * np.sign(accuracy.largest_cost), digits)
        for value in (accuracy.cost, accuracy.true_cost, accuracy.largest_cost)
    )
    scale = "" if true == most else f"; the largest at that time is {most}"
    return f"{place} the {_noun(accuracy)} is {cost}, and truly {true}{scale}."
