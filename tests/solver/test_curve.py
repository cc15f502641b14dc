"""The utility that is given by points: its spline, its formats, and every method on it."""

import json
from decimal import Decimal
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from solver import Basket, Scenario, ScenarioError, load, plan, reference, solve
from solver.cli.arguments import overridden, read_range
from solver.formats.files import write_scenario
from solver.model.utility import Curve, Mixture, Transition
from solver.precise.refinement.method import solve_precise
from solver.references.bracket import bracket
from solver.schemes.stability import forecast
from solver.solution import ignore_progress
from tests.scenarios import read_scenario
from tests.solver import spectral

BASE = Scenario.from_values(
    {"volatility": 0.4, "impact": 0.2, "horizon": 2, "method": "precise", "tolerance": 1e-4}
)
# Both have equal ends, which would pass for exponential utility.
HUMP, DIP = Curve([-1.5, 0, 1.5], [0.5, 3, 0.5]), Curve([-1.5, 0.5, 2], [2, 0.4, 2])


def with_utility(utility, **changes):
    return BASE.replace(kind=utility.kind, **utility.values(), **changes)


def random_curve(seed, count):
    random = np.random.default_rng(seed)
    aversions = np.exp(random.uniform(-1, 1.2, count)).round(1)  # so some neighbours are equal
    return Curve(np.sort(random.uniform(-3, 3, count)), aversions)


@cache
def from_aversion_alone(curve):
    """ψ₀ and a = −ψ₀′, which solves a′ = a(a − A) and equals A when rich."""

    def change(r, state):
        return [-state[1], state[1] * (state[1] - curve.aversion(r))]

    start, settings = [0, curve.aversions[-1]], {"rtol": 1e-12, "atol": 1e-13, "max_step": 0.5}
    return solve_ivp(change, (20, -31), start, "DOP853", dense_output=True, **settings).sol


def integrated(curve, revenues):
    """ψ₀, ψ₀′ and ψ₀″."""
    solution = from_aversion_alone(curve)
    log_loss, a = solution(np.ravel(revenues)).reshape(2, *np.shape(revenues))
    return log_loss - solution(0)[0], -a, a * (curve.aversion(revenues) - a)


@pytest.mark.parametrize("count", [2, 3, 5, 12, 64])
def test_it_passes_through_its_points_and_never_overshoots_them(count):
    for seed in range(20):
        curve = random_curve(seed, count)
        np.testing.assert_allclose(curve.aversion(curve.revenues), curve.aversions, rtol=1e-12)
        pieces = curve.aversion(np.linspace(curve.revenues[:-1], curve.revenues[1:], 50))
        against = np.diff(pieces, axis=0) * np.where(np.diff(curve.aversions) > 0, -1, 1)
        assert against.max() < 1e-12
        np.testing.assert_allclose(curve.aversion([-1e15, 1e15]), curve.aversion_ends, rtol=1e-12)


def test_it_has_three_continuous_derivatives():
    curve = Curve([-2, -1, 0.5, 1, 3], [0.5, 1, 3, 2.5, 1])
    across = np.linspace(-1, 1, 5)[:, None]
    fourth = [
        np.abs(np.diff(curve.aversion(curve.joints + step * across), 4, axis=0)).max()
        for step in (0.02, 0.01)
    ]
    assert np.log2(fourth[0] / fourth[1]) == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize("curve", [HUMP, DIP, random_curve(1, 8)], ids=repr)
def test_its_utility_is_the_double_integral_of_its_risk_aversion(curve):
    revenues = np.linspace(-8, 8, 81)
    log_loss, slope, _ = integrated(curve, revenues)
    np.testing.assert_allclose(curve.log_loss(revenues), log_loss, atol=1e-8)
    np.testing.assert_allclose(curve.slope(revenues), slope, rtol=1e-7)


