"""The true solution drawn as lines over the scheme's: a mesh in 3D, and contours on a map."""

import numpy as np

from layouts.figures.encoding import packed, round_multiples
from layouts.figures.theme import INK, VERMILION, Figure
from solver.arrays import Array

_MOST_CONTOURS = 9
_OPACITY = 0.62  # of the surface, so that the mesh shows where it lies underneath


def add_mesh(data: list[Figure], true_z: Array) -> None:
    """Move the grid lines of the surface, which is the first trace, to the true heights."""
    surface, no_lines = data[0], {"highlight": False}
    lines = {xy: _with_borders(surface["contours"][xy]) for xy in "xy"} | {"z": no_lines}
    mesh = _on_nodes_of(surface, "surface", true_z, "true")
    data.append(mesh | {"hidesurface": True, "contours": lines})
    surface |= {"contours": dict.fromkeys("xyz", no_lines), "opacity": _OPACITY}


def _with_borders(lines: Figure) -> Figure:
    """One more line at each end, just inside, since Plotly draws none on the border itself.

    They have no colour of their own, so they take the theme's from its template.
    """
    cell = lines["size"]
    cells = round((lines["end"] - lines["start"]) / cell + 1.5)
    inset = cell / 100
    spacing = {"start": lines["start"] - cell + inset, "size": cell - 2 * inset / cells}
    return spacing | {"end": lines["end"] + cell, "show": True, "highlight": False}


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
