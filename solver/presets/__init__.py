"""Ready-made scenarios.

Each TOML file here opens with comment lines: a title, a summary and, optionally, the picture to
open on, as the options of a link ("# ?axes=tx&r=0").
"""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl

from solver.model.scenario import Scenario

OPENING = "opening"  # what a bare address shows


@dataclass(frozen=True)
class Preset:
    title: str
    summary: str
    scenario: Scenario
    view: dict[str, str]


@cache
def presets() -> dict[str, Preset]:
    """Every preset by its file's name: the page's first, "default", the examples, the rest."""
    paths = sorted(
        Path(__file__).parent.glob("*.toml"),
        key=lambda path: (
            path.stem != OPENING,
            not path.stem.startswith(("default", "example")),
            path.stem,
        ),
    )
    return {path.stem: _read(path.read_text(encoding="utf-8")) for path in paths}


def _read(text: str) -> Preset:
    title, summary, third = (line.removeprefix("# ") for line in text.splitlines()[:3])
    view = dict(parse_qsl(third[1:])) if third.startswith("?") else {}
    return Preset(title, summary, Scenario.from_dict(tomllib.loads(text)), view)