@pytest.mark.parametrize(
    "curve",
    [
        Curve([-1e6, 0.3, 1, 1e6], [1, 5, 0.1, 3]),
        Curve([-50, 0, 1e-8, 1], [2, 1, 5, 0.1]),
        Curve([-1, 0, 1], [1e3, 1e-15, 1e3]),
        Curve([-3, -2, 2, 3], [0.01, 20, 20, 0.01]),
        Curve([1e6, 1e6 + 1, 1e6 + 2], [1, 3, 1]),
    ],
    ids=repr,
)
def test_an_extreme_curve_keeps_its_digits(curve):
    revenues = np.add.outer(curve.joints, np.linspace(-2.01, 2, 41)).ravel()
    recovered = curve.certainty_equivalent(curve.log_loss(revenues))
    np.testing.assert_allclose(recovered, revenues, rtol=1e-11, atol=1e-9)
    rise = curve.log_loss(revenues + 1e-4) - curve.log_loss(revenues - 1e-4)
    np.testing.assert_allclose(curve.slope(revenues), rise / 2e-4, rtol=1e-3)


def test_the_units_of_revenue_change_nothing():
    in_millions = Curve(1e6 * HUMP.joints, np.divide(HUMP.aversions, 1e6))
    revenues = np.linspace(-5, 5, 41)
    expected = HUMP.log_loss(revenues)
    np.testing.assert_allclose(in_millions.log_loss(1e6 * revenues), expected, atol=1e-11)


@pytest.mark.parametrize("method", ["explicit", "implicit", "precise"])
def test_a_flat_curve_is_exponential_utility(method):
    flat = with_utility(Curve([-1, 0.3, 1], [2, 2, 2]), method=method, drift=0.02)
    exponential = flat.replace(kind="exponential", risk_aversion=2)
    np.testing.assert_allclose(solve(flat, [2]).w, solve(exponential, [2]).w, atol=1e-8)


@pytest.mark.parametrize("utility", [Transition(0.5, 3, 0.3, 0.5), Mixture(0.5, 2, 0.25)], ids=repr)
def test_a_curve_sampled_from_another_utility_trades_like_it(utility):
    revenues = 3 * np.sinh(np.linspace(-2, 2, 48))
    curve = Curve(revenues, utility.aversion(revenues))
    own, other = (solve(with_utility(each), [2]) for each in (curve, utility))
    np.testing.assert_allclose(own.rate, other.rate, rtol=1e-3)
    worth = curve.certainty_equivalent(own.log_loss), utility.certainty_equivalent(other.log_loss)
    np.testing.assert_allclose(*worth, atol=2e-5)


def test_at_each_point_a_small_position_is_sold_at_that_risk_aversion():
    curve = Curve([-2, -1, 0, 1, 2], [1, 0.5, 3, 2, 2.5])
    solution = solve(with_utility(curve, nx=2001, nr=5), [2])
    kappa = 0.4 * np.sqrt(np.divide(curve.aversions, 2 * 0.2))
    expected = kappa / np.tanh(2 * kappa)
    np.testing.assert_allclose(solution.rate[0, 1001] / solution.x[1001], expected, rtol=1e-3)


@pytest.mark.parametrize("curve", [HUMP, DIP], ids=repr)
def test_the_precise_estimate_holds_against_a_solver_that_shares_no_code(curve, monkeypatch):
    monkeypatch.setattr(spectral, "log_loss_of_utility", lambda _, r: integrated(curve, r))
    monkeypatch.setitem(spectral.TIMES, 1, (2,))
    monkeypatch.setitem(spectral.POINTS, 1, [(x, r) for x in (0.5, 1) for r in range(-2, 3)])
    truth = spectral.solve_case({"volatility": 0.4, "impact": 0.2}, 12, 0.08)
    for tolerance in (1e-2, 1e-4):
        solution = solve(with_utility(curve, nx=5, nr=5, tolerance=tolerance), [2])
        error = np.abs(solution.log_loss[0, 3:].ravel() - truth[:, 3]).max()
        assert solution.converged
        assert error <= solution.error_estimate
        rate_error = np.abs(solution.rate[0, 3:].ravel() - truth[:, 4]).max()
        assert rate_error <= 3 * solution.rate_error_estimate


