import json
import subprocess
import sys

import numpy as np
import plotly.graph_objects as go
import pytest

from layouts import to_plotly
from solver import ScenarioError, solve
from tests.harness.servers import ROOT
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT, unpacked


def test_the_figures_are_the_pages():
    figures = to_plotly(solve(DEFAULT), axes="tx", r=1)
    panels = OfflinePage().show(DEFAULT, axes="tx", r="1")["scene"]["panels"]
    assert list(figures) == ["w", "value", "log", "error"]
    for name, figure in figures.items():
        ours, pages = figure.to_dict()["data"][0], panels[name]["figure"]["data"][0]
        np.testing.assert_array_equal(unpacked(ours["z"]), unpacked(pages["z"]))


def test_a_slip_in_an_option_is_named():
    with pytest.raises(ScenarioError, match="Did you mean 'axes'"):
        to_plotly(solve(DEFAULT), axis="tx")


def test_the_solver_needs_no_page():
    script = "import sys, solver; sys.exit(bool({'dash', 'plotly'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    shown, names = [], {}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(go.Figure, "show", lambda figure: shown.append(figure))
    for cell in json.loads((ROOT / "docs/example.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["best"].expected_cost == pytest.approx(76_884.55)
    assert len(shown) >= 3 and all(figure.data for figure in shown)
