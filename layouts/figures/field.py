"""A function of two variables, as a 3D surface or a flat map."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from layouts.figures.encoding import MOST_SHOWN, legible, packed, round_multiples, thinned
from layouts.figures.theme import VERMILION, Figure
from solver.arrays import Array, Mask

AXIS_TITLES = {"t": "time to go t", "x": "shares x", "r": "revenue r"}
_CENTRE = {"x": 0, "y": 0, "z": -0.2}


@dataclass(frozen=True)
class Plane:
    """Two of t, x and r, with their nodes."""

    names: str
    first: Array
    second: Array


@dataclass(frozen=True)
class Field:
    """Values [first, second] on a plane. NaN leaves a hole, which the caller must explain."""

    plane: Plane
    values: Array
    name: str
    colours: list[Any]
    rising: bool = False  # along the axes, so that it is best seen from their low ends
    centred: bool = False  # the colour scale's middle is zero
    ticks: dict[str, list[Any]] = field(default_factory=dict)  # for a transformed value axis
    hover: str = ""  # what the plotted number is, if `ticks` relabel it
    marks: Mask | None = None
    mark_name: str = ""
    guides: dict[str, tuple[int, Array]] = field(default_factory=dict)  # lines along `first`


def field_figure(shown: Field, flat: bool) -> Figure:
    """Large grids are thinned, but never at the cost of the extremes or of a mark."""
    plane = shown.plane
    rows, columns = _kept(shown)
    lines = [line for _, line in shown.guides.values()]
    together, name = legible(np.column_stack([shown.values, *lines]), shown.name)
    z = together[rows][:, columns]
    first, second = plane.first[rows], plane.second[columns]
    place = f"{plane.names[0]} = %{{x:.4g}}<br>{plane.names[1]} = %{{y:.4g}}"
    trace: dict[str, Any] = {
        "x": packed(first, "f8"),
        "y": packed(second, "f8"),
        "z": packed(z.T),
        "colorscale": shown.colours,
        "hovertemplate": f"{place}<br>{shown.hover or name} = %{{z:.5g}}<extra></extra>",
    }
    if shown.centred:
        reach = float(np.nanmax(np.abs(z), initial=0)) or 1.0
        colour = "z" if flat else "c"
        trace |= {f"{colour}min": -reach, f"{colour}max": reach}
    i, k = _marked(shown.marks, rows, columns)
    marks = {
        "x": packed(first[i], "f8"),
        "y": packed(second[k], "f8"),
        "mode": "markers",
        "name": shown.mark_name,
        "showlegend": True,
        "hovertemplate": f"{place}<extra>{shown.mark_name}</extra>",
    }
    axes = {f"{xy}axis": axis(n, not flat) for xy, n in zip("xy", plane.names, strict=True)}

    # The whole window stays in view, so that a hole shows as one.
    for shape, nodes in zip(axes.values(), (first, second), strict=True):
        places = np.log10(nodes) if "type" in shape else nodes
        half = (places[1] - places[0]) / 2
        shape["range"] = [float(places[0] - half), float(places[-1] + half)]

    if flat:
        bar = {
            "title": {"text": name, "side": "top" if len(name) < 12 else "right"},
            "thickness": 10,
            "outlinewidth": 0,
        }
        bar |= {"exponentformat": "e", "minexponent": 5, **shown.ticks}
        data = [trace | {"type": "heatmap", "colorbar": bar, "hoverongaps": False}]
        if i.size:
            style: dict[str, Any] = {
                "symbol": "x",
                "size": 11 if i.size < 5 else 6,
                "color": VERMILION,
            }
            outline = {"line": {"color": "white", "width": 0.5}}
            data.append(marks | {"type": "scatter", "marker": style | outline})
        return {"data": data, "layout": axes | {"margin": {"l": 8, "r": 8, "t": 26, "b": 8}}}

    lighting = {"ambient": 0.82, "diffuse": 0.35, "specular": 0.05, "roughness": 0.9}
    plain = {xyz: {"highlight": False} for xyz in "xyz"}
    data = [
        trace | {"type": "surface", "showscale": False, "lighting": lighting, "contours": plain}
    ]
    if i.size:
        style = {"size": 5 if i.size < 5 else 2.5, "color": VERMILION, "symbol": "diamond"}
        data.append(marks | {"type": "scatter3d", "z": packed(z[i, k]), "marker": style})
    for offset, (label, (column, _)) in enumerate(shown.guides.items()):
        heights = together[rows, len(plane.second) + offset]
        data.append(_guide(label, first, plane.second[column], heights, dashed=bool(offset)))
    side = -1 if shown.rising else 1
    scene = axes | {
        "zaxis": {
            "title": {"text": name},
            **_raised(together[np.isfinite(together)]),
            **shown.ticks,
        },
        "aspectmode": "manual",
        "aspectratio": {"x": 1.05, "y": 1.05, "z": 0.85},
        "camera": {"eye": {"x": 1.1 * side, "y": 1.85 * side, "z": 0.8}, "center": _CENTRE},
    }
    layout = {"scene": scene, "margin": dict.fromkeys("lrtb", 0), "legend": {"yanchor": "top"}}
    return {"data": data, "layout": layout}


def axis(name: str, solid: bool = False) -> dict[str, Any]:
    """Time runs on a log scale, since most happens near the deadline."""
    if name != "t":
        return {"title": {"text": AXIS_TITLES[name]}}
    ticks = {"dtick": 1} if solid else {"dtick": "D2", "minorloglabels": "complete"}
    return {"title": {"text": AXIS_TITLES[name]}, "type": "log"} | ticks


def _raised(heights: Array) -> dict[str, Any]:
    """A value axis that starts above the floor, where its ticks would run into the next axis's."""
    if not heights.size or not (span := float(np.ptp(heights))):
        return {}
    low, high = float(heights.min()), float(heights.max())
    ticks = round_multiples(low - 0.02 * span, high + 0.03 * span, 6)
    return {"range": [low - 0.13 * span, high + 0.04 * span], "tickvals": ticks.tolist()}


def _guide(label: str, first: Array, second: float, heights: Array, dashed: bool) -> Figure:
    return {
        "type": "scatter3d",
        "mode": "lines",
        "name": label,
        "x": packed(first, "f8"),
        "y": packed(np.full(len(first), second), "f8"),
        "z": packed(heights),
        "line": {"color": "#009e73", "width": 4, "dash": "dash" if dashed else "solid"},
    }


def _kept(shown: Field) -> tuple[Any, Any]:
    values = shown.values
    if max(values.shape) <= MOST_SHOWN:
        return np.arange(values.shape[0]), np.arange(values.shape[1])
    extremes = [np.nanargmin(values), np.nanargmax(values)] if np.isfinite(values).any() else []
    rows, columns = np.unravel_index(np.array(extremes, dtype=int), values.shape)
    return thinned(values.shape[0], keep=rows), thinned(values.shape[1], keep=columns)


def _marked(marks: Mask | None, rows: Any, columns: Any) -> tuple[Any, Any]:
    """Shown nodes that stand for at least one marked node."""
    if marks is None:
        return np.empty(0, dtype=int), np.empty(0, dtype=int)
    for side, kept in enumerate((rows, columns)):
        if len(kept) < marks.shape[side]:
            starts = np.append(0, (kept[:-1] + kept[1:]) // 2 + 1)
            marks = np.logical_or.reduceat(marks, starts, axis=side)
    i, k = np.nonzero(marks)
    return i, k