@pytest.mark.parametrize(
    "curve",
    [Curve([0.3, 0.31, 0.32], [1, 3, 1]), Curve([-2, 0.3, 0.301, 2], [1, 0.5, 3, 1])],
    ids=["spike", "step"],
)
def test_what_lies_between_two_nodes_is_not_lost_on_the_estimate(curve):
    scenario = with_utility(curve, volatility=0.5, impact=0.5, x_max=2)
    coarse, fine = (
        solve_precise(scenario.replace(tolerance=each), np.array([2.0]), ignore_progress, 5e8)
        for each in (1e-2, 1e-8)
    )
    assert fine.error_estimate < coarse.error_estimate < 2e-3
    assert np.abs(coarse.log_loss - fine.log_loss).max() <= 2 * coarse.error_estimate


@pytest.mark.full
@pytest.mark.parametrize("seed", range(12))
def test_the_estimate_is_honest_on_random_curves(seed):
    random = np.random.default_rng(seed)
    model = {"volatility": random.uniform(0.1, 0.6), "impact": random.uniform(0.05, 0.5)}
    model |= [{}, {"drift": 0.03}, {"power": 1.6}][seed % 3]
    scenario = with_utility(random_curve(seed, (2, 4, 9, 64)[seed % 4]), **model)
    truth = reference(scenario.replace(tolerance=1e-7), [0.3, 2])
    for tolerance in (1e-2, 1e-4):
        solution = solve(scenario.replace(tolerance=tolerance), [0.3, 2])
        error = np.abs(solution.log_loss - truth.log_loss).max()
        assert error <= 3 * solution.error_estimate + truth.error_estimate


@pytest.mark.parametrize("curve", [HUMP, DIP], ids=repr)
def test_the_bounds_use_the_least_and_greatest_aversion(curve):
    scenario = with_utility(curve, drift=0.03)
    solution, (lower, upper) = solve(scenario, [2]), bracket(scenario, np.array([2.0]))
    slack = solution.error_estimate
    assert ((lower - slack <= solution.log_loss) & (solution.log_loss <= upper + slack)).all()
    least_slope = (-np.diff(solution.w, axis=2) / scenario.grid.dr).min()
    k_o = np.exp(forecast(scenario.replace(method="explicit")).log_k_o)
    assert k_o == pytest.approx(min(curve.aversions))
    assert k_o <= least_slope + 1e-3


