"""The edges get only their own blame."""

import numpy as np
import pytest

from solver import reference, solve
from solver.analysis.boundaries import study_edges, trusted_box
from tests.scenarios import DEFAULT, EXAMPLE_1, EXAMPLE_3_AUTO

HORIZON = np.array([5.0])


def far_from_its_edges(scenario):
    """w on the default window, from one with its r edges four times as far out."""
    wide = scenario.replace(boundary="open", r_min=-8, r_max=8, nr=161)
    return solve(wide, HORIZON).w[..., 60:-60]


@pytest.mark.parametrize(
    ("boundary", "size", "margin"), [("open", 0.002, 5e-4), ("paper", 0.6, 0.05)]
)
def test_the_edges_part_is_what_moving_them_away_changes(boundary, size, margin):
    scenario = DEFAULT.replace(boundary=boundary, dt=2e-4)
    edges = study_edges(scenario, HORIZON).parts.edges
    assert np.abs(edges).max() == pytest.approx(size, abs=margin)
    moved = solve(scenario, HORIZON).w - far_from_its_edges(scenario)
    np.testing.assert_allclose(edges, moved, atol=size / 50)


def test_on_the_opening_scenario_the_grid_is_to_blame():
    study = study_edges(DEFAULT, HORIZON)
    assert np.abs(study.parts.edges).max() == pytest.approx(0.002, abs=5e-4)
    assert np.abs(study.grid_part).max() == pytest.approx(0.0676, abs=3e-3)
    assert study.trusted(1e-3).mean() > 0.9


@pytest.mark.parametrize(
    "scenario", [EXAMPLE_3_AUTO, DEFAULT.replace(method="implicit", drift=0.05)]
)
def test_at_the_start_all_of_the_error_is_the_start_values(scenario):
    times = scenario.grid.frame_times()[:3]
    study = study_edges(scenario, times)
    whole = solve(scenario, times).w - reference(scenario, times).w
    np.testing.assert_allclose(study.parts.start[0], whole[0], atol=2e-6)
    assert np.abs(whole[0]).max() > 1e-4 and np.abs(study.parts.edges[0]).max() < 1e-13


def test_the_papers_edges_reach_inward_over_time_and_a_wider_window_escapes_them():
    study = study_edges(EXAMPLE_1, np.array([0.4, 4.0, 10.0]))
    x_most, r_least, r_most = np.array([trusted_box(t, EXAMPLE_1) for t in study.trusted(1e-3)]).T
    assert x_most[1] > x_most[2] > 0.7
    x, r = study.truth.x, study.truth.r
    box = np.ix_(np.abs(x) <= x_most[2], (r_least[2] <= r) & (r <= r_most[2]))
    assert np.abs(study.parts.edges[2][box]).max() <= 1e-3 and r_most[2] - r_least[2] > 90
    errors = {name: history[-1] for name, history in study.alternatives.items()}
    wider = errors["paper edges, wider window"]
    assert max(errors["open edges"], wider) < errors["paper edges"] / 5


def test_a_narrow_x2_window_cuts_the_hedge_short():
    values = {"assets": 2, "volatility2": 0.4, "impact2": 0.1, "correlation": 0.8, "offset": None}
    narrow = DEFAULT.replace(**values, nx=11, nr=11, x2_max=0.2, nx2=5, dt=1e-3)
    parts = study_edges(narrow, HORIZON).parts
    roomy = solve(narrow.replace(x2_max=1.6, nx2=33), HORIZON).w[:, :, 14:-14]
    moved = np.abs(solve(narrow, HORIZON).w - roomy).max()
    assert moved > 0.05 and np.abs(parts.edges).max() == pytest.approx(moved, rel=0.1)
    assert max(parts.by_axis, key=parts.by_axis.get) == "x2"
