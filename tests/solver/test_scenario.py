import numpy as np
import pytest

from solver import Scenario, ScenarioError, reference, solve
from solver.model.catalogue import PARAMETERS, applicable, restrictions
from solver.model.coverage import ONE_ASSET, POWER_COST, SECOND_ASSET, Coverage
from solver.model.parameter import likely_names
from solver.model.scenario import as_scenario
from tests.scenarios import DEFAULT

PAIR = DEFAULT.replace(assets=2, volatility2=0.4, drift2=0.02, impact2=0.3, correlation=0.8, nx2=5)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"grid": {"nx": 1e7}}, "grid.nx: must be a whole number from 3 to 5001"),
        ({"grid": {"nx": True}}, "grid.nx: must be"),
        ({"grid": {"nx": 10**400}}, "grid.nx: must be"),
        ({"grid": {"dt": 1e-15}}, "grid.dt: must be at least 9.96e-09"),
        ({"grid": {"r_min": 3}}, "grid.r_min: must be below r_max = 2"),
        ({"grid": {"t_start": 10}}, "grid.t_start: must be above 0 and below the horizon"),
        ({"grid": [1]}, "grid: must be a table"),
        ({"model": {"volatility": float("nan")}}, "model.volatility: must be a number from 0"),
        ({"model": {"volatility": "high"}}, "model.volatility: must be"),
        ({"model": {"volatilty": 1}}, "model.volatilty: unknown key. Did you mean 'volatility'"),
        ({"model": {"impact": 1}}, "Did you mean 'model.cost.impact'"),
        ({"model": {"cost": {"power": 1}}}, "model.cost.power: must be a number from 1.05 to 8"),
        ({"model": {"utility": {"low": 1}}}, "belongs to the utility of kind 'mixture'"),
        ({"model": {"utility": {"kind": "mixtur"}}}, "Did you mean 'mixture'"),
        ({"model": {"offset": 0, "utility": {"kind": "mixture"}}}, "at least sup u = 0.5"),
        ({"scheme": {"method": ["x"]}}, "one of explicit, implicit, precise"),
        ({"grid": {"horizon": "1,000"}}, "grid.horizon: is 1,000 meant as 1000 or as 1?"),
        ({"grid": {"nx": np.array([5])}}, "grid.nx: must be"),
        ({"grid": {"nx": np.True_}}, "grid.nx: must be"),
        ({"grid": {"sigma": 1}}, "Did you mean 'model.volatility'?"),
        ({"model": {"cost": {"eta": 1}}}, "η is 'impact' here"),
        ({"model": {"γ": 1}}, "γ is 'permanent_impact' here. It belongs to the trade"),
        ({"model": {"utility": {"risk_aversion": 0}}}, "as constant_rate"),
        ({"model": {"cost": {"impact": 1e-40}}}, "multiply impact by n^power"),
        ({"grid": {"nx2": 21}}, "grid.nx2: belongs to the second asset. Set assets = 2"),
        ({"model": {"assets": 3}}, "model.assets: must be a whole number from 1 to 2"),
        ({"version": 2}, "version: this release reads version 1"),
    ],
)
def test_bad_input_names_the_field_and_what_is_allowed(document, message):
    with pytest.raises(ScenarioError) as refusal:
        Scenario.from_dict(document)
    assert message in str(refusal.value)


def test_an_offset_equal_to_sup_u_in_decimal_is_accepted():
    scenario = Scenario.from_values({"kind": "mixture", "weight": 0.7, "low": 0.1, "offset": 7})
    assert scenario.model.headroom == 0


@pytest.mark.parametrize("method", [solve, reference])
def test_frames_come_in_the_order_asked_for(method):
    mixed, ordered = method(DEFAULT, [5, 1, 5]), method(DEFAULT, [1, 5])
    assert list(mixed.t) == [5, 1, 5]
    np.testing.assert_array_equal(mixed.w, ordered.w[[1, 0, 1]])


