"""Drawing V = sup u − exp(ψ), which can span hundreds of orders of magnitude."""

import math
from collections.abc import Callable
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
    spell: Callable[[Array], list[str]] | None = None  # V as text. None if the heights are V
    warning: str = ""  # that the axis is logarithmic

    @property
    def note(self) -> str:
        return "Log axis" if self.warning else ""

    def over(self, plane: Plane, colours: list[Any]) -> Field:
        hover = ("V", self.spell) if self.spell else None
        style: Any = {"ticks": self.ticks, "hover": hover, "dome": True}
        return Field.layered(plane, self.heights, self.name, colours, **style)

    def hover(self, heights: Array) -> dict[str, Any]:
        """The style that makes a curve of these heights show V itself."""
        if self.spell is None:
            return {}
        return {"text": self.spell(heights), "hovertemplate": "%{x:.4g}, V = %{text}"}


def value_axis(log_loss: Array, supremum: float) -> ValueAxis:
    """V itself where that is readable; otherwise a compressed axis with true values as ticks."""
    log_supremum = math.log(supremum) if supremum else -math.inf
    size = np.logaddexp(log_supremum, log_loss)
    least, most = float(np.nanmin(size)), float(np.nanmax(size))
    decades = (most - least) / _DECADE
    if decades <= _MOST_LINEAR_DECADES:
        shift = round(most / _DECADE) * _DECADE if abs(most) > 5 * _DECADE else 0.0
        heights = math.exp(log_supremum - shift) - np.exp(log_loss - shift)
        if not shift:
            return ValueAxis(heights)
        return ValueAxis(heights, f"V / {from_log(shift)}", spell=lambda row: _scaled(row, shift))

    warning = (
        f"V spans {decades:.0f} orders of magnitude here, so its axis is logarithmic. "
        "That hides concavity."
    )
    powers = round_multiples(least / _DECADE, most / _DECADE, 4)
    labels = ["−" + from_log(power * _DECADE) for power in powers]
    if not supremum:
        ticks = {"tickvals": (-powers).tolist(), "ticktext": labels}
        return ValueAxis(
            -log_loss / _DECADE, "V", ticks, lambda row: _texts(-np.ones_like(row), -row), warning
        )

    # V changes sign, so the axis is linear near zero and logarithmic far from it.
    places = _squashed(np.logaddexp(0.0, powers * _DECADE - log_supremum))
    clear = places < -decades / 8
    ticks = {
        "tickvals": [0, *places[clear].tolist()],
        "ticktext": ["0", *np.array(labels)[clear].tolist()],
    }
    heights = _squashed(log_loss - log_supremum)
    return ValueAxis(heights, "V", ticks, lambda row: _unsquashed(row, log_supremum), warning)


def _squashed(log_ratio: Array) -> Array:
    """asinh(1 − exp(log_ratio)) in decades, without overflow."""
    near = np.arcsinh(-np.expm1(np.minimum(log_ratio, 40.0)))
    return np.where(log_ratio < 40, near, -log_ratio - math.log(2)) / _DECADE


def _unsquashed(heights: Array, log_supremum: float) -> list[str]:
    size = np.abs(heights) * _DECADE
    with np.errstate(divide="ignore", invalid="ignore"):
        log_sinh = size + np.log(-np.expm1(-2 * size) / 2)
    return _texts(np.sign(heights), (log_sinh + log_supremum) / _DECADE)


def _scaled(heights: Array, log_unit: float) -> list[str]:
    with np.errstate(divide="ignore", invalid="ignore"):
        return _texts(np.sign(heights), np.log10(np.abs(heights)) + log_unit / _DECADE)


def _texts(signs: Array, decades: Array) -> list[str]:
    """sign × 10^decades, also beyond the range of a float."""
    decades = np.where(np.isfinite(decades), decades, 0.0)
    powers = np.where(np.abs(decades) < 5, 0.0, np.floor(decades))
    digits = signs * 10 ** (decades - powers)
    pairs = zip(digits.tolist(), powers.tolist(), strict=True)
    return [f"{lead:.5g}e{power:.0f}" if power else f"{lead:.5g}" for lead, power in pairs]
