import json
import math

import numpy as np
import plotly.graph_objects as go
import pytest

from layouts.figures.value_axis import value_axis
from layouts.inputs.form import texts_of
from layouts.views import VIEWS
from solver import Scenario, reference, solve
from solver.presets import presets
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT, EXAMPLE_1, EXAMPLE_3, EXAMPLE_3_AUTO, RISING, unpacked
from tests.solver.sampling import sweep

SMALL = DEFAULT.replace(nx=11, nr=11)
AWKWARD = {
    "no risk": SMALL.replace(volatility=0),
    "no aversion": SMALL.replace(risk_aversion=1e-9),
    "even nx": SMALL.replace(nx=10),
    "three nodes": SMALL.replace(nx=3, nr=3),
    "beyond float64": SMALL.replace(risk_aversion=5, r_min=-300, r_max=300, offset=None),
    "real units": SMALL.replace(
        volatility=0.95, impact=2.5e-6, risk_aversion=2e-6, x_max=1e6, r_min=-1e6, r_max=1e6
    ),
    "diverged": EXAMPLE_3,
    "power and drift": SMALL.replace(power=1.5, spread=0.02, drift=0.05, method="implicit"),
    "two assets": SMALL.replace(assets=2, nx2=4, correlation=1, drift=0.05),
    "precise": RISING.replace(nx=11, nr=11),
    "cost curve": SMALL.replace(rates=(-1, 0.5, 0.6), marginal_costs=(-2, 0.5, 5), drift=0.02),
}


def heights(reply, panel):
    return unpacked(reply["content"]["panels"][panel]["figure"]["data"][0]["z"]).T


@pytest.mark.parametrize("name", sweep(AWKWARD, every=3))
@pytest.mark.slow
def test_every_view_of_an_awkward_scenario_is_drawn_or_explained(name):
    page = OfflinePage()
    page.state["pin"] = texts_of(SMALL)
    options = [{"view": view} for view in VIEWS]
    options += [{"view": "strategy", "show": "detail"}, {"axes": "x2r", "w": "excess"}]
    options += [{"axes": "tx", "error": "relative"}, {"axes": "tr", "plots": "map"}, {"t": "0"}]
    options += [{"solution": "both"}, {"solution": "true", "view": "concavity"}]
    options += [{"view": "convergence", "view_page": "theorem"}]
    for view in options:
        for panel in page.show(AWKWARD[name], **view)["content"]["panels"].values():
            assert panel["figure"] or panel["table"] or panel["note"]
            remark = panel["detail"] or panel["note"]
            assert "nan" not in remark.split() and not remark.endswith("…")
            assert not panel["figure"] or len(panel["note"]) <= 50  # it stands beside the title
            trace = panel["figure"]["data"][0] if panel["figure"] else {}
            if "z" in trace:
                z = unpacked(trace["z"])
                assert not np.isinf(z).any()
                assert remark or not np.isnan(z).any()


@pytest.mark.parametrize("view", VIEWS)
def test_figures_obey_plotlys_schema(view):
    page = OfflinePage()
    page.state["pin"] = texts_of(SMALL)
    scenario = EXAMPLE_3 if view == "instability" else EXAMPLE_3_AUTO.replace(nx=11, nr=11)
    reply = page.show(scenario, view=view, t="0.1", figure="7")
    figures = [panel["figure"] for panel in reply["content"]["panels"].values() if panel["figure"]]
    histories = [reply["indicator"]["charts"][name] for name in ("history", "slopes")]
    assert all(go.Figure(figure).data for figure in [*figures, *histories])
    assert len(figures) >= min(3, len(VIEWS[view].panels))


