"""A function of two variables, as a 3D surface or a flat map."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from layouts.figures.encoding import MOST_SHOWN, legible, packed, thinned
from layouts.figures.overlay import add_contours, add_mesh
from layouts.figures.theme import GREEN, MESH, VERMILION, Figure
from solver.arrays import Array, Mask

AXIS_TITLES = {"t": "time to go t", "x": "shares x", "x2": "shares x₂", "r": "revenue r"}
SYMBOLS = {"t": "t", "x": "x", "x2": "x₂", "r": "r"}
LARGEST = "largest"  # the one mark that has no legend, since the note beside the plot names it
_MESH_CELLS = 10
_BELOW = {"x": 0, "y": 0, "yanchor": "top"}


@dataclass(frozen=True)
class Plane:
    """Two of t, x, x2 and r, with their nodes."""

    names: Sequence[str]
    first: Array
    second: Array


@dataclass(frozen=True)
class Field:
    """Values [first, second] on a plane. NaN leaves a hole, which the caller must explain."""

    plane: Plane
    values: Array
    name: str
    colours: list[Any]
    centred: bool = False  # the colour scale's middle is zero
    reach: float | None = None  # the size at that scale's ends. None: the largest of the values
    truth: Array | None = None  # the true values, which are drawn over `values` as lines
    ticks: dict[str, list[Any]] = field(default_factory=dict)  # for a transformed value axis
    # If `values` are transformed: the quantity's name, and its hover texts from a row of `values`.
    hover: tuple[str, Callable[[Array], list[str]]] | None = None
    marks: Mask | None = None
    mark_name: str = ""
    guides: dict[str, tuple[int, Array]] = field(default_factory=dict)  # lines along `first`
    log_time: bool = True
    dome: bool = False  # shaped like V, so the camera looks from low t or r, where it falls away

    def __post_init__(self) -> None:
        nodes = len(self.plane.first), len(self.plane.second)
        if self.values.shape != nodes:
            raise ValueError(
                f"The plane has {nodes} nodes, but {self.name} has the shape {self.values.shape}. "
                "Take it out of the solution with a Cut, which also serves two assets."
            )

    @classmethod
    def layered(cls, plane: Plane, layers: Array, name: str, colours: Any, **style: Any) -> Self:
        """From `values` alone, or from a stack of `values` and, optionally, `truth`."""
        values, *truth = layers.reshape(-1, *layers.shape[-2:])
        return cls(plane, values, name, colours, truth=truth[0] if truth else None, **style)


def field_figure(shown: Field, flat: bool) -> Figure:
    """A field as a surface or a map. A large grid is thinned, but keeps its extremes and marks."""
    plane = shown.plane
    rows, columns = _kept(shown)
    lines = [line for _, line in shown.guides.values()]
    truth = [] if shown.truth is None else [shown.truth]
    together, name = np.column_stack([shown.values, *lines, *truth]), shown.name
    if shown.reach is None:  # a scale that other plots share must keep its units
        together, name = legible(together, name)
    z = together[rows][:, columns]
    true_z = together[:, -len(plane.second) :][rows][:, columns] if truth else None
    first, second = plane.first[rows], plane.second[columns]
    across, up = (SYMBOLS[axis_name] for axis_name in plane.names)
    place = f"{across} = %{{x:.4g}}<br>{up} = %{{y:.4g}}"
    trace: dict[str, Any] = {
        "x": packed(first, "f8"),
        "y": packed(second, "f8"),
        "z": packed(z.T),
        "colorscale": shown.colours,
        "hovertemplate": f"{place}<br>{name} = %{{z:.5g}}<extra></extra>",
    }
    if shown.hover or name != shown.name:
        hover_name, spell = shown.hover or (shown.name, spelled)
        trace["text"] = hover_texts(shown.values[rows][:, columns], flat, spell)
        trace["hovertemplate"] = f"{place}<br>{hover_name} = %{{text}}<extra></extra>"
    if shown.centred:
        reach = shown.reach or float(np.nanmax(np.abs(z), initial=0)) or 1.0
        colour = "z" if flat else "c"
        trace |= {f"{colour}min": -reach, f"{colour}max": reach}
    i, k = _marked(shown.marks, rows, columns)
    marks = {
        "x": packed(first[i], "f8"),
        "y": packed(second[k], "f8"),
        "mode": "markers",
        "name": shown.mark_name,
        "showlegend": shown.mark_name != LARGEST,
        "hovertemplate": f"{place}<extra>{shown.mark_name}</extra>",
    }
    axes = {
        f"{xy}axis": _window(axis(axis_name, not flat, shown.log_time), nodes)
        for xy, axis_name, nodes in zip("xy", plane.names, (first, second), strict=True)
    }
    if flat:
        data = _map(trace, name, shown.ticks, marks, i.size)
        if true_z is not None:
            add_contours(data, z, true_z)
        return {"data": data, "layout": axes | {"margin": {"l": 8, "r": 8, "t": 26, "b": 8}}}

    trace["contours"] = {
        xy: _grid_lines(np.log10(nodes) if "type" in axes[f"{xy}axis"] else nodes)
        for xy, nodes in zip("xy", (first, second), strict=True)
    } | {"z": {"highlight": False}}
    data = _surface(trace, marks | {"z": packed(z[i, k])}, i.size)
    if true_z is not None:
        add_mesh(data, true_z)
    for offset, (label, (column, _)) in enumerate(shown.guides.items()):
        heights = together[rows, len(plane.second) + offset]
        data.append(_guide(label, first, plane.second[column], heights, dashed=bool(offset)))
    heights = together[np.isfinite(together)]
    scene = axes | {
        "zaxis": {"title": {"text": name}, **_value_range(heights), **shown.ticks},
        "aspectmode": "manual",
        "aspectratio": {"x": 1.05, "y": 1.05, "z": 0.9},
        "camera": _camera(plane.names, shown.dome),
    }
    layout = {"scene": scene, "margin": dict.fromkeys("lrtb", 0), "legend": _BELOW}
    return {"data": data, "layout": layout}


def axis(name: str, in_3d: bool = False, log_time: bool = True) -> dict[str, Any]:
    """A variable's axis. Time's is logarithmic, since most change is near the deadline."""
    if name != "t" or not log_time:
        return {"title": {"text": AXIS_TITLES[name]}}
    ticks = {"dtick": 1} if in_3d else {"dtick": "D2", "minorloglabels": "complete"}
    return {"title": {"text": AXIS_TITLES[name]}, "type": "log"} | ticks


def spelled(values: Array) -> list[str]:
    return [f"{value:.10g}" for value in values.tolist()]


def hover_texts(
    values: Array, flat: bool, spell: Callable[[Array], list[str]] = spelled
) -> list[list[str]]:
    """The hover texts, as Plotly reads them: [y][x] for a map, but [x][y] for a surface."""
    return [spell(row) for row in (values.T if flat else values)]


def _window(shape: dict[str, Any], nodes: Array) -> dict[str, Any]:
    """An axis whose range is the whole window, even where the values have holes."""
    places = np.log10(nodes) if "type" in shape else nodes
    low, high = places[0] - (places[1] - places[0]) / 2, places[-1] + (places[-1] - places[-2]) / 2
    return shape | {"range": [float(low), float(high)]}


def _map(trace: Figure, name: str, ticks: Figure, marks: Figure, count: int) -> list[Figure]:
    bar = {
        "title": {"text": name, "side": "right"},
        "nticks": 5,
        "ypad": 0,
        "thickness": 10,
        "outlinewidth": 0,
        "exponentformat": "e",
        "minexponent": 5,
    }
    data = [trace | {"type": "heatmap", "colorbar": bar | ticks, "hoverongaps": False}]
    if count:
        symbol = "diamond" if marks["name"] == LARGEST else "x"
        style = {"symbol": symbol, "size": 11 if count < 5 else 6, "color": VERMILION}
        outline = {"line": {"color": "white", "width": 0.5}}
        data.append(marks | {"type": "scatter", "marker": {**style, **outline}})
    return data


def _surface(trace: Figure, marks: Figure, count: int) -> list[Figure]:
    lighting = {"ambient": 0.82, "diffuse": 0.35, "specular": 0.05, "roughness": 0.9}
    data = [trace | {"type": "surface", "showscale": False, "lighting": lighting}]
    if count:
        style = {"size": 5 if count < 5 else 2.5, "color": VERMILION, "symbol": "diamond"}
        data.append(marks | {"type": "scatter3d", "marker": style})
    return data


def _grid_lines(places: Array) -> dict[str, Any]:
    """Evenly spaced lines on the surface, which show how it curves."""
    size = float(places[-1] - places[0]) / _MESH_CELLS
    ends = {"start": float(places[0]) + size, "end": float(places[-1]) - size / 2, "size": size}
    return {"show": True, "color": MESH, "width": 1, "highlight": False} | ends


def _camera(names: Sequence[str], dome: bool) -> dict[str, Any]:
    """The camera faces the axis of shares, if any, since the surfaces curve along it."""
    x, y = (2.05, 1.2) if names[0] == "t" else (-1.2, 2.05)
    if dome:
        x, y = -x, -y
    return {"eye": {"x": x, "y": y, "z": 0.85}, "center": {"x": 0, "y": 0, "z": -0.15}}


def _value_range(heights: Array) -> dict[str, Any]:
    """A value axis with a little room above and below, also for a surface that is level."""
    low, high = (float(heights.min()), float(heights.max())) if heights.size else (0.0, 0.0)
    room = 0.06 * (high - low) or abs(low) or 1.0
    return {"range": [low - room, high + room]}


def _guide(label: str, first: Array, second: float, heights: Array, dashed: bool) -> Figure:
    return {
        "type": "scatter3d",
        "mode": "lines",
        "name": label,
        "x": packed(first, "f8"),
        "y": packed(np.full(len(first), second), "f8"),
        "z": packed(heights),
        "line": {"color": GREEN, "width": 4, "dash": "dash" if dashed else "solid"},
    }


def _kept(shown: Field) -> tuple[Any, Any]:
    """The indices of the rows and columns that are drawn."""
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
