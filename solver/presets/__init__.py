"""Ready-made scenarios. Each TOML file here opens with two comment lines: title and summary."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from solver.model.scenario import Scenario


@dataclass(frozen=True)
class Preset:
    title: str
    summary: str
    scenario: Scenario


@cache
def presets() -> dict[str, Preset]:
    """Every preset by its file's name, "default" first."""
    paths = sorted(Path(__file__).parent.glob("*.toml"), key=lambda path: path.stem)
    return {path.stem: _read(path.read_text(encoding="utf-8")) for path in paths}


def _read(text: str) -> Preset:
    title, summary = (line.removeprefix("# ") for line in text.splitlines()[:2])
    return Preset(title, summary, Scenario.from_dict(tomllib.loads(text)))
