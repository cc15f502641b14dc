"""The true solution drawn as lines over the scheme's: a mesh in 3D, and contours on a map."""

import numpy as np

from layouts.figures.encoding import packed, round_multiples
from layouts.figures.theme import INK, VERMILION, Figure
from solver.arrays import Array

_MOST_CONTOURS = 9
_OPACITY = 0.7  # of the surface, so that the mesh shows where it lies underneath


def add_mesh(data: list[Figure], true_z: Array) -> None:
    """Move the grid lines of the surface, which is the first trace, to the true heights."""
    surface = data[0]
    lines = surface["contours"]
    # With no colour of their own, the lines take the theme's from its template.
    restyled = {xy: {key: v for key, v in lines[xy].items() if key != "color"} for xy in "xy"}
    mesh = _on_nodes_of(surface, "surface", true_z, "true")
    data.append(mesh | {"hidesurface": True, "contours": lines | restyled})
    surface["contours"] = lines | {xy: lines[xy] | {"show": False} for xy in "xy"}
    surface["opacity"] = _OPACITY


def add_contours(data: list[Figure], z: Array, true_z: Array) -> None:
    """Add both solutions' contours, at the same levels, to the map that is the first trace."""
    finite = z[np.isfinite(z)]
    if not finite.size or not np.ptp(finite):
        return
    levels = round_multiples(finite.min(), finite.max(), _MOST_CONTOURS)
    spacing = {"start": levels[0], "end": levels[-1], "size": levels[1] - levels[0]}
    contours = {"coloring": "none"} | {key: float(value) for key, value in spacing.items()}
    for name, heights, colour, dash in (
        ("scheme", z, INK, "solid"),
        ("true", true_z, VERMILION, "dash"),
    ):
        line = {"color": colour, "dash": dash, "width": 1.5}
        style = {"contours": contours, "line": line, "showlegend": True, "connectgaps": False}
        data.append(_on_nodes_of(data[0], "contour", heights, name) | style)


def _on_nodes_of(trace: Figure, kind: str, heights: Array, name: str) -> Figure:
    nodes = {"x": trace["x"], "y": trace["y"], "z": packed(heights.T)}
    return nodes | {"type": kind, "name": name, "showscale": False, "hoverinfo": "skip"}
