"""What every copy needs, whatever it shows: the page's scripts and styles, and Plotly."""

import base64
import gzip
import json
import posixpath
import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from callbacks.routes.static_files import SCRIPTS, plotly_source

_ASSETS = SCRIPTS.parent
_IMPORT = re.compile(r'(?m)^((?:import .*|\}) from ")(\.[^"]+)(?=";$)')
_NOTICE = re.compile(r"\A/\*\*.*?\*/|^/\*!.*?\*/$", re.DOTALL | re.MULTILINE)


@cache
def style() -> str:
    paths = [*sorted(_ASSETS.glob("css/*.css")), SCRIPTS / "live_copy" / "live_copy.css"]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


@cache
def script() -> str:
    """A plain script, as file:// needs. It holds the modules as data: addresses, and runs them."""
    paths = sorted(SCRIPTS.rglob("*.js"))
    modules = dict(map(_module, paths))
    plotly = base64.b64encode(gzip.compress(plotly_source(), mtime=0)).decode()
    return (
        'document.head.append(Object.assign(document.createElement("script"), '
        f'{{type: "importmap", textContent: JSON.stringify({json.dumps({"imports": modules})})}}));'
        f'\nimport("hjb/js/live_copy/main.js").then((copy) => copy.open("{plotly}"));'
    )


def _module(path: Path) -> tuple[str, str]:
    """Its name and its address. Nothing is relative to a data: address, so imports are by name."""
    name = f"hjb/{path.relative_to(_ASSETS).as_posix()}"

    def by_name(found: re.Match[str]) -> str:
        return found[1] + posixpath.normpath(f"{name}/../{found[2]}")

    source = _IMPORT.sub(by_name, path.read_text(encoding="utf-8")) + f"\n//# sourceURL={name}"
    return name, f"data:text/javascript;base64,{base64.b64encode(source.encode()).decode()}"


@cache
def notices() -> str:
    """Plotly's own, those of the libraries in it, and the text of its licence."""
    found = _NOTICE.findall(plotly_source().decode())
    files = distribution("plotly").files or []
    licence = next((file.read_text() for file in files if file.name == "LICENSE.txt"), "")
    return "\n\n".join([*found[:1], licence, *found[1:]])
