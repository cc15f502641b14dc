"""Colours. Figures name no text or background colour; a template supplies those for each theme."""

from typing import Any

import plotly.colors

Figure = dict[str, Any]

# Okabe and Ito's colour-blind-safe set.
BLUE, ORANGE, GREEN, VERMILION = "#1f83c4", "#e69f00", "#009e73", "#d55e00"
PURPLE, GREY = "#cc79a7", "#8a94a3"
MESH = "#9aa3ad"  # shows on both the dark and the light end of a scale
INK = "#27303f"  # for lines on a map, whose colours are the same in both themes


def _scale(colours: list[str]) -> list[list[Any]]:
    return [[index / (len(colours) - 1), colour] for index, colour in enumerate(colours)]


VIRIDIS = _scale(plotly.colors.sequential.Viridis)
PLASMA = _scale(plotly.colors.sequential.Plasma[:-1])
OCEAN = _scale(plotly.colors.sequential.YlGnBu[:1:-1])
HEAT = _scale(plotly.colors.sequential.YlOrRd[2:])
BLUES = _scale(plotly.colors.sequential.Blues[1:7])
# Sand, not white, in the middle, so that a surface near zero still shows on a white page.
DIVERGING = _scale(["#2166ac", "#6ba7d3", "#ecd9a0", "#e8864f", "#b2182b"])
# Red below zero and blue from zero up, with a jump between, for values whose sign matters most.
SIGNS = [[0, "#b2182b"], [0.5 - 1e-12, "#f4a582"], [0.5 - 5e-13, "#cfe3f3"], [1, "#2166ac"]]


def _template(text: str, grid: str, paper: str, ground: str) -> dict[str, Any]:
    flat = {"gridcolor": grid, "zerolinecolor": grid, "linecolor": grid, "automargin": True}
    flat |= {
        "exponentformat": "e",
        "minexponent": 5,
        "title": {"standoff": 6, "font": {"size": 12}},
    }
    flat |= {"tickfont": {"size": 11}, "ticklabelstandoff": 3}
    in_3d = {
        "gridcolor": grid,
        "zeroline": False,
        "showbackground": False,
        "showspikes": False,
        "nticks": 6,
        "exponentformat": "e",
        "minexponent": 5,
        "tickfont": {"size": 11},
        "title": {"font": {"size": 13}},
    }
    floor = {"showbackground": True, "backgroundcolor": ground}
    return {
        "data": {"surface": [{"contours": {"x": {"color": text}, "y": {"color": text}}}]},
        "layout": {
            "font": {"color": text, "size": 12, "family": "system-ui, sans-serif"},
            "paper_bgcolor": paper,
            "plot_bgcolor": paper,
            "xaxis": flat,
            "yaxis": flat,
            "scene": {"xaxis": in_3d, "yaxis": in_3d, "zaxis": in_3d | floor},
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1,
                "yanchor": "bottom",
                "bgcolor": "rgba(0, 0, 0, 0)",
                "font": {"size": 11},
            },
        },
    }


TEMPLATES = {
    "light": _template("#27303f", "#d9dee7", "#ffffff", "#f1f4f8"),
    "dark": _template("#dbe2ee", "#3a4557", "#171d28", "#212a39"),
}
GRAPH_CONFIG = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}
