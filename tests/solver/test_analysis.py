from dataclasses import replace

import numpy as np
import pytest

from solver import reference, solve
from solver.analysis.boundaries import study_edges
from solver.analysis.comparison import resample
from solver.analysis.concavity import concavity
from solver.analysis.convergence import consistency, refine_steps, study_convergence
from tests.scenarios import DEFAULT, EXAMPLE_1, EXAMPLE_3_AUTO, RISING


def test_the_papers_edges_dent_example_3_from_1_5_to_1_9():
    solution = solve(EXAMPLE_3_AUTO)
    test = concavity(solution, -1, "x")
    failing = np.unique(np.abs(solution.x[test.fails.any(axis=1)]).round(9))
    assert list(failing) == [1.5, 1.6, 1.7, 1.8, 1.9]
    assert test.holds_up_to == pytest.approx(1.4)


@pytest.mark.parametrize("scenario", [EXAMPLE_3_AUTO, RISING, EXAMPLE_1])
def test_the_precise_solution_is_concave_everywhere(scenario):
    solution = solve(scenario.replace(method="precise"))
    for frame in range(len(solution.t)):
        test = concavity(solution, frame, "joint")
        assert np.nanmin(test.margin) > 0 and not test.fails.any()


@pytest.mark.parametrize("direction", ["joint", "x", "r"])
def test_a_dent_is_caught_at_the_dent(direction):
    exact = reference(DEFAULT, [5.0])
    dented = exact.log_loss.copy()
    dented[0, 30, 12] += 0.05
    test = concavity(replace(exact, log_loss=dented), 0, direction)
    assert np.argwhere(test.fails).tolist() == [[30, 12]]
    assert test.holds_up_to == pytest.approx(0.9)


def test_a_saddle_that_is_concave_along_both_axes_fails_jointly():
    exact = reference(DEFAULT, [5.0])
    x, r = exact.x[:, None], exact.r
    saddle = replace(exact, log_loss=np.log(100 + x**2 + r**2 + 3 * x * r)[None])
    failures = [concavity(saddle, 0, direction).fails.any() for direction in ("x", "r", "joint")]
    assert failures == [False, False, True]


@pytest.mark.parametrize(
    "scenario", [EXAMPLE_1, EXAMPLE_3_AUTO, DEFAULT, DEFAULT.replace(method="implicit", drift=0.05)]
)
def test_the_two_parts_of_the_error_add_up_to_the_whole(scenario):
    study = study_edges(scenario, scenario.grid.frame_times())
    whole = solve(scenario).w - reference(scenario).w
    np.testing.assert_allclose(study.edge_part + study.grid_part, whole, rtol=0, atol=1e-12)
    assert np.abs(study.grid_part[0]).max() < 1e-6
    assert np.abs(study.grid_part[:, [0, -1]]).max() < 1e-6


def test_the_papers_edges_reach_inward_over_time_and_a_wider_window_escapes_them():
    study = study_edges(EXAMPLE_1, np.array([0.4, 4.0, 10.0]))
    x_most, r_least, r_most = study.trusted_boxes(1e-3).T
    assert 1 == x_most[0] > x_most[1] > x_most[2] > 0.7
    x, r = study.truth.x, study.truth.r
    box = np.ix_(np.abs(x) <= x_most[2], (r_least[2] <= r) & (r <= r_most[2]))
    assert np.abs(study.edge_part[2][box]).max() <= 1e-3 and r_most[2] - r_least[2] > 95
    errors = {name: history[-1] for name, history in study.alternatives.items()}
    assert (
        max(errors["open edges"], errors["paper edges, wider window"]) < errors["paper edges"] / 5
    )


def test_paper_edges_stall_while_reference_edges_converge():
    study = study_convergence(EXAMPLE_1.replace(dt=None), "all")
    stalled, converging = study.by_edges["paper"], study.by_edges["reference"]
    assert len(stalled.errors) >= 3 and stalled.errors == pytest.approx(0.0129, abs=5e-5)
    assert converging.order == pytest.approx(1, abs=0.2)
    assert list(study.by_method) == ["explicit", "implicit", "precise"]
    assert study.by_method["precise"].errors[-1] < 1e-6


def test_refining_the_fixed_steps_of_example_1_reports_the_divergence():
    refinement = refine_steps(EXAMPLE_1, "all", reference(EXAMPLE_1, [10.0]))
    assert refinement.order is None and "diverges" in refinement.stopped


def test_only_refining_x_helps_where_w_is_linear_in_r():
    scenario = EXAMPLE_1.replace(dt=None, boundary="open", nx=21, nr=11, r_min=-1, r_max=1)
    truth = reference(scenario, [10.0])
    orders = [refine_steps(scenario, refine, truth).order for refine in "xrt"]
    assert orders == pytest.approx([1, 0, 0], abs=0.2)


def test_the_residual_of_example_1_is_the_papers():
    check = consistency(EXAMPLE_1)
    assert check.t[1] == pytest.approx(0.08)
    assert np.abs(check.defect[1]).max() == pytest.approx(0.175, abs=5e-4)


def test_resampling_is_exact_for_a_plane_and_blank_outside():
    solution = reference(DEFAULT, [5.0])
    plane = 2 * solution.x[:, None] - solution.r
    values = resample(solution, plane, np.array([-2, 0.33, 2.5]), np.array([0.07, 2]))
    np.testing.assert_allclose(values, [[-4.07, -6], [0.59, -1.34], [np.nan, np.nan]])
