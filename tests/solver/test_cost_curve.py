"""A cost given by its marginal cost at a few rates: the model, and the paper's schemes."""

import dataclasses

import numpy as np
import pytest
from scipy.integrate import quad

from solver import Scenario, ScenarioError, load, reference, solve
from solver.analysis.convergence import refine_steps
from solver.analysis.cost_curve import as_cost_curve
from solver.formats.links import read_link, to_pairs
from solver.model.cost import Cost, CurveCost
from solver.schemes import explicit
from solver.schemes.equation import Equation
from solver.schemes.integrate import kernel_choice
from solver.schemes.stability import forecast, measure_conditions
from tests.solver.cost_curves import UNEVEN, random_curve, response
from tests.solver.sampling import sweep
from tests.solver.scheme_cases import final, fitted_order, refined, small

pytestmark = pytest.mark.filterwarnings("error")  # such as that of a kernel that stood down
METHODS = pytest.mark.parametrize("method", ["explicit", "implicit"])


@pytest.mark.parametrize("seed", range(5))
def test_the_three_functions_agree_with_the_points(seed):
    curve = random_curve(np.random.default_rng(seed))
    cost, q = CurveCost(**curve), np.linspace(-30, 30, 601) ** 3 / 900
    conjugate, rate, _ = response(curve, q)
    np.testing.assert_allclose(cost.best_rate(q), rate, atol=1e-11)
    np.testing.assert_allclose(cost.conjugate(q), conjugate, atol=1e-9)
    np.testing.assert_allclose(cost.of_rate(rate), q * rate - conjugate, atol=1e-9)
    last = cost.rates[-1]
    points = np.sort([[0, *cost.rates], [0, *cost.marginal_costs]])
    area = quad(np.interp, 0, last, args=tuple(points), points=points[0])[0]
    assert cost.of_rate(last) == pytest.approx(area + cost.spread * last)


@pytest.mark.parametrize("rates", [(1, 2), (0, 1, 2), (-2, -1), (-2, -1, 0, 1, 2)])
def test_one_side_is_mirrored(rates):
    cost = CurveCost(rates, tuple(rate**3 for rate in rates))
    np.testing.assert_allclose(cost.of_rate(np.array([-3, -1, 0, 1, 3])), [16.5, 0.5, 0, 0.5, 16.5])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"rates": "1,3,2", "marginal_costs": "1,2,3"}, r"rates: point 3: .*2 comes after 3"),
        ({"rates": "1,2,3", "marginal_costs": "1,1,3"}, r"costs: point 2: .*1 is repeated"),
        ({"rates": "1,2,3", "marginal_costs": "1,2"}, "point 3 has no marginal cost"),
        ({"rates": "1", "marginal_costs": "1,2"}, "point 2 has no rate"),
        ({"rates": "1"}, "point 1 has no marginal cost"),
        ({"marginal_costs": "1"}, "needs rates beside it"),
        ({"rates": "-1,1", "marginal_costs": "1,2"}, "point 1: must have its rate's sign"),
        ({"rates": "0,1", "marginal_costs": "0.1,2"}, "point 1: .* set spread"),
        ({"rates": "0", "marginal_costs": "0"}, "a rate other than 0"),
        ({"rates": "1,x", "marginal_costs": "1,2"}, "rates: .*2.* not 'x'"),
        ({"rates": [1, np.nan], "marginal_costs": "1,2"}, "rates: .*2.* not nan"),
        ({**UNEVEN, "impact": 0.2}, "impact: does not apply to a cost that is given by rates"),
        ({**UNEVEN, "impact2": 0.2}, "impact2: belongs to the second asset"),
        ({**UNEVEN, "assets": 2}, "rates: cannot be set with assets = 2"),
    ],
)
def test_a_bad_curve_is_refused_with_its_point(values, message):
    with pytest.raises(ScenarioError, match=message):
        Scenario.from_values(values)


def test_the_precise_method_declines_a_curve():
    with pytest.raises(ScenarioError, match="rates: must be left out for the precise method"):
        solve(small(**UNEVEN, method="precise"))


def test_a_curve_travels_and_leaves_other_scenarios_alone():
    power = small(impact=0.3, spread=0.01)
    curve = power.replace(**UNEVEN)
    assert curve.model.cost == CurveCost(**UNEVEN, spread=0.01)
    assert Scenario.from_dict(curve.to_dict()) == curve
    assert read_link("&".join(map("=".join, to_pairs(curve).items()))).scenario == curve
    assert curve.replace(rates=None, impact=0.3) == power
    assert power.to_dict()["model"]["cost"] == {"impact": 0.3, "power": 2, "spread": 0.01}


def test_the_older_fields_of_a_model_work_beside_a_curve():
    curve, power = small(**UNEVEN), small()
    assert dataclasses.replace(curve.model, drift=0.1) == curve.replace(drift=0.1).model
    assert dataclasses.replace(power.model, cost=curve.model.cost) == curve.model
    assert dataclasses.replace(curve.model, cost=Cost()) == power.model
    with pytest.raises(ScenarioError, match="assets = 2"):
        Scenario(dataclasses.replace(curve.model, assets=2))


@pytest.mark.parametrize("preset", ["default", "block-trade", "example-1"])
@pytest.mark.parametrize("power", [1.05, 2, 3])
def test_a_curve_starts_from_the_cost_before_it(preset, power):
    scenario = load(preset).replace(power=power, spread=0.02)
    curve = scenario.replace(**as_cost_curve(scenario)).model.cost
    rates, impact = np.array(curve.rates), scenario.model.cost.impact
    expected = np.sign(rates) * power * impact * np.abs(rates) ** (power - 1)
    np.testing.assert_allclose(curve.marginal_costs, expected, rtol=1e-3)
    assert (len(rates), curve.spread) == (6, 0.02)


