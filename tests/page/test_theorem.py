"""Convergence's page on the theorem."""

import numpy as np
import pytest

from layouts import to_plotly
from solver import load, solve
from solver.schemes.stability import forecast
from tests.page.offline import OfflinePage
from tests.page.test_statements import exponential, said
from tests.scenarios import DEFAULT, EXAMPLE_1, EXAMPLE_3, EXAMPLE_3_AUTO, unpacked
from tests.solver import textbook


def theorem(scenario, **view):
    return OfflinePage().show(scenario, view="convergence", view_page="theorem", **view)["content"]


def verdicts(content):
    return [row[1].split()[-1] for row in content["panels"]["conditions"]["table"]["rows"]]


def stencil(content):
    """The weights as they are written on the plot, by their labels."""
    texts = content["panels"]["weights"]["figure"]["data"][-1]["text"]
    return {text.partition(":")[0]: said("<b>#", text)[0] for text in texts}


def lowers_a_new_value(scenario, w, t):
    """Does raising some old value lower a new one on an inner node? Each is raised in turn."""
    new = textbook.explicit_step(scenario, w, t, scenario.grid.dt)
    for node in np.ndindex(w.shape):
        raised = w.copy()
        raised[node] += 1e-6
        change = textbook.explicit_step(scenario, raised, t, scenario.grid.dt) - new
        if change[1:-1, 1:-1].min() < -1e-12:
            return True
    return False


@pytest.mark.parametrize("seed", range(400, 412))
def test_monotone_means_that_raising_an_old_value_lowers_no_new_one(seed):
    scenario = exponential(seed, t_start=0.5, nx=7, nr=7, boundary="open", offset=None)
    dt = min(forecast(scenario).dt_limit * (0.5, 0.8, 2)[seed % 3], 0.2)
    scenario = scenario.replace(dt=dt, horizon=0.5 + 3 * dt)
    solution = solve(scenario)
    fails = any(map(lowers_a_new_value, [scenario] * len(solution.t), solution.w, solution.t))
    content = theorem(scenario)
    assert (verdicts(content)[0] == "fails") == fails
    assert content["answer"].startswith("This run is not monotone") == fails


def test_dragging_the_step_past_its_mark_turns_the_own_weight_negative():
    opening = load("opening")
    mark = forecast(opening).dt_limit
    before, after = (theorem(opening.replace(dt=share * mark)) for share in (0.9, 1.2))
    assert verdicts(before) == ["holds"] * 3 and "converge to the viscosity" in before["answer"]
    assert stencil(before)["own"] > 0 > stencil(after)["own"]
    assert verdicts(after)[0] == "fails"
    assert sum(stencil(after).values()) == pytest.approx(1, abs=0.01)


def test_a_clicked_node_has_its_own_weights():
    content = theorem(DEFAULT, x="-1", r="0")
    weights = stencil(content)
    assert weights["x − Δx"] == 0 < weights["x + Δx"]  # a short position is bought back
    least = unpacked(content["panels"]["monotone"]["figure"]["data"][0]["z"]).T
    assert least[9, 19] == pytest.approx(min(filter(None, weights.values())), rel=0.01)


@pytest.mark.parametrize("scenario", [EXAMPLE_1.replace(dt=None), EXAMPLE_3_AUTO])
def test_the_offered_stencil_makes_the_run_monotone(scenario):
    content = theorem(scenario)
    assert verdicts(content)[0] == "fails" and stencil(content)["r + Δr"] < 0
    assert verdicts(theorem(scenario.replace(**content["fix"]["changes"])))[0] == "holds"


def test_what_the_theorem_does_not_cover_is_not_promised():
    assert theorem(EXAMPLE_3)["answer"].startswith("This run is not monotone and not stable")
    riskless = theorem(DEFAULT.replace(volatility=0, drift=0.1))
    assert "does not apply: it assumes that no position has drift" in riskless["answer"]
    assert "Choose explicit or implicit" in theorem(DEFAULT.replace(method="precise"))["answer"]


def test_the_implicit_scheme_is_monotone_at_a_step_that_the_explicit_one_is_not():
    long = DEFAULT.replace(dt=0.1)
    assert verdicts(theorem(long))[0] == "fails"
    assert verdicts(theorem(long.replace(method="implicit"))) == ["holds"] * 3


def test_naming_one_of_its_plots_opens_the_page():
    assert OfflinePage().open("?v=1&embed=weights")["content"]["panels"]["weights"]["figure"]
    assert "monotone" in to_plotly(solve(DEFAULT), focus="monotone")
