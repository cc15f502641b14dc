"""A new declaration that would break an old one is refused when it is imported."""

import subprocess
import sys
from dataclasses import make_dataclass, replace
from pathlib import Path

import pytest

import layouts.inputs.view_options
from layouts.views import VIEWS
from layouts.views.base.names import check_names
from layouts.views.base.spec import Options, Panel, choice
from solver import load

WITH_A_NEW_UTILITY = """
import dataclasses, importlib
from solver.model import catalogue, utility
from solver.model.parameter import declare

aversion = declare(label="Aversion", help="", default=3.0)
new = dataclasses.make_dataclass(
    "New", [("risk_aversion", float, aversion)], bases=(utility.Utility,), frozen=True
)
utility.UTILITIES["new"] = new
importlib.reload(catalogue)
"""


def with_option(name):
    option = (name, str, choice("New", {"a": "A", "b": "B"}))
    return {"options": make_dataclass("New", [option], bases=(Options,), frozen=True)}


def test_a_utility_cannot_take_anothers_parameter():
    root = Path(layouts.inputs.view_options.__file__).parents[2]
    command = [sys.executable, "-c", WITH_A_NEW_UTILITY]
    ended = subprocess.run(command, cwd=root, capture_output=True, text=True)
    assert "The parameter 'risk_aversion' is declared twice" in ended.stderr


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"panels": (Panel("error", "", ""),)}, "panel 'error' is declared twice"),
        (
            {"task_kinds": (replace(VIEWS["boundaries"].task_kinds[0], label=""),)},
            "task kind 'boundaries' is",
        ),
        (with_option("refine"), "'refine' is declared twice"),
        (with_option("volatility"), "'volatility' is declared twice"),
        (with_option("step"), "'step' is declared twice"),
        (with_option("colour"), "Name the option 'view_colour'"),
    ],
)
def test_a_view_cannot_take_a_name_or_add_one_that_load_would_refuse(declared, message):
    new = replace(VIEWS["compare"], name="new", panels=())
    check_names([*VIEWS.values(), new])
    with pytest.raises(TypeError, match=message):
        check_names([*VIEWS.values(), replace(new, **declared)])


@pytest.mark.filterwarnings("ignore:.*trade")
def test_load_takes_a_link_with_every_views_options():
    options = layouts.inputs.view_options.View.parameters().items()
    link = "&".join(f"{name}={p.choices[-1] if p.choices else 1}" for name, p in options)
    assert load(f"?v=1&nx=21&{link}").grid.nx == 21
