"""Drawing V = sup u − exp(ψ), which can span hundreds of orders of magnitude."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from layouts.figures.encoding import round_multiples
from layouts.figures.field import Field, Plane
from solver.arrays import Array
from solver.formats.notation import from_log

_DECADE = math.log(10)
_MOST_LINEAR_DECADES = 4


@dataclass(frozen=True)
class ValueAxis:
    heights: Array
    name: str = "V"
    ticks: dict[str, list[Any]] = field(default_factory=dict)
    hover: str = ""
    note: str = ""

    def over(self, plane: Plane, colours: list[Any]) -> Field:
        return Field(
            plane, self.heights, self.name, colours, rising=True, ticks=self.ticks, hover=self.hover
        )


def value_axis(log_loss: Array, supremum: float) -> ValueAxis:
    """V itself where that is readable; otherwise a compressed axis with true values as ticks."""
    log_supremum = math.log(supremum) if supremum else -math.inf
    size = np.logaddexp(log_supremum, log_loss)
    least, most = float(np.nanmin(size)), float(np.nanmax(size))
    decades = (most - least) / _DECADE
    if decades <= _MOST_LINEAR_DECADES:
        shift = round(most / _DECADE) * _DECADE if abs(most) > 5 * _DECADE else 0.0
        heights = math.exp(log_supremum - shift) - np.exp(log_loss - shift)
        return ValueAxis(heights, f"V / {from_log(shift)}" if shift else "V")

    note = (
        f"V spans {decades:.0f} orders of magnitude here, so its axis is logarithmic. "
        "That hides concavity."
    )
    powers = round_multiples(least / _DECADE, most / _DECADE, 4)
    labels = ["−" + from_log(power * _DECADE) for power in powers]
    if not supremum:
        ticks = {"tickvals": (-powers).tolist(), "ticktext": labels}
        return ValueAxis(-log_loss / _DECADE, "V", ticks, "−log₁₀(−V)", note)

    # V changes sign, so the axis is linear near zero and logarithmic far from it.
    places = _squashed(np.logaddexp(0.0, powers * _DECADE - log_supremum))
    clear = places < -decades / 8
    ticks = {
        "tickvals": [0, *places[clear].tolist()],
        "ticktext": ["0", *np.array(labels)[clear].tolist()],
    }
    return ValueAxis(_squashed(log_loss - log_supremum), "V", ticks, "asinh(V/sup u)/ln 10", note)


def _squashed(log_ratio: Array) -> Array:
    """asinh(1 − exp(log_ratio)) in decades, without overflow."""
    near = np.arcsinh(-np.expm1(np.minimum(log_ratio, 40.0)))
    return np.where(log_ratio < 40, near, -log_ratio - math.log(2)) / _DECADE
