"""Phrases and offers that several views use."""

from collections.abc import Mapping

import numpy as np

from layouts.figures.field import SYMBOLS
from layouts.messages import Offer
from solver import Solution
from solver.analysis.accuracy import LargestError
from solver.analysis.floors import Cause
from solver.analysis.revenue import Misfit
from solver.arrays import Mask
from solver.formats.notation import number, write_value
from solver.model.parameter import Value


def against(truth: Solution) -> str:
    """Names a reference and its accuracy."""
    accuracy = number(truth.error_estimate or 0.0, 1)
    if truth.source == "closed form":
        return "the closed form, exact to rounding"
    if not truth.converged:
        return f"the {truth.source}, which missed its tolerance and may be off by {accuracy}"
    return f"the {truth.source}, good to {accuracy}"


def with_doubt(error: float, uncertainty: float) -> str:
    """An error that was measured against a reference with this uncertainty."""
    return str(LargestError(error, uncertainty, (), error + uncertainty))


def share_of(nodes: Mask) -> str:
    """A percentage that is 0 or 100 only when it is exactly so."""
    exact = nodes.all() or not nodes.any()
    return f"{nodes.mean() if exact else np.clip(nodes.mean(), 0.01, 0.99):.0%}"


def offer(label: str, changes: Mapping[str, Value]) -> Offer:
    return Offer(label, {name: write_value(value) for name, value in changes.items()})


def cure_offer(cause: Cause) -> Offer | None:
    if cause.kind == "other steps":
        return Offer("Refine all steps", {"refine": "all"})
    label = {
        "imposed edges": "Use open edges",
        "open edges": f"Widen the window in {SYMBOLS.get(cause.axis)}",
        "start values": "Start earlier",
    }.get(cause.kind)
    return offer(label, cause.cure) if label else None


def out_of_scale(window: Misfit) -> str:
    if window.ratio > 1:
        return f"The r window is {number(window.ratio, 2)} times as wide as the likely outcomes."
    return f"The likely outcomes span {number(1 / window.ratio, 2)} times the r window."