def test_the_four_surfaces_are_the_four_quantities():
    reply, w = OfflinePage().show(DEFAULT), solve(DEFAULT).w[-1]
    np.testing.assert_allclose(heights(reply, "w"), w, rtol=1e-6)
    np.testing.assert_allclose(heights(reply, "value"), 1 - np.exp(w), rtol=1e-6)
    np.testing.assert_allclose(heights(reply, "log"), np.log(np.exp(w) - 1), atol=1e-6)
    np.testing.assert_allclose(heights(reply, "error"), w - reference(DEFAULT).w[-1], atol=1e-7)


def test_changing_the_view_never_solves_again():
    page = OfflinePage()
    for view in ({}, {"axes": "tx"}, {"error": "relative"}, {"t": "1"}, {"view": "concavity"}):
        page.show(DEFAULT, **view)
    assert page.jobs == ["run"]


def test_three_surfaces_do_not_wait_for_a_slow_reference():
    page = OfflinePage()
    page.show(EXAMPLE_3_AUTO)
    page.popitem()
    reply = page.show(EXAMPLE_3_AUTO, run_jobs=False, log="loss")
    drawn = [bool(panel["figure"]) for panel in reply["content"]["panels"].values()]
    assert drawn == [True, True, True, False] and reply["job"]["task"]["kind"] == "truth"


def test_log_of_minus_v_explains_its_gap_and_offers_the_loss():
    page = OfflinePage()
    reply = page.show(EXAMPLE_3_AUTO, t="0.04", log="value")
    value = 0.5 - np.exp(solve(EXAMPLE_3_AUTO).log_loss[0])
    np.testing.assert_array_equal(np.isnan(heights(reply, "log")), value >= 0)
    assert "V ≥ 0" in reply["content"]["panels"]["log"]["detail"]
    unasked = page.show(EXAMPLE_3_AUTO)
    np.testing.assert_allclose(
        heights(unasked, "log"), solve(EXAMPLE_3_AUTO).log_loss[-1], rtol=1e-6
    )
    assert "This is log(sup u − V)" in unasked["content"]["panels"]["log"]["detail"]


def test_an_error_too_small_for_its_reference_is_not_claimed():
    page = OfflinePage()
    exact = page.show(DEFAULT.replace(boundary="reference"), t="0.1")["content"]
    assert "is unknown, but at most" in exact["panels"]["error"]["detail"]
    assert "Largest: 0.0676" in page.show(DEFAULT)["content"]["panels"]["error"]["detail"]


def test_the_error_panel_gives_the_papers_percentage():
    reply = OfflinePage().show(EXAMPLE_1, axes="tx", r="-43.33", error="relative")
    assert "2.445%" in reply["content"]["panels"]["error"]["detail"]
    assert reply["indicator"]["gauges"]["cfl"]["value"] == "162"
    assert reply["indicator"]["gauges"]["cfl"]["exact"] == "162.002"


@pytest.mark.parametrize("supremum", [0.0, 0.5])
def test_a_compressed_value_axis_labels_true_values(supremum):
    log_loss = np.linspace(-900, 900, 1801)
    shown = value_axis(log_loss, supremum)
    assert np.isfinite(shown.heights).all() and (np.diff(shown.heights) <= 0).all()
    height, label = shown.ticks["tickvals"][-1], shown.ticks["ticktext"][-1]
    decades = np.interp(-height, -shown.heights, log_loss) / math.log(10)
    assert label == f"−1e{decades:.0f}"


def test_the_largest_grid_is_thinned_but_keeps_its_largest_error():
    scenario = EXAMPLE_1.replace(nx=401, nr=401, horizon=0.1, dt=None, boundary="open")
    page = OfflinePage()
    replies = [page.show(scenario, run_jobs=False), page.show(scenario)]
    worst = np.abs(solve(scenario, [0.1]).w - reference(scenario, [0.1]).w).max()
    assert np.abs(heights(replies[1], "error")).max() == pytest.approx(worst, rel=1e-6)
    assert len(json.dumps(replies)) < 500_000


