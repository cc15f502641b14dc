"""Phrases and fixes that several views use."""

from collections.abc import Mapping

import numpy as np

from layouts.figures.field import SYMBOLS
from layouts.messages import Fix
from solver import Scenario, Solution
from solver.analysis.accuracy import LargestError, Run
from solver.analysis.comparison import changes
from solver.analysis.floors import Cause
from solver.analysis.revenue import Misfit
from solver.arrays import Mask
from solver.formats.notation import number, write_value
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import Value
from solver.references import has_closed_form


def against(truth: Solution) -> str:
    """The reference's name and accuracy, as the end of a sentence."""
    accuracy = number(truth.error_estimate or 0.0, 1)
    if has_closed_form(truth.scenario.model):
        return f"the {truth.source}, exact to rounding"
    if not truth.converged:
        return f"the {truth.source}, which missed its tolerance and may be off by {accuracy}"
    return f"the {truth.source}, good to {accuracy}"


def with_uncertainty(error: float, uncertainty: float) -> str:
    """An error as text, with the reference's uncertainty where that matters."""
    return str(LargestError(error, uncertainty, (), error + uncertainty))


def percent(share: float) -> str:
    return f"{number(100 * share, 2)}%"


def share_of(nodes: Mask) -> str:
    """A percentage that is 0 or 100 only when it is exactly so."""
    exact = nodes.all() or not nodes.any()
    return f"{nodes.mean() if exact else np.clip(nodes.mean(), 0.01, 0.99):.0%}"


def after_divergence(run: Run, sentence: str) -> str:
    """The sentence about a frame, after a warning if the run diverged later."""
    if not run.failure:
        return sentence
    times = run.solution.t
    diverged = f"The run diverged just after t = {number(times[-1], 4)}"
    if len(times) == 1:
        return f"{diverged}, so these are only its start values."
    return f"{diverged}, its last frame. {sentence}"


def change_list(before: Scenario, after: Scenario) -> list[str]:
    lines = []
    for name, values in changes(before, after).items():
        parameter = PARAMETERS[name]
        absent = "1" if name == "assets" else parameter.when_omitted or "unused"
        old, new = (write_value(value) or absent for value in values)
        symbol = f" ({parameter.symbol})" if parameter.symbol else ""
        lines.append(f"{parameter.label}{symbol}: {old} → {new}")
    return lines


def make_fix(label: str, changes: Mapping[str, Value]) -> Fix:
    return Fix(label, {name: write_value(value) for name, value in changes.items()})


def fix_for_cause(cause: Cause) -> Fix | None:
    if cause.kind == "other steps":
        return Fix("Refine all steps", {"refine": "all"})
    if not cause.fix:
        return None
    labels = {
        "imposed edges": "Use open edges",
        "open edges": f"Widen the window in {SYMBOLS.get(cause.axis)}",
        "start values": "Start earlier",
    }
    return make_fix(labels[cause.kind], cause.fix)


def out_of_scale(window: Misfit) -> str:
    if window.ratio > 1:
        return f"The r window is {number(window.ratio, 2)} times as wide as the likely outcomes."
    return f"The likely outcomes span {number(1 / window.ratio, 2)} times the r window."
