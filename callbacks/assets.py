"""Where the page's scripts and Plotly's are. The server sends them, and a live copy embeds them."""

from importlib.resources import files
from pathlib import Path

SCRIPTS = Path(__file__).parents[1] / "assets" / "js"


def plotly_source() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
