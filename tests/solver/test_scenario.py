import numpy as np
import pytest

from solver import Scenario, ScenarioError, reference, solve
from tests.scenarios import DEFAULT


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
        ({"model": {"volatility": "0.1"}}, "model.volatility: must be"),
        ({"model": {"volatilty": 1}}, "model.volatilty: unknown key. Did you mean 'volatility'"),
        ({"model": {"impact": 1}}, "Did you mean 'model.cost.impact'"),
        ({"model": {"cost": {"power": 1}}}, "model.cost.power: must be a number from 1.05 to 8"),
        ({"model": {"utility": {"low": 1}}}, "belongs to the utility of kind 'mixture'"),
        ({"model": {"utility": {"kind": "mixtur"}}}, "Did you mean 'mixture'"),
        ({"model": {"offset": 0, "utility": {"kind": "mixture"}}}, "at least sup u = 0.5"),
        ({"scheme": {"method": ["x"]}}, "one of explicit, implicit, precise"),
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
