import json
import subprocess
import sys

import numpy as np
import plotly.graph_objects as go
import pytest

from layouts import to_plotly
from solver import Basket, ScenarioError, frontier, plan, solve
from tests.harness.servers import ROOT
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT, unpacked


def test_the_figures_are_the_pages():
    figures = to_plotly(solve(DEFAULT), axes="tx", r=1)
    panels = OfflinePage().show(DEFAULT, axes="tx", r="1")["content"]["panels"]
    assert list(figures) == ["w", "value", "log", "error"]
    for name, figure in figures.items():
        ours, pages = figure.to_dict()["data"][0], panels[name]["figure"]["data"][0]
        np.testing.assert_array_equal(unpacked(ours["z"]), unpacked(pages["z"]))


def test_a_cost_curve_has_every_figure():
    scenario = DEFAULT.replace(rates=(0.5, 0.6), marginal_costs=(0.5, 5), nx=11, nr=11)
    figures = to_plotly(solve(scenario)) | to_plotly(plan(scenario)) | to_plotly(frontier(scenario))
    assert all(figures[name].data for name in ("w", "error", "holdings", "frontier"))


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


def test_a_plan_and_a_frontier_are_drawn_and_names_stay_text():
    names = ["<b>bold</b>", "$x$", *"abcdefghij"]
    basket = Basket(np.arange(12, 0, -1), np.eye(12), 0.5, names=names)
    best, line = plan(DEFAULT, basket=basket), frontier(DEFAULT, basket=basket)
    others, first, second, *_ = to_plotly(best)["holdings"].to_dict()["data"]
    assert (first["name"], second["name"]) == ("&lt;b&gt;bold&lt;/b&gt;", "&#36;x&#36;")
    np.testing.assert_array_equal(unpacked(first["y"]), best.shares[:, 0])
    np.testing.assert_array_equal(unpacked(others["y"])[:11], best.shares[:, 10])
    assert to_plotly(best)["schedule"].data[0].cells.values[0][0] == first["name"]
    (curve,) = to_plotly(line)["frontier"].to_dict()["data"]
    np.testing.assert_array_equal(unpacked(curve["y"]), line.expected_cost)
    assert [trace.name for trace in to_plotly(plan(DEFAULT))["holdings"].data] == [
        "optimal",
        "constant rate",
    ]


def test_the_page_gives_the_sliced_figures_when_they_differ():
    def note(slices):
        panels = to_plotly(solve(DEFAULT), view="strategy", slices=slices)
        return panels["schedule"].layout.title.subtitle.text

    # One slice is a constant rate: λX²/T, and σX√(T/3).
    assert note(1).startswith("As sliced: cost 0.4, deviation 1.291.") and "sliced" not in note(50)
