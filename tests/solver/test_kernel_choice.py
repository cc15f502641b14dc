"""A compiled kernel never overrules the plain scheme."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest

from solver import solve
from solver.model.cost import Cost
from solver.schemes import explicit, implicit, work_per_step
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.integrate import kernel_choice
from tests.solver.scheme_cases import final, small

METHODS = pytest.mark.parametrize("method", ["explicit", "implicit"])


def by_hand(scenario):
    """ψ from calling the plain `step`, with no stepper or kernel in between."""
    grid, parts = scenario.grid, (Equation.of(scenario), BoundaryCondition(scenario))
    w = scenario.model.steady_log_loss(grid.start, scenario.holdings, grid.r)
    for t in np.arange(grid.start, grid.horizon - grid.dt / 2, grid.dt):
        is_explicit = scenario.scheme.method == "explicit"
        w = (explicit.step if is_explicit else implicit.step)(*parts, w, t, grid.dt)
        w = w if is_explicit else w[0]
    return w


def add_a_cubic_term(monkeypatch, kind, weight):
    """f(ξ) = λξ² + μ|ξ|³, where μ is `weight(cost)`."""

    def of_rate(cost, rate):
        return cost.impact * rate**2 + weight(cost) * np.abs(rate) ** 3

    def best_rate(cost, price):
        return price / (cost.impact + np.sqrt(cost.impact**2 + 3 * weight(cost) * np.abs(price)))

    def conjugate(cost, price):
        return price * cost.best_rate(price) - cost.of_rate(cost.best_rate(price))

    for method in (of_rate, best_rate, conjugate):
        monkeypatch.setattr(kind, method.__name__, method)


@dataclass(frozen=True)
class WithCubicTerm(Cost):
    cubic: float = 1.0


def assert_takes_effect(scenario, before, warning):
    with pytest.warns(UserWarning, match=f"{warning}.*plain scheme is used"):
        after = final(scenario).log_loss[0]
    np.testing.assert_allclose(after, by_hand(scenario), atol=1e-9)
    assert np.abs(after - before.log_loss[0]).max() > 1e-5


@METHODS
def test_a_cost_that_no_kernel_declares_goes_to_the_plain_scheme(method, monkeypatch):
    scenario = small(method=method, dt=0.05, nr=9)
    add_a_cubic_term(monkeypatch, WithCubicTerm, lambda cost: cost.cubic)
    new = replace(scenario, model=replace(scenario.model, costs=(WithCubicTerm(),)))
    assert work_per_step(new) > 20 * work_per_step(scenario)
    assert_takes_effect(new, final(scenario), "does not know the cost WithCubicTerm")


@METHODS
def test_an_edit_to_the_cost_takes_effect(method, monkeypatch):
    before = final(scenario := small(method=method, dt=0.05, nr=9))
    add_a_cubic_term(monkeypatch, Cost, lambda cost: 1.0)
    assert_takes_effect(scenario, before, "does not give the numbers")


@METHODS
def test_an_edit_to_the_stencil_takes_effect(method, monkeypatch):
    before = final(scenario := small(method=method, dt=0.05, nr=9, kind="mixture"))
    original = explicit.differences

    def central(equation, w):
        back, fwd, _ = original(equation, w)
        return back, fwd, (back + fwd) / 2

    monkeypatch.setattr(explicit, "differences", central)
    assert_takes_effect(scenario, before, f"does not give the numbers that .*/{method}.py")
    assert work_per_step(scenario) > 100_000


def test_an_edit_to_the_implicit_step_takes_effect(monkeypatch):
    before = final(scenario := small(method="implicit", dt=0.05, nr=9))
    original = implicit.step

    def in_two_halves(equation, boundary, w, t, dt):
        half, *_ = original(equation, boundary, w, t, dt / 2)
        return original(equation, boundary, half, t + dt / 2, dt / 2)

    monkeypatch.setattr(implicit, "step", in_two_halves)
    assert_takes_effect(scenario, before, "implicit.py")


def test_an_edit_to_the_courant_number_takes_effect(monkeypatch):
    before, original = final(small()), explicit.courant_rate
    monkeypatch.setattr(explicit, "courant_rate", lambda *given: 2 * original(*given))
    with pytest.warns(UserWarning, match="explicit.py"):
        after = final(small())
    np.testing.assert_allclose(after.history.courant, 2 * before.history.courant)


@pytest.mark.filterwarnings("error")
def test_the_unedited_kernels_pass_every_trial():
    costs = [{"power": p, "spread": spread} for p in (1.5, 2, 2.2, 3) for spread in (0, 0.1)]
    for cost, method, boundary, stencil, offset in itertools.product(
        [*costs, {"assets": 2}],
        ("explicit", "implicit"),
        ("open", "paper", "reference"),
        ("paper", "upwind"),
        (None, 2),
    ):
        if method == "explicit" or "assets" not in cost:
            scheme = {"method": method, "boundary": boundary, "stencil": stencil}
            scenario = small(**cost, **scheme, offset=offset)
            assert not kernel_choice._obstacle(kernel_choice._KERNELS[method], scenario), scenario


def test_a_held_slider_is_not_checked_again(monkeypatch):
    scenario = small(power=2.2, spread=0.01)
    solve(scenario, [1.01])
    monkeypatch.setattr(kernel_choice, "_check", lambda *_: pytest.fail("checked again"))
    moves = {"volatility": 0, "impact": 0.3, "power": 2.4, "spread": 0.1, "nx": 9, "r_max": 3}
    for name, value in (moves | {"risk_aversion": 2, "dt": None, "drift": 0.1}).items():
        solve(scenario.replace(**{name: value}), [1.01])
