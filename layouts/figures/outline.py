"""The border of a region of a flat map."""

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import curve
from layouts.figures.encoding import packed, thinned
from layouts.figures.field import Plane
from solver.arrays import Mask


def outline(plane: Plane, inside: Mask, name: str) -> theme.Figure:
    """The border of `inside`, as a line. A thinned cell is inside only if all its nodes are."""
    walls = []
    for side, nodes in enumerate((plane.first, plane.second)):
        starts = thinned(len(nodes))
        inside = np.logical_and.reduceat(inside, starts, axis=side)
        half = (nodes[1] - nodes[0]) / 2
        walls.append(np.append(nodes[starts] - half, nodes[-1] + half))
    x, r = walls
    padded = np.pad(inside, 1)
    i, k = np.nonzero(np.diff(padded, axis=0)[:, 1:-1])
    j, m = np.nonzero(np.diff(padded, axis=1)[1:-1])
    starts_x, ends_x = np.append(x[i], x[j]), np.append(x[i], x[j + 1])
    starts_r, ends_r = np.append(r[k], r[m]), np.append(r[k + 1], r[m])
    gaps = np.full(len(starts_x), np.nan)
    line = curve([], [], name, theme.GREEN, hoverinfo="skip", showlegend=True)
    return line | {
        "x": packed(np.column_stack([starts_x, ends_x, gaps]).ravel(), "f8"),
        "y": packed(np.column_stack([starts_r, ends_r, gaps]).ravel(), "f8"),
        "hovertemplate": None,
    }
