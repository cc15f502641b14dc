"""The error of w on a plane, and the sentence that says how large it is."""

import numpy as np

from layouts.figures import theme
from layouts.figures.field import Field, field_figure
from layouts.messages import Drawn
from layouts.views.planes import Cut
from layouts.views.wording import against, share_of
from solver import Solution
from solver.analysis.accuracy import (
    Errors,
    Truth,
    largest,
    measure_errors,
    pointwise_error,
    uncertainty_of,
)
from solver.analysis.revenue import CostError, cost_error
from solver.formats.notation import number

_NAMES = {"signed": "error", "absolute": "|error|", "relative": "error in %"}
_INACCURATE = 0.1  # of the cost


def error_surface(
    solution: Solution, truth: Truth, cut: Cut, kind: str, flat: bool
) -> tuple[Drawn, str]:
    """The panel and the headline. Both come from every node of the plane."""
    true, index = truth.solution, cut.index
    if "t" not in cut.names:
        frame = slice(index[0], index[0] + 1)
        solution, true, index = solution.frames(frame), true.frames(frame), (0, *index[1:])
    errors = measure_errors(solution, true)[index]
    model = solution.scenario.model
    cost = cost_error(
        model.utility,
        cut.coordinates()["r"],
        solution.log_loss[index],
        true.log_loss[index],
        uncertainty_of(true, "log_loss")[index],
    )
    w, true_w = (model.w_of(each.log_loss[index]) for each in (solution, true))

    relative, signed = kind == "relative", kind == "signed"
    error = pointwise_error(w, true_w, kind) * (100 if relative else 1)
    i, k = largest(error)
    marks = np.zeros(error.shape, dtype=bool)
    marks[i, k] = True
    size = f"{number(error[i, k], 4)}%" if relative else number(error[i, k])
    notes = [f"Largest: {size} at {cut.at((i, k))}.", f"Against {against(true)}."]
    if errors.largest().unknown:
        notes[0] = "The error is unknown: this may be the reference's own."
    elif (
        doubtful := errors.unknown & (errors.uncertainty > np.abs(errors.signed).max() / 10)
    ).any():
        notes.append(f"It is unknown at {share_of(doubtful)} of the nodes.")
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
        error,
        _NAMES[kind],
        theme.DIVERGING if signed else theme.HEAT,
        centred=signed,
        marks=marks,
        mark_name="largest",
        guides=guides,
    )
    return Drawn(field_figure(shown, flat), " ".join(notes)), _headline(cut, errors, cost)


def _headline(cut: Cut, errors: Errors, cost: CostError) -> str:
    worst = errors.largest()
    if worst.unknown:
        return (
            f"At {cut.where()}, the error of w is unknown, but at most {number(worst.at_most, 2)}: "
            f"the reference may itself be off by {number(worst.uncertainty, 1)}."
        )
    first = f"At {cut.where()}, the computed w is off by at most {worst}"
    if cost.unknown:
        return f"{first}."
    in_revenue = f"{first}, and the revenue by {number(cost.size)}"
    if cost.share is None:
        return f"{in_revenue}."
    noun = "cost" if cost.true_cost > 0 else "gain"
    share = f"{in_revenue}: {number(100 * cost.share, 2)}% of the {noun} at {cut.at(cost.index)}."
    return share if cost.share < _INACCURATE else f"Not accurate. {share}"
