"""A node and its neighbours, each drawn as a disc with its weight."""

from collections.abc import Sequence

import numpy as np

from layouts.figures.curves import chart, curve
from layouts.figures.field import SYMBOLS
from layouts.figures.theme import BLUE, GREY, VERMILION, Figure
from solver.arrays import Array
from solver.formats.notation import number

# Towards the upper neighbour. A second asset's axis is drawn aslant, as if it went into the page.
_DIRECTIONS = {"x": (1.0, 0.0), "x2": (-0.7, 0.7), "r": (0.0, 1.0)}


def stencil_figure(axes: Sequence[str], own: float, neighbours: Array) -> Figure:
    """The weights as discs, larger for more. `neighbours` is indexed [axis, lower or upper]."""
    places, names, data = [(0.0, 0.0)], ["own"], []
    for axis in axes:
        across, up = _DIRECTIONS[axis]
        places += [(-across, -up), (across, up)]
        names += [f"{SYMBOLS[axis]} {sign} Δ{SYMBOLS[axis]}" for sign in "−+"]
        line = curve([-across, across], [-up, up], axis, GREY, hoverinfo="skip")
        data.append(line | {"hovertemplate": None})
    weights = [own, *neighbours.ravel().tolist()]
    discs = {
        "size": [7 + 30 * min(abs(weight), 1) ** 0.5 for weight in weights],
        "color": [VERMILION if weight < 0 else BLUE if weight else GREY for weight in weights],
        "opacity": 1,
        "line": {"width": 0},
    }
    labels = {
        "mode": "markers+text",
        "text": [f"{name}: <b>{number(w)}</b>" for name, w in zip(names, weights, strict=True)],
        "textposition": [_label_position(*place) for place in places],
        "hovertemplate": "%{text}<extra></extra>",
    }
    x, y = np.transpose(places)
    data.append(curve(x, y, "weights", BLUE, marker=discs, cliponaxis=False) | labels)
    hidden = {"visible": False, "fixedrange": True}
    ranges = {"range": [-1.5, 1.5]}, {"range": [-1.2, 1.2]}
    return chart(data, hidden | ranges[0], hidden | ranges[1], showlegend=False)


def _label_position(across: float, up: float) -> str:
    """A side of the disc on which no line runs."""
    if up:
        return "middle left" if across < 0 else "middle right"
    return "bottom center" if across else "top right"
