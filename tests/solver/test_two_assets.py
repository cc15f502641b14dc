"""Two correlated assets, by the explicit scheme, the closed form and the precise method."""

import numpy as np
import pytest
from scipy.linalg import solve as solve_linear

from solver import Scenario, ScenarioError, reference, solve
from solver.analysis.concavity import concavity
from solver.model.cost import Cost
from solver.model.grid import Axis, Grid
from solver.model.model import Model
from solver.references.bracket import bracket
from tests.solver.sampling import random_scenario
from tests.solver.scheme_cases import final, final_error, fitted_order, is_finite

PAIR = Scenario.from_values(
    {"assets": 2, "volatility": 0.5, "volatility2": 0.4, "correlation": 0.8, "impact": 0.5}
    | {"impact2": 0.1, "horizon": 5, "t_start": 0.5, "x_max": 1.5, "nx": 13, "nx2": 9, "nr": 11}
)
UTILITIES = [{}, {"kind": "mixture", "offset": 1}, {"kind": "transition"}]


def least_cost(scenario, start, steps=400):
    """J by minimising over straight pieces, which is one linear system."""
    model, dt = scenario.model, scenario.grid.horizon / steps
    difference, mean = (
        np.diff(np.eye(steps + 1), axis=0),
        np.abs(np.diff(np.eye(steps + 1), axis=0)) / 2,
    )
    mass = mean.T @ mean + difference.T @ difference / 12
    form = np.kron(difference.T @ difference / dt, np.diag(model.impacts))
    form += np.kron(mass * dt, model.utility.risk_aversion * model.covariance / 2)
    gain = np.kron(mean.sum(axis=0) * dt, model.drifts)
    path = np.concatenate([start, np.zeros(2 * steps)])
    path[2:-2] = solve_linear(form[2:-2, 2:-2], (gain / 2 - form @ path)[2:-2], assume_a="pos")
    return path @ form @ path - gain @ path


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({}, 0.49778727),
        ({"drift": 0.03, "drift2": -0.02}, 0.36822173),
        ({"correlation": 0}, 0.57013161),
    ],
)
def test_the_closed_form_gives_the_known_costs(changes, cost):
    truth = reference(PAIR.replace(**changes), [5])
    assert truth.source == "closed form"
    assert truth.at(5, 1.5, 0, x2=0).log_loss == pytest.approx(cost, abs=1e-8)


def test_a_trader_with_only_the_illiquid_asset_sells_the_liquid_one_short():
    start = reference(PAIR, [5]).at(5, 1.5, 0, x2=0)
    assert (start.rate, start.rate2) == pytest.approx((0.663716, 0.901636), abs=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"correlation": 1},
        {"correlation": -1, "drift": 0.05},
        {"volatility2": 0, "drift2": 0.04},
        {"volatility": 0, "volatility2": 0, "drift": -0.03},
    ],
)
def test_the_closed_form_holds_where_the_covariance_is_singular(changes):
    scenario = PAIR.replace(**changes)
    closed = reference(scenario, [5]).at(5, 1.5, 0, x2=-0.5).log_loss
    assert closed == pytest.approx(least_cost(scenario, [1.5, -0.5]), abs=2e-5)


@pytest.mark.parametrize(
    "changes",
    [{"boundary": "reference", "drift": 0.03}, {"x2_max": 1.5, "nx2": 13, "t_start": 0.1}],
)
def test_the_scheme_converges_to_it_at_order_one(changes):
    scenario, factors = PAIR.replace(**changes, horizon=2), [1, 2, 4]
    counts = {name: scenario.values()[name] - 1 for name in ("nx", "nx2")}
    finer = (scenario.replace(**{n: c * f + 1 for n, c in counts.items()}) for f in factors)
    assert fitted_order(factors, list(map(final_error, finer))) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("boundary", ["open", "paper"])
