"""A compiled kernel never overrules the plain scheme."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest

from solver import ScenarioError, reference, solve
from solver.model.cost import Cost
from solver.model.stencil import STENCILS, Square, Stencil
from solver.schemes import explicit, implicit, work_per_step
from solver.schemes.boundary import BoundaryCondition
from solver.schemes.equation import Equation
from solver.schemes.integrate import kernel_choice
from tests.solver.cost_curves import UNEVEN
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


@dataclass(frozen=True)
class WithCubicTerm(Cost):
    """f(ξ) = λξ² + |ξ|³."""

    def of_rate(self, rate):
        return self.impact * rate**2 + np.abs(rate) ** 3

    def best_rate(self, price):
        return price / (self.impact + np.sqrt(self.impact**2 + 3 * np.abs(price)))

    def conjugate(self, price):
        return price * self.best_rate(price) - self.of_rate(self.best_rate(price))


@dataclass(frozen=True)
class BeyondNumba(WithCubicTerm):
    def of_rate(self, rate):
        return np.polyval([1, self.impact, 0, 0], np.abs(rate))


def with_cost(scenario, cost):
    return replace(scenario, model=replace(scenario.model, costs=(cost,)))


def assert_takes_effect(scenario, before, warning, instead="plain scheme"):
    with pytest.warns(UserWarning, match=f"{warning}.*{instead} is used"):
        after = final(scenario).log_loss[0]
    np.testing.assert_allclose(after, by_hand(scenario), atol=1e-9)
    assert np.abs(after - before.log_loss[0]).max() > 1e-5


@METHODS
@pytest.mark.filterwarnings("error")
def test_a_new_cost_is_compiled_from_its_own_methods(method):
    scenario = with_cost(power := small(method=method, dt=0.02, nr=9), WithCubicTerm())
    assert "own methods" in kernel_choice.choose_kernel(scenario).name
    np.testing.assert_allclose(final(scenario).log_loss[0], by_hand(scenario), atol=1e-9)
    assert np.abs(final(scenario).log_loss - final(power).log_loss).max() > 0.1
    with pytest.raises(ScenarioError, match="WithCubicTerm"):
        reference(scenario)


def test_a_cost_that_cannot_be_compiled_goes_to_the_plain_scheme():
    scenario = small(dt=0.02, nr=9)
    new = with_cost(scenario, BeyondNumba())
    assert_takes_effect(new, final(scenario), "cannot be built")
    assert work_per_step(new) > 20 * work_per_step(scenario)


@METHODS
def test_an_edit_to_the_cost_takes_effect(method, monkeypatch):
    before = final(scenario := small(method=method, dt=0.02, nr=9))
    for name in ("of_rate", "best_rate", "conjugate"):
        monkeypatch.setattr(Cost, name, getattr(WithCubicTerm, name))
    assert_takes_effect(scenario, before, "does not give the numbers", "the cost's own methods")


@pytest.mark.full
def test_an_edit_that_makes_the_cost_uneven_is_not_mirrored_away(monkeypatch):
    def of_rate(cost, rate):
        return cost.impact * rate**2 * (1 + (rate < 0))

    def best_rate(cost, price):
        return price / (2 * cost.impact * (1 + (price < 0)))

    def conjugate(cost, price):
        return price * cost.best_rate(price) / 2

    before = final(scenario := small(dt=0.02, nr=9))
    for method in (of_rate, best_rate, conjugate):
        monkeypatch.setattr(Cost, method.__name__, method)
    assert_takes_effect(scenario, before, "does not give the numbers", "the cost's own methods")


@METHODS
def test_an_edit_to_the_plain_scheme_takes_effect(method, monkeypatch):
    before = final(scenario := small(method=method, dt=0.05, nr=9, kind="mixture"))
    original = explicit.differences
    monkeypatch.setattr(explicit, "differences", lambda w: (original(w)[0], 1.001 * original(w)[1]))
    assert_takes_effect(scenario, before, f"does not give the numbers that .*/{method}.py")
    assert work_per_step(scenario) > 100_000


def test_an_edit_to_a_stencil_takes_effect(monkeypatch):
    before = final(scenario := small(dt=0.05, nr=9, kind="mixture"))
    product = Stencil(lambda back, fwd: Square(back * fwd, fwd, back), monotone_jump=1.0)
    monkeypatch.setitem(STENCILS, "paper", product)
    assert_takes_effect(scenario, before, "tuned kernel does not give", "general kernel")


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
        [*costs, UNEVEN, {"assets": 2}],
        ("explicit", "implicit"),
        ("open", "paper", "reference"),
        ("paper", "upwind"),
        (None, 2),
    ):
        if method == "explicit" or "assets" not in cost:
            scheme = {"method": method, "boundary": boundary, "stencil": stencil}
            scenario = small(**cost, **scheme, offset=offset)
            # The last kernel is for costs that have no formulas written for them.
            for kernel in kernel_choice._KERNELS[method][:-1]:
                assert kernel.undeclared(scenario) or not kernel_choice._fault(kernel, scenario)


def test_a_held_slider_is_not_checked_again(monkeypatch):
    scenario = small(power=2.2, spread=0.01)
    solve(scenario, [1.01])
    monkeypatch.setattr(kernel_choice, "_check", lambda *_: pytest.fail("checked again"))
    moves = {"volatility": 0, "impact": 0.3, "power": 2.4, "spread": 0.1, "nx": 9, "r_max": 3}
    for name, value in (moves | {"risk_aversion": 2, "dt": None, "drift": 0.1}).items():
        solve(scenario.replace(**{name: value}), [1.01])


def test_a_dragged_curve_is_not_checked_again(monkeypatch):
    solve(small(**UNEVEN), [1.01])
    monkeypatch.setattr(kernel_choice, "_check", lambda *_: pytest.fail("checked again"))
    solve(small(rates=(1, 2), marginal_costs=(0.1, 0.5), spread=0.1), [1.01])