@pytest.mark.parametrize("times", [[], [6], [0.01], [float("nan")], "soon", [[1]]])
def test_times_outside_the_run_are_refused(times):
    with pytest.raises(ScenarioError, match=r"times: .* from t_start = 0.1 up to the horizon, 5"):
        solve(DEFAULT, times)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64, np.longdouble])
@pytest.mark.parametrize("wrap", [lambda number: number, np.array])
def test_numpy_numbers_are_ordinary_parameters(kind, wrap):
    given = {"volatility": 0.5, "nx": 21, "power": 1.05, "drift": -2}
    scenario = DEFAULT.replace(**{name: wrap(kind(value)) for name, value in given.items()})
    assert scenario == DEFAULT.replace(**given)
    assert {type(scenario.values()[name]) for name in given} == {float, int}


def test_tables_and_typed_numbers_are_accepted_wherever_a_scenario_is_made():
    expected = Scenario.from_values({"horizon": 5 / 252})
    assert Scenario(model={}, grid={"horizon": "5/252"}) == expected
    assert as_scenario({"grid": {"horizon": "5/252"}}) == expected
    assert as_scenario({"horizon": "5/252"}) == expected
    for call in (Scenario, as_scenario):
        with pytest.raises(ScenarioError, match=r"call solver\.load"):
            call("default")


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("T t", ["horizon"]),
        ("sigma σ Sigma vol", ["volatility"]),
        ("sigma2 σ₂ sigma_2", ["volatility2"]),
        ("lambda λ lam", ["impact"]),
        ("A a", ["risk_aversion"]),
        ("rho corr", ["correlation"]),
        ("eps epsilon", ["spread"]),
        ("t0 t₀", ["t_start"]),
        ("Δt delta_t", ["dt"]),
        ("B", ["offset", "drift"]),
        ("b", ["drift", "offset"]),
    ],
)
def test_suggestions_know_the_symbols_on_the_page(words, names):
    for word in words.split():
        assert likely_names(word, PARAMETERS) == names, word


def test_the_second_asset_shows_only_when_there_is_one():
    added = {"assets", "volatility2", "drift2", "impact2", "correlation", "x2_max", "nx2"}
    assert PAIR.values().keys() - DEFAULT.values().keys() == added
    assert set(applicable({"assets": "2"})) - set(applicable({})) == added - {"assets"}
    assert Scenario.from_dict(PAIR.to_dict()) == PAIR
    assert PAIR.replace(assets=1) == DEFAULT
    assert PAIR.model.alone(0) == DEFAULT.model
    assert PAIR.model.alone(1) == DEFAULT.replace(volatility=0.4, drift=0.02, impact=0.3).model
    assert not restrictions(DEFAULT.values())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "implicit"}, "scheme.method: .* implicit scheme is not built for two assets"),
        ({"power": 1.5}, "model.cost.power: must be 2 with assets = 2, not 1.5"),
        ({"spread": 0.01}, "model.cost.spread: must be 0 with assets = 2"),
        ({"correlation": -1.01}, "model.correlation: must be a number from -1 to 1"),
        ({"nx": 999, "nx2": 5001}, "grid.nx2: the product nx × nx2 × nr may be at most 5000000"),
    ],
)
def test_what_is_not_built_for_two_assets_is_refused_by_name(change, message):
    with pytest.raises(ScenarioError, match=message):
        PAIR.replace(**change)


def test_a_coverage_declines_what_it_does_not_name():
    narrow = Coverage("this bound", ONE_ASSET, utilities=("exponential",))
    assert narrow.covers(DEFAULT.replace(drift=0.1, offset=3).model)
    for change in ({"power": 3}, {"assets": 2}, {"kind": "mixture"}):
        model = DEFAULT.replace(**change).model
        assert not narrow.covers(model)
        assert Coverage("that one", ONE_ASSET | POWER_COST | SECOND_ASSET).covers(model)
        with pytest.raises(ScenarioError, match=rf"{next(iter(change))}: must be .* this bound"):
            narrow.require(model)