@pytest.mark.parametrize("utility", UTILITIES)
def test_swapping_the_assets_swaps_the_answer(utility, boundary):
    scenario = PAIR.replace(**utility, boundary=boundary, drift=0.03, drift2=-0.02, horizon=2)
    values, swapped = scenario.values(), {}
    names = [(n, f"{n}2") for n in ("volatility", "drift", "impact", "nx")] + [("x_max", "x2_max")]
    for first, second in names:
        swapped |= {first: values[second], second: values[first]}
    one, other = final(scenario), final(scenario.replace(**swapped))
    np.testing.assert_allclose(one.log_loss, other.log_loss.swapaxes(1, 2), atol=1e-10)
    np.testing.assert_allclose(one.rate, other.rate2.swapaxes(1, 2), atol=1e-9)


@pytest.mark.parametrize("utility", UTILITIES)
def test_an_uncorrelated_second_asset_changes_nothing_where_none_is_held(utility):
    pair = PAIR.replace(**utility, correlation=0, drift=0.03, dt=0.004, horizon=2)
    alone = final(pair.replace(assets=1))
    np.testing.assert_allclose(final(pair).log_loss[:, :, 4], alone.log_loss, atol=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_automatic_steps_end_finite_all_over_the_sliders(seed):
    rng = np.random.default_rng(seed)
    solution = solve(random_scenario(rng, assets=2, nx=11, nx2=11, nr=21))
    assert is_finite(solution) and solution.history.courant.max() <= 0.9


@pytest.mark.parametrize("changes", [{}, {"correlation": 1}, {"drift": 0.03, "volatility2": 0}])
def test_the_precise_method_meets_the_closed_form(changes):
    scenario = PAIR.replace(**changes, method="precise")
    solution, truth = final(scenario), reference(scenario, [5])
    error = np.abs(solution.log_loss - truth.log_loss).max()
    assert solution.converged and error <= min(3 * solution.error_estimate + 1e-12, 3e-6)


@pytest.mark.parametrize("utility", UTILITIES[1:])
def test_for_other_utilities_it_is_concave_and_within_the_bracket(utility):
    scenario = PAIR.replace(**utility, method="precise", horizon=2, tolerance=1e-4)
    solution = final(scenario)
    lower, upper = bracket(scenario, solution.t)
    slack = 3 * solution.error_estimate
    assert solution.converged and not concavity(solution, 0, "joint").fails.any()
    assert (lower - slack <= solution.log_loss).all() and (solution.log_loss <= upper + slack).all()


def test_joint_concavity_sees_a_saddle_between_the_assets():
    exact = reference(PAIR, [5])
    x, x2 = PAIR.holdings
    exact.log_loss[0] = np.log(100 + x**2 + x2**2 + 3 * x * x2 + exact.r**2)
    failures = [concavity(exact, 0, way).fails.any() for way in ("x", "x2", "r", "joint")]
    assert failures == [False, False, False, True]


def test_a_grid_beyond_the_limit_is_refused_before_it_is_made():
    with pytest.raises(ScenarioError, match="nx × nx2 × nr may be at most"):
        PAIR.replace(nx=5001, nx2=5001, nr=5001)


def test_three_assets_need_no_new_code_in_the_plain_scheme_or_the_closed_form():
    model = Model(
        drifts=np.zeros(3),
        volatilities=np.array([0.5, 0.4, 0.3]),
        correlations=np.array([[1, 0.7, 0.3], [0.7, 1, -0.2], [0.3, -0.2, 1]]),
        costs=(Cost(0.5), Cost(0.1), Cost(0.2)),
    )

    def on(count):
        grid = Grid(axes=(Axis(1.5, count),) * 3, horizon=5, t_start=4, nr=5)
        return Scenario(model, grid, {"boundary": "reference"})

    # A conic solver gives this certainty equivalent for x = (1.5, 0, −1) and r = 0.
    truth = reference(on(7), [5])
    assert truth.certainty_equivalent[0, 6, 3, 1, 2] == pytest.approx(-0.518260, abs=2e-6)
    assert len(final(on(7)).rates) == 3
    errors = [final_error(on(count)) for count in (17, 33)]
    assert fitted_order([1, 2], errors) == pytest.approx(1, abs=0.25)
    for unbuilt in (
        on(7).to_dict,
        lambda: solve(Scenario(model, on(7).grid, {"method": "precise"})),
    ):
        with pytest.raises(ScenarioError, match=r"model\.assets"):
            unbuilt()