@pytest.mark.parametrize("name", presets())
def test_only_the_printed_example_3_diverges(name):
    verdict = OfflinePage().show(presets()[name].scenario)["indicator"]
    assert (verdict["verdict"] == "Diverged") == (name == "example-3")
    if name == "example-3":
        assert "t = 0.053" in verdict["reason"] and verdict["fix"]["changes"] == {"dt": ""}


def test_compare_lists_the_changes_and_subtracts_at_equal_times():
    page, changed = OfflinePage(), DEFAULT.replace(volatility=0.6, horizon=4)
    page.state["pin"] = texts_of(DEFAULT)
    reply = page.show(changed, view="compare")
    listed = reply["content"]["panels"]["changes"]["note"]
    assert listed == "Volatility (σ): 0.5 → 0.6\nHorizon (T): 5 → 4"
    expected = solve(changed, [4]).w[0] - solve(DEFAULT, [4]).w[0]
    np.testing.assert_allclose(heights(reply, "difference"), expected, atol=1e-7)


@pytest.mark.parametrize("name", presets())
def test_no_preset_opens_on_an_empty_panel(name):
    panels = OfflinePage().send(load={"type": "preset", "name": name})["content"]["panels"]
    assert all(panel["figure"] or panel["table"] for panel in panels.values())


def test_w_less_the_singularity_is_what_risk_adds():
    scenario = DEFAULT.replace(offset=None, method="precise")
    x, kappa = scenario.grid.x[:, None], 0.5
    risk = 0.5 * x**2 * (kappa / np.tanh(5 * kappa) - 1 / 5) + 0 * scenario.grid.r
    np.testing.assert_allclose(
        heights(OfflinePage().show(scenario, w="excess"), "w"), risk, atol=2e-6
    )


def test_slices_of_two_assets_are_the_solutions_own():
    scenario = presets()["hedge"].scenario
    page, w = OfflinePage(), solve(scenario).w[-1]
    np.testing.assert_allclose(heights(page.show(scenario, r="0.4"), "w"), w[:, :, 6], atol=1e-6)
    reply = page.show(scenario, axes="xr", x2="-0.5")
    np.testing.assert_allclose(heights(reply, "w"), w[:, 10], atol=1e-6)
    assert [slider["name"] for slider in reply["content"]["sliders"]] == ["t", "x2"]
    assert reply["controls"]["disabled"].keys() == {
        "power",
        "spread",
        "cost=curve",
        "method=implicit",
    }
    assert "correlation" in reply["controls"]["shown"]
    assert "correlation" not in page.show(DEFAULT)["controls"]["shown"]


def test_a_divergence_does_not_change_the_corrected_cfl_value_that_foretold_it():
    values = {"volatility": 1, "impact": 1, "nx": 11, "nr": 121, "dt": 0.0015, "t_start": 1}
    page, scenario = OfflinePage(), Scenario.from_values(values)
    before, after = (page.show(scenario, run_jobs)["indicator"] for run_jobs in (False, True))
    assert (before["verdict"], after["verdict"]) == ("May diverge", "Diverged")
    for shown in (before, after):
        assert (
            shown["gauges"]["corrected"].items()
            >= {"value": "2.24", "status": "fails: over 1"}.items()
        )


def test_a_divergence_from_the_half_condition_is_not_blamed_on_the_cfl_value():
    values = {"volatility": 0.9, "impact": 0.55, "risk_aversion": 1.75, "nx": 14, "nr": 46}
    scenario = Scenario.from_values(values | {"dt": 0.0013, "t_start": 0.033, "horizon": 2})
    page, scenario = OfflinePage(), scenario.replace(boundary="open")
    before, after = (page.show(scenario, run_jobs)["indicator"] for run_jobs in (False, True))
    assert (after["verdict"], after["gauges"]["jump"]["status"]) == ("Diverged", "fails in x")
    assert after["gauges"]["corrected"] == before["gauges"]["corrected"]
    assert "holds" in after["gauges"]["corrected"]["status"]
