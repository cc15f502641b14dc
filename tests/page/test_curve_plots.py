"""What the server sends for the small plots of risk aversion and of cost, and a curve's views."""

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings

from layouts.inputs.curve_plots import curve_plots
from layouts.inputs.form import read_form, texts_of
from layouts.messages import CurvePlot
from layouts.views import VIEWS
from solver import load
from solver.model.catalogue import PARAMETERS
from solver.model.utility import Curve
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT
from tests.solver.sampling import sweep
from tests.solver.strategies import scenarios

MONEY = {"r_min": -4e5, "r_max": 1e5}
HUMP = {"kind": "curve", "revenues": [-1, 0, 3], "aversions": [0.5, 3, 0.5]}
UTILITIES = [
    {},
    {"risk_aversion": 4e-6, **MONEY},
    {"risk_aversion": 80, "r_min": 1000.1, "r_max": 1000.2},
    {"kind": "mixture"},
    {"kind": "mixture", "low": 0.1, "high": 5, "weight": 0.95, "offset": None},
    {"kind": "mixture", "low": 1, "high": 1.001},
    {"kind": "transition", "r_min": -50, "r_max": 50},
    {"kind": "transition", "poor": 1, "rich": 1.015},
    {"kind": "transition", "poor": 5, "rich": 0.1, "centre": 5, "width": 4},
    {"kind": "transition", "poor": 2e-6, "rich": 8e-6, "width": 1e5, **MONEY},
    HUMP,
    HUMP | {"aversions": [1e-9, 1e3, 1]},
]


def aversion_plot(scenario):
    return curve_plots(scenario)["aversions"]


@pytest.mark.parametrize("values", UTILITIES, ids=str)
def test_the_line_is_the_risk_aversion_and_the_points_follow_it(values):
    scenario = DEFAULT.replace(**values)
    plot, utility = aversion_plot(scenario), scenario.model.utility
    across, up = np.transpose(plot.line)
    assert (across[0], across[-1]) == (0, 1) and 0 <= up.min() <= up.max() <= 1
    assert plot.x.first <= scenario.grid.r_min and scenario.grid.r_max <= plot.x.last
    rounding = np.array([[-5e-4], [5e-4]])
    near = np.interp(across + rounding, [0, 1], [plot.x.first, plot.x.last])
    true = np.log(utility.aversion(near) / plot.y.first)
    true /= np.log(plot.y.last / plot.y.first)
    assert (true.min(axis=0) - 1e-3 <= up).all() and (up <= true.max(axis=0) + 1e-3).all()
    for axis in (plot.x, plot.y):
        assert len(axis.ticks) >= 2 and len("".join(axis.ticks)) <= 24
        for text, tick in axis.ticks.items():
            assert axis.first <= tick <= axis.last
            assert float(text.replace("−", "-")) == pytest.approx(tick, rel=1e-9)

    curve = Curve(*zip(*((point.x, point.y) for point in plot.points), strict=True))
    everywhere = utility.knots()
    np.testing.assert_allclose(curve.aversion(everywhere), utility.aversion(everywhere), rtol=0.02)


def test_the_axes_hold_still_along_a_slider():
    for start, factor in ((DEFAULT, 1), (load("block-trade"), 1e-5)):
        stops = (float(f"{stop * factor:.3g}") for stop in PARAMETERS["risk_aversion"].stops)
        plots = [aversion_plot(start.replace(risk_aversion=stop)) for stop in stops]
        assert all(plot.y == plots[0].y for plot in plots)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(scenarios())
def test_any_scenario_has_one(scenario):
    plot = msgspec.json.decode(msgspec.json.encode(aversion_plot(scenario)), type=CurvePlot)
    assert 0 <= np.min(plot.line) <= np.max(plot.line) <= 1


def test_a_utility_beyond_a_curves_limits_is_still_drawn():
    plot = aversion_plot(DEFAULT.replace(risk_aversion=1e9))
    assert plot.points == [] and len(plot.line) > 2


def test_a_curve_and_the_other_utilities_keep_each_others_units():
    block = read_form(texts_of(load("block-trade")) | {"kind": "curve"}, "kind")
    assert block.scenario.model.utility == Curve([-2.5e5, 0, 5e5], [2e-6, 8e-6, 4e-6])
    back = read_form(texts_of(block.scenario) | {"kind": "exponential"}, "kind")
    assert back.scenario.model.utility.risk_aversion == 4e-6


@pytest.mark.parametrize(
    "view", sweep((name for name in VIEWS if name not in ("paper", "instability")), every=4)
)
def test_every_view_draws_a_hump(view):
    page, scenario = OfflinePage(), DEFAULT.replace(**HUMP, nx=11, nr=21, x_max=1, horizon=1)
    page.state["pin"] = texts_of(scenario.replace(aversions=[0.5, 1, 0.5]))
    content = page.show(scenario, view=view)["content"]
    assert content["view"] == view and not content["pending"]
    empty = [n for n, panel in content["panels"].items() if not (panel["figure"] or panel["table"])]
    assert empty == (["changes"] if view == "compare" else [])  # which is a list in words


def test_a_humps_blow_up_is_replayed():
    content = OfflinePage().show(DEFAULT.replace(**HUMP, dt=0.05))["content"]
    assert (content["view"], content["alarm"]) == ("instability", True)


def choose_cost(texts, choice):
    return read_form(texts | {"cost": choice}, "cost")


@pytest.mark.parametrize(
    "start",
    [
        DEFAULT,
        DEFAULT.replace(power=3, spread=0.02, method="precise"),
        DEFAULT.replace(volatility=0, power=1.5),
        load("block-trade"),
    ],
)
def test_a_cost_curve_starts_from_the_cost_on_screen_and_power_goes_back_to_it(start):
    assert list(curve_plots(start)) == ["aversions"]
    form = choose_cost(texts_of(start), "curve")
    plot, cost = curve_plots(form.scenario)["marginal_costs"], start.model.cost
    rates, prices = np.transpose([(point.x, point.y) for point in plot.points])
    slopes = cost.impact * cost.power * np.sign(rates) * np.abs(rates) ** (cost.power - 1)
    np.testing.assert_allclose(prices, slopes, rtol=1e-3)
    assert form.scenario.model.cost.spread == cost.spread
    assert rates.max() < plot.x.last < 3 * rates.max() and 2 * prices.max() <= plot.y.last
    assert ("method" in form.notes) == (start.scheme.method == "precise")
    assert choose_cost(form.texts, "curve").scenario == form.scenario
    assert choose_cost(form.texts, "power").scenario.model.cost == cost


def test_power_follows_a_curve_that_was_loaded_in_any_units():
    block = load("block-trade")
    linked = choose_cost(texts_of(block), "curve").scenario
    assert choose_cost(texts_of(linked), "power").scenario == block


def test_a_cost_curve_is_not_chosen_with_two_assets_or_beside_a_mistake():
    pair = choose_cost(texts_of(load("hedge")), "curve")
    assert pair.scenario == load("hedge") and "two assets" in pair.disabled()["cost=curve"]
    mistaken = choose_cost(texts_of(DEFAULT) | {"impact": "dear"}, "curve")
    assert list(mistaken.errors) == ["impact"] and mistaken.texts["rates"] == ""
