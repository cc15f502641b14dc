from dataclasses import replace

import numpy as np
import pytest

from solver import reference, solve
from solver.analysis.comparison import resample
from solver.analysis.concavity import concavity
from solver.analysis.convergence import consistency, refine_steps, study_convergence
from tests.scenarios import DEFAULT, EXAMPLE_1, EXAMPLE_3_AUTO, RISING
from tests.solver.scheme_cases import refined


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


def test_paper_edges_stall_while_reference_edges_converge():
    study = study_convergence(EXAMPLE_1.replace(dt=None), "all")
    stalled, converging = study.by_edges["paper"], study.by_edges["reference"]
    assert len(stalled.errors) >= 3 and stalled.errors == pytest.approx(0.0129, abs=5e-5)
    assert converging.order == pytest.approx(1, abs=0.2)
    assert list(study.by_method) == ["explicit", "implicit", "precise"]
    assert study.by_method["precise"].errors[-1] < 1e-6


@pytest.mark.full
def test_a_floor_left_by_the_r_edges_is_called_one_and_its_cure_removes_it():
    scenario = DEFAULT.replace(kind="transition")
    study = study_convergence(scenario, "all")
    runs = study.by_edges["open"]
    assert runs.errors[:3] == pytest.approx([0.107, 0.080, 0.066], abs=6e-4)
    assert runs.floor.error == pytest.approx(0.052, abs=1e-3)
    assert runs.floor.order == pytest.approx(1, abs=0.1)
    assert (study.cause.kind, study.cause.axis) == ("open edges", "r")
    fixed = scenario.replace(**study.cause.fix)
    nodes = (fixed.grid.nr - scenario.grid.nr) // 2
    left = [
        (solve(finer, [5.0]).w - reference(finer, [5.0]).w)[0, ::n, ::n][:, nodes:-nodes]
        for n in (1, 2)
        for finer in [refined(fixed, n)]
    ]
    assert np.abs(2 * left[1] - left[0]).max() < 0.052 / 4


def test_plain_convergence_is_not_called_a_floor():
    scenario = DEFAULT.replace(nx=21, nr=11, boundary="reference")
    runs = refine_steps(scenario, "all", reference(scenario, [5.0]))
    assert runs.floor is None and runs.order == pytest.approx(1, abs=0.1)


def test_a_late_start_is_named_as_the_cause_of_its_floor():
    study = study_convergence(DEFAULT.replace(t_start=2, horizon=2.5, nr=11), "all")
    assert study.cause.kind == "start values" and study.cause.fix["t_start"] < 2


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
    values = resample(DEFAULT, plane, {"x": np.array([-2, 0.33, 2.5]), "r": np.array([0.07, 2])})
    np.testing.assert_allclose(values, [[-4.07, -6], [0.59, -1.34], [np.nan, np.nan]])
