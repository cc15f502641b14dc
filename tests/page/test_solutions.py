"""The true solution beside the scheme's, and what colours and buttons make visible."""

import numpy as np
import pytest

from layouts.inputs.form import read_form, texts_of
from solver import Scenario, load, solve
from tests.page.offline import OfflinePage
from tests.page.test_statements import riccati
from tests.scenarios import DEFAULT, EXAMPLE_3, EXAMPLE_3_AUTO, unpacked


def traces(content, panel):
    return content["panels"][panel]["figure"]["data"]


def true_log_loss(scenario, t):
    grid = scenario.grid
    cost = np.polyval(riccati(scenario)(t), grid.x)
    return scenario.model.utility.risk_aversion * (cost[:, None] - grid.r)


@pytest.mark.parametrize("plots", ["3d", "map"])
def test_three_plots_show_the_scheme_the_truth_or_both(plots):
    page, logs = OfflinePage(), [solve(DEFAULT).log_loss[-1], true_log_loss(DEFAULT, 5)]
    true, both = (page.show(DEFAULT, solution=s, plots=plots)["content"] for s in ("true", "both"))
    quantities = {"w": np.logaddexp(0, logs), "value": -np.exp(logs), "log": logs}
    for panel, (of_scheme, of_truth) in quantities.items():
        drawn = traces(both, panel)[0], traces(both, panel)[-1], *traces(true, panel)
        for trace, expected in zip(drawn, (of_scheme, of_truth, of_truth), strict=True):
            np.testing.assert_allclose(unpacked(trace["z"]).T, expected, 2e-6, 1e-6)
    assert all("closed form, exact to rounding" in each["answer"] for each in (true, both))


def test_a_held_slider_carries_the_truth_along():
    page, moved = OfflinePage(), DEFAULT.replace(volatility=0.8)
    mesh = traces(page.preview(moved, solution="both")["content"], "log")[-1]
    np.testing.assert_allclose(unpacked(mesh["z"]).T, true_log_loss(moved, 5), atol=1e-5)


def test_a_run_that_diverged_offers_the_true_solution_to_its_horizon():
    page, scenario = OfflinePage(), DEFAULT.replace(dt=0.05)
    content = page.show(scenario)["content"]
    assert content["view"] == "instability"
    content = page.show(scenario, **content["fix"]["changes"])["content"]
    assert content["view"] == "surfaces" and content["sliders"][0]["labels"][-1] == "t = 5"
    drawn = unpacked(traces(content, "log")[0]["z"]).T
    np.testing.assert_allclose(drawn, true_log_loss(scenario, 5), atol=1e-5)
    assert "no result to compare" in content["panels"]["error"]["note"]


@pytest.mark.parametrize("changes", [{"dt": 1e-8}, {"r_max": 700}, {"r_min": 0, "r_max": 1e-5}])
def test_a_refused_run_offers_the_true_solution(changes):
    page, scenario = OfflinePage(), DEFAULT.replace(nx=11, nr=11, **changes)
    fix = page.show(scenario)["fixes"][-1]
    reply = page.show(scenario, **fix["changes"])
    assert reply["indicator"]["verdict"] == "Not solved" and reply["indicator"]["fix"]
    drawn = unpacked(traces(reply["content"], "log")[0]["z"]).T
    np.testing.assert_allclose(drawn, true_log_loss(scenario, 5), 1e-6, 1e-5)
    assert "run is refused" in reply["content"]["panels"]["error"]["note"]


def test_a_dent_is_seen_to_be_the_schemes():
    page = OfflinePage()
    scheme = page.show(EXAMPLE_3_AUTO, view="concavity")["content"]["answer"]
    assert "it fails at" in scheme and scheme.endswith("The true V has no dent.")
    for scenario in (EXAMPLE_3_AUTO, EXAMPLE_3):
        true = page.show(scenario, view="concavity", solution="true")["content"]["answer"]
        assert true.startswith("The true V is concave at every node at t = 10")
        assert "precise method" in true


@pytest.mark.parametrize("name", ["opening", "hedge", "block-trade", "example-1"])
def test_one_click_shows_a_case_where_concavity_fails(name):
    page, scenario = OfflinePage(), load(name)
    fix = page.show(scenario, view="concavity", direction="r")["content"]["fix"]
    assert fix["label"] == "Show a case where it fails"
    form = texts_of(scenario)
    form |= {name: text for name, text in fix["changes"].items() if name in form}
    case = read_form(form, "boundary").scenario
    assert "it fails at" in page.show(case, view="concavity")["content"]["answer"]
    assert np.diff(np.exp(solve(case).log_loss[-1]), 2, axis=0).min() < -1e-3


def test_a_dent_in_a_rough_reference_is_not_put_down_to_the_true_solution():
    curve = {"rates": [-2, -1, 1, 2], "marginal_costs": [-2, -0.5, 0.5, 2]}
    utility = {"kind": "transition", "poor": 0.2, "rich": 4, "width": 0.1}
    rough = Scenario.from_values(
        {"volatility": 0.5, "horizon": 5, "x_max": 2, "nx": 11} | curve | utility
    )
    dented, exact = (
        OfflinePage().show(scenario, view="concavity", solution="true")["content"]["answer"]
        for scenario in (rough, DEFAULT)
    )
    assert dented.startswith("This estimate of the true V") and "it fails at" in dented
    assert "missed its tolerance" in dented
    assert exact.startswith("The true V is concave at every node")


def test_the_three_parts_of_the_error_share_one_colour_scale():
    content = OfflinePage().show(DEFAULT, view="boundaries")["content"]
    maps = [traces(content, f"{part}-part")[0] for part in ("edge", "start", "grid")]
    largest = max(np.abs(unpacked(trace["z"])).max() for trace in maps)
    assert [(t["zmin"], t["zmax"]) for t in maps] == [pytest.approx((-largest, largest))] * 3


def test_rounding_is_drawn_as_zero():
    page, scenario = OfflinePage(), load("?v=1")
    reply = page.show(scenario, view="boundaries")
    assert not unpacked(traces(reply["content"], "edge-part")[0]["z"]).any()
    chart = reply["indicator"]["charts"]["slopes"]
    slope, floor = (unpacked(trace["y"]) for trace in chart["data"])
    assert slope.min() >= floor.max() and np.ptp(chart["layout"]["yaxis"]["range"]) >= 0.5