@pytest.mark.parametrize("method", ["explicit", "implicit"])
def test_the_papers_schemes_converge_to_the_reference(method):
    errors = []
    for factor in (1, 2):
        nodes = {"nx": 20 * factor + 1, "nr": 40 * factor + 1, "dt": 0.004 / factor**2}
        scenario = with_utility(HUMP, method=method, r_min=-5, r_max=4, t_start=0.2, **nodes)
        scenario = scenario.replace(horizon=1, boundary="reference")
        errors.append(np.abs(solve(scenario, [1]).w - reference(scenario, [1]).w).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(1, abs=0.25)


def test_two_independent_assets_with_one_at_rest_are_one_asset():
    one = with_utility(HUMP, nx=5, nr=9, tolerance=1e-3)
    pair, alone = solve(one.replace(assets=2, nx2=3), [2]), solve(one, [2])
    slack = pair.error_estimate + alone.error_estimate
    np.testing.assert_allclose(pair.log_loss[:, :, 1], alone.log_loss, atol=slack)


@pytest.mark.parametrize("curve", [HUMP, DIP], ids=repr)
def test_a_plan_reacts_to_a_curve_whose_ends_are_equal(curve):
    scenario = with_utility(curve, nx=3, nr=5)
    trade = plan(scenario, shares=1, revenue=1)
    worth = curve.certainty_equivalent(solve(scenario, [2]).log_loss[0, 2, 3])
    assert trade.certainty_equivalent == pytest.approx(worth, abs=1e-4)
    assert not trade.exact


@pytest.mark.parametrize("curve", [HUMP, DIP, Curve([-1, 0, 1], [1, 4, 0.3])], ids=repr)
@pytest.mark.parametrize("revenue", [-3, 0.3])
def test_a_baskets_plan_bounds_what_reacting_could_add(curve, revenue):
    scenario = with_utility(curve, nx=3, r_min=revenue)
    reacting = curve.certainty_equivalent(solve(scenario, [2]).log_loss[0, 2, 0])
    # Only the first asset is held, and the others are no hedge for it.
    basket = Basket(shares=[1, 0, 0], covariance=0.16 * np.eye(3), impact=[0.2] * 3)
    fixed = plan(scenario, basket=basket, revenue=revenue)
    gain = reacting - fixed.certainty_equivalent
    assert -1e-5 <= gain <= fixed.uncertainty.certainty_equivalent + 1e-5


def test_it_travels_in_documents_files_and_links():
    utility = {"kind": "curve", "revenues": [-1e-7, 0.1 + 0.2, 2], "aversions": [0.5, 1 / 3, 1]}
    scenario = Scenario.from_dict({"model": {"utility": utility}})
    assert scenario.to_dict()["model"]["utility"] == utility
    assert read_scenario(write_scenario(scenario).encode()) == scenario
    assert read_scenario(json.dumps(scenario.to_dict()).encode()) == scenario
    assert load("?v=1&kind=curve&revenues=-1.5,0,1.5&aversions=.5%2C3%2C.5").model.utility == HUMP
    changed = overridden(scenario, ["revenues=-1.5,0,1.5", "aversions=[0.5, 3, 0.5]"])
    assert changed.model.utility == HUMP
    with pytest.raises(ScenarioError, match="aversions: is a list, so it cannot be swept"):
        read_range("aversions=1,2,3")


@pytest.mark.parametrize(
    "revenues",
    [
        *("-1.5,0,1.5", "−1.5, 0, 3/2,", "-1,5; 0; 1,5", "-1,5 0 1,5", "-1,5\t0\t1,5"),
        *("-1.5\r\n0\r\n1.5\r\n", " ( -1.5 , 0 , 1.5 ) ", ["-1,5", 0, Decimal("1.5")]),
        np.array([-1.5, -0.0, 1.5], np.float32),
    ],
    ids=repr,
)
def test_a_list_is_read_as_people_write_it(revenues):
    assert with_utility(HUMP).replace(revenues=revenues).model.utility == HUMP


@pytest.mark.parametrize(
    ("name", "value", "problem"),
    [
        ("revenues", [0, 2, 1], "sorted in rising order, but 1 comes after 2"),
        ("revenues", [0, 1, 1], "1 is repeated"),
        ("revenues", [0, 1, 1 + 1e-12], "at least 1e-09 apart"),
        ("revenues", [0, 1, 1e9], r"within ±3.33e\+06"),
        ("revenues", [0, np.nan, 1], "item 2: must be a number"),
        ("revenues", [0], "2 to 64 numbers, but it has 1"),
        ("revenues", range(65), "but it has 65"),
        ("revenues", 3, "a list of 2 to 64 numbers, not 3"),
        ("revenues", {0, 1, 2}, "a list of 2 to 64 numbers"),
        ("revenues", [[0, 1], [2, 3]], "item 1: must be a number"),
        ("revenues", "0,,2", "item 2: .* not empty"),
        ("revenues", "-1,5, 0, 1,5", "Put semicolons between them"),
        ("revenues", "0; 1,500; 3000", "item 2: is 1,500 meant as"),
        ("aversions", [1, 0, 1], "item 2: .* not 0. Risk aversion must be positive"),
        ("aversions", [1, 2, -1], "item 3: .* not -1"),
        ("aversions", [1, True, 1], "item 2"),
        ("aversions", [1, 2], "one number for each of the 3 revenues, not 2"),
    ],
)
def test_a_refusal_names_the_list_and_the_cause(name, value, problem):
    with pytest.raises(ScenarioError, match=problem) as refusal:
        with_utility(HUMP).replace(**{name: value})
    assert refusal.value.field == f"model.utility.{name}"
