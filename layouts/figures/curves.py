"""Line charts."""

from typing import Any

import numpy as np

from layouts.figures.encoding import packed
from layouts.figures.theme import Figure
from solver.arrays import Array


def curve(x: Any, y: Any, name: str, colour: str, dash: str = "solid", **style: Any) -> Figure:
    if np.ndim(y) != 1 or np.shape(x) != np.shape(y):
        raise ValueError(
            f"The line {name!r} needs two lists of one length, not the shapes {np.shape(x)} and "
            f"{np.shape(y)}. Cut.along takes a line out of a solution, also with two assets."
        )
    return {
        "type": "scatter",
        "mode": "lines",
        "x": packed(x, "f8"),
        "y": packed(y, "f8"),
        "name": name,
        "line": {"color": colour, "dash": dash, "width": 2},
        "hovertemplate": "%{x:.4g}, %{y:.5g}",
    } | style


def chart(data: list[Figure], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    frame = {"xaxis": x, "yaxis": y, "margin": {"l": 8, "r": 12, "t": 26, "b": 8}}
    return {"data": data, "layout": frame | {"showlegend": True} | layout}


def titled(text: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": text}} | options


def logarithmic(text: str, **options: Any) -> dict[str, Any]:
    return titled(text, type="log", minorloglabels="complete", nticks=6) | options


def level(y: float, colour: str) -> dict[str, Any]:
    """A dotted horizontal line, as a layout shape."""
    line = {"color": colour, "dash": "dot", "width": 1.5}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": line}


def with_gaps(times: Array, values: Array) -> tuple[Array, Array]:
    """Every column of `values` in one line, with a gap between them."""
    heights = np.vstack([values, np.full(values.shape[1], np.nan)]).T.ravel()
    return np.tile(np.append(times, np.nan), values.shape[1]), heights