@METHODS
@pytest.mark.parametrize("boundary", ["open", "paper", "reference"])
def test_a_straight_line_is_quadratic_cost(method, boundary):
    power = small(method=method, boundary=boundary, impact=0.5, drift=0.05, spread=0.02)
    line = power.replace(rates=(-0.3, 0.1, 1), marginal_costs=(-0.3, 0.1, 1))
    ours, theirs = final(line), final(power)
    np.testing.assert_allclose(ours.log_loss, theirs.log_loss, atol=1e-10)
    np.testing.assert_allclose(ours.rate, theirs.rate, atol=1e-9)
    np.testing.assert_allclose(ours.history.courant, theirs.history.courant, rtol=1e-9)
    for figure in ("log_cfl", "log_k_o", "courant"):
        expected = getattr(forecast(power), figure)
        assert getattr(forecast(line), figure) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("seed", sweep(range(36), 3))
def test_the_kernels_give_the_plain_schemes_numbers(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    scenario = small(
        **random_curve(rng),
        method=["explicit", "implicit"][seed % 2],
        stencil=rng.choice(["paper", "upwind"]),
        boundary=rng.choice(["open", "paper"]),
        kind=rng.choice(["exponential", "mixture"]),
        drift=rng.choice([0, 0.2, -0.2]),
        nr=rng.integers(5, 30),
    )
    step = forecast(scenario).dt_limit / 3
    scenario = scenario.replace(dt=step, horizon=1 + 12 * step)
    assert kernel_choice.choose_kernel(scenario)
    compiled = final(scenario)
    monkeypatch.setattr(kernel_choice, "COMPILING", False)
    plain = final(scenario)
    np.testing.assert_allclose(compiled.log_loss, plain.log_loss, atol=1e-8)
    np.testing.assert_allclose(compiled.history.courant, plain.history.courant, rtol=1e-7)


@pytest.mark.parametrize(
    "changes",
    [
        {"rates": (0.2, 0.5), "marginal_costs": (0.05, 0.4), "nx": 12},  # half the rows are held
        {"rates": np.arange(1, 65) / 50, "marginal_costs": (np.arange(1, 65) / 100) ** 2},
        {"assets": 2, "nx2": 6, "correlation": 0.6, "impact2": 0.03},
        {"assets": 2, "nx2": 7, "correlation": -0.6, "drift2": 0.05},
        {"power": 2.5, "spread": 0.05, "drift": 0.1},
    ],
)
def test_the_general_kernel_gives_the_plain_schemes_numbers(changes, monkeypatch):
    scenario = small(kind="mixture", boundary="paper", dt=0.002, horizon=1.05, **changes)
    monkeypatch.setitem(kernel_choice._KERNELS, "explicit", kernel_choice._KERNELS["explicit"][1:])
    assert kernel_choice.choose_kernel(scenario).name == "general kernel"
    compiled = final(scenario)
    monkeypatch.setattr(kernel_choice, "COMPILING", False)
    plain = final(scenario)
    np.testing.assert_allclose(compiled.log_loss, plain.log_loss, atol=1e-12)
    for measure in ("courant", "least_slope", "largest_jump"):
        ours, theirs = (getattr(run.history, measure) for run in (compiled, plain))
        np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_the_courant_rate_is_how_fast_a_node_falls_with_its_own_value():
    scenario = small(**UNEVEN, stencil="upwind", drift=0.1)
    equation, w = Equation.of(scenario), final(scenario).w[0]
    rates = explicit.courant_rate(equation, w)
    for node in [(1, 3), (4, 10), (9, 5), (11, 18)]:
        nudge = np.zeros_like(w)
        nudge[node] = 1e-7
        change = explicit.hamiltonian(equation, w + nudge) - explicit.hamiltonian(equation, w)
        inner = node[0], node[1] - 1
        assert -change[inner] / 1e-7 == pytest.approx(rates[inner], rel=1e-4)


@pytest.mark.parametrize("seed", sweep(range(12), 3))
def test_the_cfl_value_bounds_the_courant_number(seed):
    rng = np.random.default_rng(seed)
    window = {"x_max": 0.5, "r_min": -1, "r_max": 0, "risk_aversion": 0.5, "dt": None}
    scenario = small(**random_curve(rng), **window, drift=rng.choice([0, 0.1, -0.1]))
    run, expected = final(scenario), forecast(scenario)
    met = measure_conditions(run, expected)
    assert not met.broken_jumps
    assert met.jump_in_x <= expected.conditions.jump_in_x
    assert np.log(run.history.courant.max()) <= met.log_cfl


@METHODS
def test_an_uneven_curve_converges_at_first_order_on_both_sides(method):
    window = {"x_max": 1.5, "nx": 21, "nr": 11, "r_min": -1, "r_max": 1, "volatility": 0.5}
    scenario = small(**UNEVEN, **window, horizon=5, t_start=3, dt=0.02, boundary="reference")
    factors, errors = [1, 2, 4], []
    for factor in factors:
        finer = refined(scenario.replace(method=method), factor).replace(dt=0.02 / factor**2)
        error = np.abs(final(finer).log_loss - reference(finer, [5]).log_loss)[0]
        errors.append([side.max() for side in np.array_split(error, 2)])
    np.testing.assert_allclose(fitted_order(factors, errors), 1, atol=0.2)


def test_refining_stops_where_imposed_edges_multiply_the_steps():
    scenario = load("default").replace(**UNEVEN, nx=11, nr=11, drift=0.02, boundary="paper")
    runs = refine_steps(scenario, "all", reference(scenario, [scenario.grid.horizon]))
    assert (len(runs.errors), runs.stopped) == (2, "finer runs would take too long")
